import inspect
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


@pytest.fixture(scope="module")
def spare_pages(browser):
    """Pages that a test has left as it found them. A new one takes longer than most tests."""
    return []


@pytest.fixture
def page(browser, spare_pages, request):
    """Parametrise it indirectly to give the context options. An uncaught error fails the test."""
    options = getattr(request, "param", {})
    if spare_pages and not options:
        opened = spare_pages.pop()
    else:
        context = browser.new_context(**{"viewport": {"width": 900, "height": 700}} | options)
        context.add_init_script(RECORDER)
        opened = context.new_page()
    errors = []
    opened.on("pageerror", lambda error: errors.append(error))
    yield opened
    if options and opened in spare_pages:
        spare_pages.remove(opened)
    if opened not in spare_pages:
        opened.context.close()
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
def embedding(relay, site, page, spare_pages, request):
    embedding = Embedding(page, site, relay)
    yield embedding
    if not (embedding.gave_page or "page" in inspect.signature(request.function).parameters):
        page.evaluate("document.documentElement.replaceChildren()")
        # A later test's host may get the same port.
        page.context.new_cdp_session(page).send("Network.clearBrowserCache")
        spare_pages.append(page)
