import os
import re
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import expect
from viewer_rig import RECORDER, Embedding, Relay, photo, png

from bench.browser.chromium import chromium
from bench.browser.host import Host

expect.set_options(timeout=30_000)


@contextmanager
def running_server(store, **settings):
    process = subprocess.Popen(
        [sys.executable, "-m", "bmmv_server", "serve", "--port", "0"],
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"BMMV_STORE": str(store)} | settings,
    )
    try:
        address = re.search(r"http://[\d.:]+", process.stdout.readline())[0]
        with httpx.Client(base_url=address, trust_env=False, timeout=60) as http:
            http.get("/healthz").raise_for_status()
            yield http
    finally:
        process.terminate()
        process.communicate()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("store")) as http:
        yield http


@pytest.fixture(scope="module")
def locked_server(tmp_path_factory):
    """Starts empty. Its key is `sesame`."""
    with running_server(tmp_path_factory.mktemp("store"), BMMV_API_KEY="sesame") as http:
        yield http


@pytest.fixture(scope="session")
def store(server):
    def upload(pixels, name="picture.png", **options):
        reply = server.post("/images", files={"file": (name, png(pixels))}, params=options)
        image = SimpleNamespace(**reply.raise_for_status().json(), pixels=pixels)
        image.path = f"/images/{image.id}"
        image.data = server.get(f"{image.path}.bmmv").content
        return image

    return upload


@pytest.fixture(scope="session")
def image(store):
    return store(photo())


# Playwright runs an event loop while it lives, which must not outlast these tests.
@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser, request):
    """Parametrise it indirectly to give the context options. An uncaught error fails the test."""
    options = {"viewport": {"width": 900, "height": 700}} | getattr(request, "param", {})
    with browser.new_context(**options) as context:
        opened = context.new_page()
        opened.add_init_script(RECORDER)
        errors = []
        opened.on("pageerror", lambda error: errors.append(error))
        yield opened
        assert not errors


@pytest.fixture
def relay(server):
    with Relay(server.base_url) as started:
        yield started


@pytest.fixture
def embedding(relay, page):
    with Host() as site:
        yield Embedding(page, site, relay)
