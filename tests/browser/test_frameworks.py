"""The example sites and the recipes of docs/frameworks.md, run against the server."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path

import httpx
import jinja2
import pytest
from PIL import Image
from viewer_rig import eventually, photo

from bench.browser.chromium import throttle
from bench.browser.relay import running_server
from bench.serve.peers import free_port
from bmmv_server import Images

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs/frameworks.md").read_text()
KEY = "sesame"
QUIET = {"NEXT_TELEMETRY_DISABLED": "1", "NUXT_TELEMETRY_DISABLED": "1"}
OBSERVER = """
window.seen = { shift: 0 };
const observe = (type, take) =>
  new PerformanceObserver((list) => list.getEntries().forEach(take))
    .observe({ type, buffered: true });
observe("layout-shift", ({ value }) => (seen.shift += value));
observe("largest-contentful-paint", ({ id, url }) => (seen.largest = { id, url }));
"""
SETTLED = """
[...document.images].every((img) => img.complete && img.naturalWidth) &&
events.filter(({ type }) => type !== "stage").length >= document.querySelectorAll("bmmv-img").length
"""


def snippet(language, containing, server=None):
    blocks = re.findall(rf"^```{language}\n(.*?)^```", MANUAL, re.DOTALL | re.MULTILINE)
    [block] = [block for block in blocks if containing in block]
    return block.replace("https://img.example.org", url_of(server)) if server else block


def url_of(server):
    return str(server.base_url).rstrip("/")


def run(*command, cwd=ROOT, **variables):
    environment = os.environ | QUIET | variables
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


@contextmanager
def site(*command, port, cwd, **variables):
    environment = os.environ | QUIET | variables
    with subprocess.Popen(command, cwd=cwd, env=environment, start_new_session=True) as process:

        def listens():
            assert process.poll() is None
            with socket.socket() as client:
                return client.connect_ex(("127.0.0.1", port)) == 0

        try:
            eventually(listens)
            yield f"http://127.0.0.1:{port}"
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def visit(page, url):
    """Checks the page on a slow link, and returns the URLs of its pictures."""
    complaints = []
    page.on("console", lambda m: m.type in ("error", "warning") and complaints.append(m.text))
    page.add_init_script(OBSERVER)
    throttle(page, 10_000_000, 50)
    page.goto(url)
    page.wait_for_function("seen.largest?.url.includes('/i/photo.jpg')")
    assert page.evaluate("seen.largest.id") == "hero"
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    page.wait_for_function(SETTLED)
    assert page.evaluate("seen.shift") == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert complaints == []
    assert "error" not in page.evaluate("events.map(({ type }) => type)")
    return page.evaluate("[...document.images].map((img) => img.currentSrc)")


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    Image.fromarray(photo()).resize((1200, 800)).save(folder / "photo.jpg", quality=90)
    return str(folder)


@pytest.fixture(scope="module")
def server(source, tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("store"), BMMV_SOURCE=source) as http:
        yield http


def test_the_manual_quotes_the_examples():
    for language, name in (
        ("js", "next.config.js"),
        ("js", "loader.js"),
        ("ts", "app/signed/loader.ts"),
    ):
        text = (ROOT / "examples/nextjs" / name).read_text()
        assert snippet(language, f"// {name}") == f"// {name}\n{text}"
    assert snippet("toml", "unsigned") in (ROOT / "examples/nextjs/bmmv.toml").read_text()
    template = (ROOT / "examples/django/shop/templates/shop.html").read_text()
    assert all(line in template for line in snippet("django", "load").splitlines())


def test_the_recipes_for_python_jinja_and_unpic(server):
    url, img = run(sys.executable, "-c", snippet("python", "print", server)).splitlines()
    assert Image.open(BytesIO(server.get(url).content)).size == (400, 300)
    assert 'fetchpriority="high"' in img

    environment = jinja2.Environment(autoescape=True)
    environment.globals["images"] = Images(f"{url_of(server)}/i", timeout=60)
    assert 'width="600" height="400"' in environment.from_string(snippet("jinja", "img")).render()

    url = run("node", "--input-type=module", "--eval", snippet("js", "unpic", server))
    assert Image.open(BytesIO(server.get(url).content)).size == (400, 267)


def test_the_django_example_on_a_server_with_a_key(source, page, tmp_path):
    port = free_port()
    command = sys.executable, "manage.py", "runserver", "--noreload", str(port)
    with running_server(tmp_path, BMMV_SOURCE=source, BMMV_SIGNING_KEY=KEY) as server:
        variables = {"BMMV_URL": url_of(server), "BMMV_SIGNING_KEY": KEY}
        with site(*command, port=port, cwd=ROOT / "examples/django", **variables) as url:
            eventually(lambda: 'height="640"' in httpx.get(url, trust_env=False).text)
            pictures = visit(page, url)
    assert sum("fm=avif" in picture for picture in pictures) == 3


@pytest.mark.release
def test_the_nextjs_example_on_a_server_with_a_key(source, page, tmp_path):
    leftovers = shutil.ignore_patterns("node_modules", ".next", "*.tgz", "package-lock.json")
    project = shutil.copytree(ROOT / "examples/nextjs", tmp_path / "site", ignore=leftovers)
    tarball = run("npm", "pack", "--silent", ROOT / "static", cwd=project)
    run("npm", "install", "--no-audit", "--no-fund", f"./{tarball}", cwd=project)
    port, config = free_port(), project / "bmmv.toml"
    config.write_text(config.read_text().replace(":3000", f":{port}"))
    settings = {"BMMV_SOURCE": source, "BMMV_SIGNING_KEY": KEY, "BMMV_CONFIG": str(config)}
    with running_server(tmp_path / "store", **settings) as server:
        variables = {"NEXT_PUBLIC_BMMV_URL": url_of(server), "BMMV_SIGNING_KEY": KEY}
        run("npm", "run", "build", cwd=project, **variables)
        command = "npm", "start", "--", "--hostname", "127.0.0.1", "--port", str(port)
        with site(*command, port=port, cwd=project, **variables) as url:
            pictures = visit(page, url)
            assert all(picture.startswith(f"{url_of(server)}/i/") for picture in pictures)
            assert any("/i/app/media/rings." in picture for picture in pictures)
            [signed] = visit(page, f"{url}/signed")
            assert server.get(signed.partition("&s=")[0]).status_code == 403
    assert not any(KEY in file.read_text() for file in (project / ".next/static").rglob("*.js"))


@pytest.mark.release
def test_the_nuxt_recipe(server, page, tmp_path):
    (tmp_path / "package.json").write_text('{"type": "module"}')
    (tmp_path / "nuxt.config.js").write_text(snippet("js", "Nuxt", server))
    picture = snippet("vue", "NuxtImg").replace("<NuxtImg", '<NuxtImg id="hero"')
    (tmp_path / "app.vue").write_text(f"<template>{picture}</template>")
    (tmp_path / "public").mkdir()
    Image.new("RGB", (16, 16)).save(tmp_path / "public/favicon.ico")
    run("npm", "install", "--no-audit", "--no-fund", "nuxt", "@nuxt/image", cwd=tmp_path)
    run("npx", "nuxt", "build", cwd=tmp_path)
    port = free_port()
    command = "node", ".output/server/index.mjs"
    with site(*command, port=port, cwd=tmp_path, HOST="127.0.0.1", PORT=str(port)) as url:
        [shown] = visit(page, url)
    reply = server.get(shown, headers={"accept": "image/avif,image/webp"})
    assert reply.headers["content-type"] != "image/jpeg"
    assert Image.open(BytesIO(reply.content)).size == (600, 300)
