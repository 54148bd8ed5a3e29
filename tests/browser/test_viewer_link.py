"""A page's elements share the link, and `Images` writes a page that starts sooner."""

import threading
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import Image
from viewer_rig import check_second_visit, photo, psnr, screenshot, tag

import bmmv
from bench.browser.relay import Relay, running_server
from bmmv_server import Images

WIDTHS = [321, 324, 327]
# The page takes its link for HTTP/2, never runs out of patience, and lists what it asks for.
WATCHED = """
Object.defineProperty(PerformanceResourceTiming.prototype, "nextHopProtocol", { value: "h2" });
performance.now = () => 0;
window.asked = [];
const plainFetch = fetch;
fetch = (url, options) => {
  if (/images/.test(url)) asked.push(options.headers?.Range ?? url.split("?")[1]);
  return plainFetch(url, options);
};"""
# The page counts the workers' drawings, and a wait of 150 ms lasts until it is ended by hand.
DRAWINGS_WATCHED = """
window.drawings = 0;
Worker = class extends Worker {
  constructor(url) {
    super(url).addEventListener("message", ({ data }) => data.bitmap && drawings++);
  }
};
const plainTimeout = setTimeout;
setTimeout = (f, ms, x) => (ms === 150 ? (window.endPatience = f) : plainTimeout(f, ms, x));"""
FAR_DOWN = '<div style="height: 800px"></div>'


@contextmanager
def holding(relay, ending):
    """The replies whose URLs end so wait until the block is over."""
    over = threading.Event()
    relay.tamper = lambda target, reply: target.endswith(ending) and over.wait()
    try:
        yield
    finally:
        over.set()


def screenful(image):
    return "".join(tag(f"{image.path}.bmmv", width) for width in WIDTHS)


def waves(widths):
    return [f"width={width}&part={part}" for part in "123" for width in widths]


def test_every_picture_on_the_screen_is_clear_before_any_is_whole(embedding, relay, image):
    below = tag(f"{image.path}.bmmv", 330)
    with holding(relay, "part=3"):
        embedding.open(screenful(image) + FAR_DOWN + below, before=WATCHED)
        embedding.until("events.filter(({ size }) => size === '1/16').length === 3")
        assert embedding.evaluate("asked") == waves(WIDTHS)
    embedding.finished(4)
    assert embedding.evaluate("asked") == waves(WIDTHS) + waves([330])
    assert relay.sent == sum(len(image.rendition(width)) for width in [*WIDTHS, 330])


@pytest.mark.parametrize(
    ("width", "comes"), [(327, True), (75, True), (327, False)], ids=["part", "whole", "never"]
)
def test_first_drawings_wait_a_little_for_the_last_picture(embedding, relay, image, width, comes):
    shown = "[...document.querySelectorAll('bmmv-img')].filter(shownBy).length"
    body = "".join(tag(f"{image.path}.bmmv", each) for each in (321, 324, width))
    last = threading.Event()

    def hold_the_last(target, reply):
        if f"width={width}" in target:
            last.wait()
        hold_later_parts(target, reply)

    with holding(relay, ("part=2", "part=3")):
        hold_later_parts, relay.tamper = relay.tamper, hold_the_last
        try:
            embedding.open(body, before=WATCHED + DRAWINGS_WATCHED)
            embedding.until("drawings === 2")
            assert embedding.evaluate(shown) == 0
            if comes:
                last.set()
            else:
                embedding.evaluate("endPatience()")
            embedding.until(f"{shown} === {2 + comes}")
        finally:
            last.set()


def test_scrolling_puts_what_it_reveals_first(embedding, relay, image):
    below = tag(f"{image.path}.bmmv", 330, 'id="below" loading="lazy"')
    with holding(relay, tuple(f"{width}&part=3" for width in WIDTHS)):
        embedding.open(screenful(image) + FAR_DOWN + below, before=WATCHED)
        embedding.until("asked.length === 9")
        embedding.evaluate("scrollTo(0, 1e5)")
        embedding.finished()
        assert [event["id"] for event in embedding.events if event["type"] == "load"] == ["below"]
    assert embedding.finished(4).count("load") == 4


def test_a_static_host_is_asked_for_a_little_of_each_first(embedding, relay, image):
    paths = [f"/images/{name}.bmmv" for name in "ab"]
    relay.files |= dict.fromkeys(paths, image.data)
    embedding.open("".join(tag(path, 400, 'size="full"') for path in paths), before=WATCHED)
    embedding.finished(2)
    assert embedding.evaluate("asked")[:2] == 2 * ["bytes=0-531"]
    assert relay.sent == 2 * image.bytes
    assert psnr(embedding.picture(), np.asarray(Image.fromarray(photo()).resize((400, 266)))) > 27


