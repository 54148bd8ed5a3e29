"""A site in production: a config file, limits, presets, named sources, purging and the status."""

import pytest
from serving import Server, assert_problem, client, eventually, run_bmmv
from uploadable import noise, opened, photo

import bmmv
from bmmv_server import sign

OWNER = {"authorization": "Bearer owner"}
CONFIG = """
source = "site"
source_prefix = "/"
source_seconds = 3600
max_age = 86400
widths = [40, 80]
unsigned = true
unsupported = "ignore"
workers = 2

[sources]
blog = "blog"

[presets]
thumb = "w=25&h=25&fit=crop"
"""


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    for name in ("site/images", "site/static", "site/docs", "site/shop", "blog"):
        (folder / name).mkdir(parents=True)
    (folder / "site/cat.png").write_bytes(photo())
    (folder / "bmmv.toml").write_text(CONFIG)
    keys = {"api_key": "owner", "signing_key": "secret", "store": folder / "store"}
    with Server(folder / "log", "--config", folder / "bmmv.toml", **keys) as server:
        server.folder = folder
        yield server


def sizes_from_every_worker(server, url):
    """A new connection for each, so that they reach both workers."""
    sizes = set()
    for _ in range(12):
        response = server.http.get(url, headers={"connection": "close"})
        sizes.add(opened(response).size if response.is_success else response.status_code)
    return sizes


def test_a_stranger_is_limited_and_a_signature_or_the_key_is_not(live):
    for _ in range(2):
        assert opened(live.http.get("/cat.png?w=41")).width == 80
        assert opened(live.http.get("/cat.png?w=41", headers=OWNER)).width == 41
        assert opened(live.http.get(sign("/cat.png?w=41&blur=9", "secret"))).width == 41
    assert_problem(live.http.get("/cat.png?w=40&blur=9"), 403, "blur", "BMMV_WIDTHS")
    assert_problem(live.http.get("/cat.png?w=40&s=0"), 403, "signature")
    assert_problem(live.http.get("/iiif/3/cat.png/full/300,/0/default.jpg"), 403, "info.json")
    upload = live.http.post("/images", content=photo(), headers=OWNER).headers["location"]
    assert opened(live.http.get(f"{upload}.jpg?width=9000")).width == 80
    assert_problem(live.http.get(f"{upload}.bmmv?max_bytes=999"), 403, "max_bytes")


def test_the_gallerys_pass_lifts_the_limits_unless_it_asks_as_a_visitor(live):
    with client(live.url) as gallery:
        gallery.post("/gallery/pass", headers=OWNER).raise_for_status()
        own = gallery.get("/cat.png?w=41")
        assert (opened(own).width, own.headers["cache-control"]) == (41, "private, no-cache")
        assert opened(gallery.get("/cat.png?w=41", headers={"bmmv-as-visitor": "1"})).width == 80


def test_a_preset_is_exempt_from_the_widths_but_opens_no_door(live):
    assert opened(live.http.get("/cat.png?preset=thumb")).size == (25, 25)
    assert opened(live.http.get("/cat.png?preset=thumb&dpr=1.3")).size == (50, 50)
    assert bmmv.decode(live.http.get("/cat.png?preset=thumb&fm=bmmv").content).shape[:2] == (25, 25)
    assert_problem(live.http.get("/cat.png?preset=thumb&w=26"), 403, "w beside a preset")
    assert_problem(live.http.get("/cat.png?preset=tumb"), 422, "'tumb'", "thumb")
    assert opened(live.http.get(sign("/cat.png?preset=thumb&w=26", "secret"))).size == (26, 25)


def test_a_description_has_the_size_that_will_come_and_a_placeholder(live):
    described = live.http.get("/cat.png?w=41&fm=json").json()
    assert described["Output"] == {"PixelWidth": 80, "PixelHeight": 53}
    assert described["placeholder"].startswith("data:image/webp;base64,")
    assert len(described["placeholder"]) < 600


def test_what_is_unsupported_can_be_left_out(live):
    response = live.http.get(sign("/cat.png?w=30&nr=50", "secret"))
    assert (opened(response).width, response.headers["bmmv-ignored"]) == (30, "nr")


