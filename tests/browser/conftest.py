from types import SimpleNamespace

import pytest
from playwright.sync_api import expect
from viewer_rig import ODD_NAME, RECORDER, Embedding, eventually, photo, png

from bench.browser.chromium import chromium
from bench.browser.host import Host
from bench.browser.relay import Relay, running_server

expect.set_options(timeout=30_000)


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
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("photos")
    (folder / "trip").mkdir()
    for path in ("cup.png", f"trip/{ODD_NAME}"):
        (folder / path).write_bytes(png(photo()))
    script = "<script>localStorage.ran = document.title = 'ran'</script>"
    (folder / "logo.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg">{script}</svg>')
    return folder


@pytest.fixture(scope="session")
def public(folder, tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("store"), BMMV_SOURCE=str(folder)) as http:
        yield http


@pytest.fixture(scope="session")
def private(folder, tmp_path_factory):
    keys = {"BMMV_SIGNING_KEY": "wax", "BMMV_API_KEY": "sesame"}
    with running_server(tmp_path_factory.mktemp("store"), BMMV_SOURCE=str(folder), **keys) as http:
        yield http


@pytest.fixture(scope="session")
def store(server):
    def upload(pixels, name="picture.png", **options):
        """`pixels` may be a file's bytes."""
        file = pixels if isinstance(pixels, bytes) else png(pixels)
        reply = server.post("/images", files={"file": (name, file)}, params=options)
        # On a busy machine the upload may return before its image is ready.
        path = f"/images/{reply.raise_for_status().json()['id']}"
        eventually(lambda: server.get(f"{path}.bmmv").is_success)
        image = SimpleNamespace(**server.get(path).json(), pixels=pixels, path=path)
        image.data = server.get(f"{image.path}.bmmv").content
        image.rendition = lambda width: server.get(f"{image.path}.bmmv?width={width}").content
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
def site():
    with Host() as host:
        yield host


@pytest.fixture
def embedding(relay, site, page):
    return Embedding(page, site, relay)