def test_a_host_that_ignores_parts_sends_the_right_picture(embedding, relay, image):
    relay.files[f"{image.path}.bmmv"] = image.data
    embedding.open(2 * tag(f"{image.path}.bmmv", extra='quality="100"'))
    assert embedding.finished(2).count("load") == 2
    assert np.array_equal(embedding.picture(), bmmv.decode(image.data))


def test_a_dropped_part_is_resumed(embedding, relay, image):
    def drop(target, reply):
        if target.endswith("part=3"):
            reply.drop_after = 1000

    relay.tamper = drop
    embedding.open(tag(f"{image.path}.bmmv") + tag(f"{image.path}.bmmv", 75))
    assert embedding.finished(2).count("load") == 2
    assert np.array_equal(embedding.picture(), bmmv.decode(image.rendition(600)))


def test_a_second_visit_fetches_no_picture(embedding, image):
    check_second_visit(embedding, image)


def test_a_second_visit_to_a_static_host_fetches_no_picture(embedding, relay, image):
    def let_cache(target, reply):
        reply.headers |= {"Cache-Control": "max-age=3600", "ETag": '"1"'}

    widths = {"/images/a.bmmv": 400, "/images/b.bmmv": 450, "/images/c.bmmv": 75}
    relay.files |= dict.fromkeys(widths, image.data)
    relay.tamper = let_cache
    body = "".join(tag(path, width) for path, width in widths.items())
    embedding.open(body, before=WATCHED)
    embedding.finished(3)
    assert len(relay.transfers) > len(widths)
    assert {transfer.status for transfer in relay.transfers} == {206}
    relay.transfers.clear()
    embedding.open(body, before=WATCHED, name="another")
    assert embedding.finished(3).count("load") == 3
    assert relay.transfers == []


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    """It has a signing key, and lets in unsigned requests for two widths."""
    folder = tmp_path_factory.mktemp("guarded")
    (folder / "photos").mkdir()
    Image.fromarray(photo()).save(folder / "photos/cup.jpg", quality=95)
    (folder / "bmmv.toml").write_text("widths = [160, 320]\nunsigned = true")
    settings = {"BMMV_SIGNING_KEY": "wax", "BMMV_CONFIG": str(folder / "bmmv.toml")}
    with running_server(folder / "store", BMMV_SOURCE=str(folder / "photos"), **settings) as http:
        yield http


@pytest.fixture
def front(guarded):
    with Relay(guarded.base_url) as relay:
        yield relay


def test_a_written_page_shows_its_pictures_before_the_script_and_uses_its_preloads(
    embedding, guarded, front
):
    images = Images(f"{front.url}/i", "wax", str(guarded.base_url), timeout=60)
    element = images.element("cup.jpg", alt="A cup", width=600, priority=True)
    asked, script = [], threading.Event()

    def note(target, reply):
        if target.endswith(".js"):
            script.wait()
        asked.append(target)

    front.tamper = note
    try:
        embedding.open(images.head() + element, script=False)
        small = Image.fromarray(screenshot(embedding.element)).reduce(8)
    finally:
        script.set()
    assert psnr(np.asarray(small), np.asarray(Image.fromarray(photo()).reduce(8))) > 25
    assert embedding.finished()[-1] == "load"
    assert psnr(embedding.picture(), photo()) > 30
    url = images.url("cup.jpg", w=600, fit="max", fm="bmmv").removeprefix(front.url)
    assert sorted(asked) == [
        f"{url}&part=1-2",
        f"{url}&part=3",
        "/static/bmmv-img.js",
        "/static/bmmv.wasm",
    ]


@pytest.mark.parametrize(("width", "sent"), [(200, 320), (600, 320)])
def test_a_server_that_has_only_some_widths_is_asked_once(embedding, front, width, sent):
    asked = []
    front.tamper = lambda target, reply: asked.append(bmmv.info(reply.body).width)
    embedding.open(f'<bmmv-img src="{front.url}/i/cup.jpg?fm=bmmv" width="{width}"></bmmv-img>')
    assert embedding.finished()[-1] == "load"
    embedding.until(f"keptBy(document.querySelector('bmmv-img')) === {min(width, sent)}")
    assert asked == [sent]
    assert embedding.element.evaluate("(e) => [e.width, e.naturalWidth]") == [width, 600]


def test_written_values_stay_text(embedding):
    text = '"></noscript></bmmv-img><b>&amp;'
    images = Images("/i")
    written = images.element(f"{text}.jpg".replace("/", ""), alt=text, width=9, height=6, id=text)
    embedding.open(images.head(nonce=text) + written, script=False)
    facts = "(e) => [e.getAttribute('alt'), e.id, document.querySelectorAll('b').length]"
    assert embedding.element.evaluate(facts) == [text, text, 0]
    assert embedding.evaluate("document.querySelector('[type=module]').nonce") == text