def test_a_purge_reaches_every_worker(live):
    files = {
        "/shop/é a.png": live.folder / "site/shop/é a.png",
        "/blog/b.png": live.folder / "blog/b.png",
    }
    for url, file in files.items():
        file.write_bytes(noise(40, 20))
        assert sizes_from_every_worker(live, url) == {(40, 20)}
        file.write_bytes(noise(40, 30))
    headers = live.http.get("/shop/é a.png").headers
    assert headers["cache-control"].startswith("public, max-age=86400, stale-while-revalidate=")
    assert headers["surrogate-key"] == "shop/%C3%A9%20a.png shop/"
    assert headers["cache-tag"] == "shop/%C3%A9%20a.png,shop/"

    assert_problem(live.http.post("/purge", json={"prefix": "/"}), 401)
    for body in ({}, {"path": "a", "prefix": "b"}, {"paht": "a"}, {"path": ""}):
        assert_problem(live.http.post("/purge", json=body, headers=OWNER), 422, '"prefix"')
    purged = live.http.post("/purge", json={"path": "shop/é a.png"}, headers=OWNER)
    assert purged.json() == {"purged": 1}
    assert sizes_from_every_worker(live, "/shop/é a.png") == {(40, 30)}
    assert sizes_from_every_worker(live, "/blog/b.png") == {(40, 20)}

    files["/blog/b.png"].unlink()
    assert run_bmmv("purge", "blog/", url=live.url, api_key="owner").stdout == "files purged: 1\n"
    assert sizes_from_every_worker(live, "/blog/b.png") == {404}

    own = live.folder / "own.toml"
    own.write_text(f'host = "0.0.0.0"\nport = {live.http.base_url.port}\napi_key = "owner"')
    assert run_bmmv("purge", "shop/", "--config", own).stdout == "files purged: 1\n"


def test_a_named_source_is_a_folder_to_the_gallery_and_to_iiif(live):
    (live.folder / "blog/c.png").write_bytes(noise(40, 20))
    assert live.http.get("/iiif/3/blog%2Fc.png/info.json").json()["width"] == 40
    assert "blog/" in live.http.get("/gallery/files", headers=OWNER).json()["paths"]


def test_at_the_top_of_a_domain_only_our_own_urls_hide_files(live):
    like_an_id = live.http.post("/images", content=noise(), headers=OWNER).json()["id"][::-1]
    for path in ("images/a.png", "static/a.png", "docs/a.png", f"images/{like_an_id}.png"):
        (live.folder / "site" / path).write_bytes(noise(40, 20))
        assert opened(live.http.get(f"/{path}?w=80")).size == (80, 40)
    assert live.http.get("/static/bmmv-img.js").headers["content-type"].startswith("text/javas")
    assert live.http.get("/docs/start.js").status_code == 200


def test_the_status_counts_a_picture_in_parts_once_and_lists_errors(live):
    def status():
        return live.http.get("/gallery/status", headers=OWNER).json()

    before = status()
    parts = [live.http.get(f"/cat.png?w=80&fm=bmmv&part={part}").content for part in "123"]
    eventually(lambda: status()["sent_bytes"] - before["sent_bytes"] == len(b"".join(parts)))
    assert status()["original_bytes"] - before["original_bytes"] == len(photo())
    live.http.get("/<b>.png", headers={"connection": "close"})
    error = eventually(lambda: [each for each in status()["errors"] if "<b>" in each["detail"]])[0]
    assert (error["status"], error["url"]) == (404, "/%3Cb%3E.png")
    assert_problem(live.http.get("/gallery/status"), 401)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("widhts = [1]", [], "did you mean widths"),
        ('max_age = "soon"', [], "max_age in"),
        ('[presets]\nbig = "w=wide"', [], "presets.big: w must be"),
        ('[presets]\nbig = "widht=5"', [], "presets.big: widht=5 is no option"),
        ("[presets]\nonly_presets = true", [], "toml: only_presets: "),
        ("", ["--source", "a", "--source", "b"], "NAME=PLACE"),
    ],
)
def test_a_bad_setting_stops_the_start_and_is_named(tmp_path, text, flags, words):
    (tmp_path / "bmmv.toml").write_text(text)
    done = run_bmmv("serve", "--port", 0, *flags, config=tmp_path / "bmmv.toml", store=tmp_path)
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr


def test_only_presets(start, tmp_path):
    (tmp_path / "a.png").write_bytes(noise(40, 20))
    server = start("--source", f"shop={tmp_path}", only_presets=True, presets="thumb=w=10")
    assert opened(server.http.get("/i/shop/a.png?preset=thumb&v=2")).size == (10, 5)
    assert server.http.get("/i/shop/a.png?preset=thumb&fm=bmmv&part=1").status_code == 200
    for query in ("w=10", "preset=thumb&dpr=2", "preset=thumb&fm=png"):
        assert_problem(server.http.get(f"/i/shop/a.png?{query}"), 403, "BMMV_ONLY_PRESETS")
