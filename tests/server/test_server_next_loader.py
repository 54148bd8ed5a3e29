"""The URLs that the loader for next/image writes."""

import json
import subprocess
from pathlib import Path

LOADER = Path(__file__).parents[2] / "static" / "next.js"
BASE = "https://img.example.org/i"
SOURCES = {"app": "/_next/static", "cms": "https://cms.example.org/uploads/"}
USUAL = "auto=format&fit=max&w=640"


def load(sources, base, cases, **props):
    program = f"""
        import {{ createLoader }} from {json.dumps(LOADER.as_uri())};
        const loader = createLoader({json.dumps(base)}, {json.dumps({"sources": sources})});
        for (const src of {json.dumps(list(cases))})
            console.log(loader({{ src, width: 640, ...{json.dumps(props)} }}));
    """
    command = ["node", "--input-type=module", "--eval", program]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return dict(zip(cases, lines, strict=True))


def test_each_kind_of_src():
    on_the_server = {
        "/shop/a b,é.jpg": f"shop/a%20b,%C3%A9.jpg?{USUAL}",
        "shop/a%20b.jpg#top": f"shop/a%20b.jpg?{USUAL}",
        "/a.jpg?v=2": "a.jpg?auto=format&fit=max&v=2&w=640",
        "/a.jpg?w=400&h=100&fit=crop&dpr=2": "a.jpg?auto=format&fit=crop&h=160&w=640",
        "/a.jpg?width=400&height=100&fit=crop": "a.jpg?auto=format&fit=crop&h=160&w=640",
        "/a.jpg?ar=2:1&fm=png": "a.jpg?ar=2%3A1&fit=crop&fm=png&w=640",
        "/a.jpg?auto=compress": "a.jpg?auto=compress&auto=format&fit=max&w=640",
        "/a.jpg?preset=thumb": "a.jpg?preset=thumb",
        "/_next/static/media/a.1f.png?dpl=7": f"app/media/a.1f.png?{USUAL}",
        "https://cms.example.org/uploads/a.jpg": f"cms/a.jpg?{USUAL}",
        f"{BASE}/a.jpg": f"a.jpg?{USUAL}",
        f"{BASE}/a.jpg?w=9&ar=2:1&s=00": "a.jpg?w=9&ar=2:1&s=00",
    }
    elsewhere = ["https://cms.example.org/uploads2/a.jpg?token=1", "//example.org/a.jpg", "data:,"]
    expected = {src: f"{BASE}/{url}" for src, url in on_the_server.items()}
    expected |= {src: src for src in elsewhere}
    assert load(SOURCES, BASE, expected) == expected


def test_an_imported_picture_stays_with_next_unless_a_source_has_it():
    imported = "/docs/_next/static/media/a.png"
    assert load({}, BASE, [imported]) == {imported: imported}
    assert load({"": "/"}, f"{BASE}/", [imported]) == {imported: f"{BASE}{imported}?{USUAL}"}


def test_a_server_on_the_sites_own_host_and_a_quality():
    urls = load({}, "/i", ["/a.jpg", "/i/a.jpg"], quality=50)
    assert set(urls.values()) == {"/i/a.jpg?auto=format&fit=max&q=50&w=640"}
