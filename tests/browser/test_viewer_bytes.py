"""The element fetches what its box needs, once, from any host, over a link that may fail."""

import math
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image
from viewer_rig import NO_WASM, SIZES, eventually, photo, png, prefix_for, psnr, tag

import bmmv
from bmmv.header import Header
from bmmv.widths import reduction_for_scale

STATIC_FILE = "/images/photo.bmmv"


def grow(embedding, width, loads):
    embedding.change(f"element.width = {width}; element.height = {width * 2 // 3}")
    return embedding.finished(loads)


@pytest.mark.parametrize("route", [".bmmv", "/stream"])
def test_a_server_is_asked_once_for_the_box(embedding, relay, image, route):
    embedding.open(tag(image.path + route, 150))
    assert embedding.finished() == ["1/64", "1/16", "load"]
    assert [(t.path, t.range) for t in relay.transfers] == [
        (f"{image.path}{route}?width=150", None)
    ]
    assert np.array_equal(embedding.picture(), bmmv.decode(image.rendition(150)))


def test_a_growing_box_keeps_its_picture_and_a_shrinking_one_fetches_nothing(
    embedding, relay, image
):
    embedding.open(tag(f"{image.path}.bmmv", 150))
    embedding.finished()
    relay.allow(relay.sent + 500)
    with embedding.page.expect_response("**/*width=600"):
        embedding.change("element.width = 600; element.height = 400")
    assert psnr(embedding.picture(), image.pixels) > 24
    relay.allow(math.inf)
    assert embedding.finished(2)[3:] == ["1/4", "full", "load"]
    assert np.array_equal(embedding.picture(), bmmv.decode(image.rendition(600)))

    embedding.change("element.width = 75; element.height = 50")
    embedding.until("keptBy(document.querySelector('bmmv-img')) === 75")
    assert embedding.queries == ["width=150", "width=600"]


@pytest.mark.parametrize(
    ("extra", "query"),
    [
        ('style="width: 283px"', "width=300"),
        ('style="width: 299.5px"', "width=300"),
        ('quality="50"', "width=600&quality=50"),
        ('style="width: 90px; height: 90px; object-fit: cover"', "width=90&height=90&fit=outside"),
        ('style="width: 300px; height: 90px; object-fit: contain"', "width=300&height=90"),
    ],
)
def test_the_url_follows_the_layout_on_a_ladder(embedding, image, extra, query):
    embedding.open(tag(f"{image.path}.bmmv", extra=extra))
    assert embedding.finished()[-1] == "load"
    assert embedding.queries == [query]


def test_a_preloaded_rendition_is_the_only_request(embedding, relay, image):
    relay.tamper = lambda path, reply: reply.headers.update({"cache-control": "no-store"})
    preload = f'<link rel="preload" as="fetch" crossorigin href="~{image.path}.bmmv?width=320">'
    embedding.open(preload + tag(f"{image.path}.bmmv", extra='style="width: 290px"'))
    assert embedding.finished()[-1] == "load"
    assert embedding.queries == ["width=320"]


def test_a_signed_url_is_left_as_it_is(embedding, image):
    embedding.open(tag(f"{image.path}.bmmv?s=0123", 150))
    assert embedding.finished()[-1] == "load"
    assert set(embedding.queries) == {"s=0123"}


@pytest.mark.parametrize("status", [422, 403], ids=["release 1.0", "only presets"])
def test_a_server_that_refuses_a_width_is_asked_for_the_bare_src(embedding, image, status):
    embedding.refuse(status, lambda target: "?" in target)
    embedding.open(tag(f"{image.path}.bmmv"))
    assert embedding.finished() == [*SIZES, "load"]
    assert np.array_equal(embedding.picture(), bmmv.decode(prefix_for(image.data, 600)))


def test_a_large_picture_in_a_small_box_goes_below_the_four_sizes(embedding, relay, store):
    wide = store(np.tile(photo()[:64], (1, 30, 1)), quality=20)
    embedding.open(f'<bmmv-img src="~{wide.path}.bmmv" width="280"></bmmv-img>')
    assert embedding.finished() == ["1/4096", "load"]
    assert relay.transfers[-1].path.endswith("?width=280")
    # 18,000 pixels is more than a canvas holds.
    embedding.change("element.size = 'full'")
    assert embedding.finished(2)[2:] == [*SIZES[:3], "load"]


def test_a_file_that_changes_between_ranges_is_read_again(embedding, image):
    embedding.site.files[STATIC_FILE] = image.data
    embedding.open(tag(STATIC_FILE, 75).replace("~", ""))
    embedding.finished()
    embedding.site.files[STATIC_FILE] = other = bmmv.encode(image.pixels[::-1])
    assert grow(embedding, 600, 2)[-1] == "load"
    assert psnr(embedding.picture(), bmmv.decode(other)) > 35


def test_a_static_host_is_read_in_ranges_that_never_overlap(embedding, relay, image):
    relay.files[STATIC_FILE] = image.data
    embedding.open(tag(STATIC_FILE, 75))
    assert embedding.finished() == ["1/64", "load"]
    assert relay.sent == len(prefix_for(image.data, 75))

    assert grow(embedding, 600, 2) == ["1/64", "load", *SIZES[1:], "load"]
    spans = [[int(end) for end in t.range[6:].split("-")] for t in relay.transfers]
    assert all(a[1] + 1 == b[0] for a, b in pairwise(spans))
    assert relay.sent == len(prefix_for(image.data, 600))
    assert np.array_equal(embedding.picture(), bmmv.decode(image.data[: relay.sent]))


@pytest.mark.parametrize(
    ("width", "quality", "lossless"), [(240, 75, False), (420, 60, True), (111, 90, False)]
)
def test_a_static_file_stops_where_the_library_would_and_is_reduced_by_lanczos(
    embedding, relay, image, width, quality, lossless
):
    relay.files[STATIC_FILE] = data = bmmv.encode(image.pixels, lossless=lossless)
    embedding.open(tag(STATIC_FILE, width, f'quality="{quality}"'))
    assert embedding.finished()[-1] == "load"
    assert relay.sent == len(prefix_for(data, width, quality))
    header = Header.parse(data)
    reduction = reduction_for_scale(header, width / header.shape.width, quality)
    drawn = bmmv.decode(data[: relay.sent], size=["full", "1/4", "1/16"][reduction])
    expected = Image.fromarray(drawn).resize((width, width * 2 // 3), Image.Resampling.LANCZOS)
    assert psnr(embedding.picture(), np.asarray(expected)) > 48


def test_a_host_with_no_ranges_is_asked_once(embedding, relay, image):
    relay.files[STATIC_FILE] = image.data
    relay.ranges = False
    relay.allow(image.bytes - 1)
    embedding.open(tag(STATIC_FILE, 75))
    assert embedding.finished() == ["1/64", "load"]
    assert grow(embedding, 150, 2)[-1] == "load"
    relay.allow(math.inf)
    embedding.change("element.size = 'full'")
    assert grow(embedding, 600, 3)[-1] == "load"
    assert len(relay.transfers) == 1
    assert np.array_equal(embedding.picture(), bmmv.decode(image.data))


def test_a_static_copy_of_a_server_url_ignores_the_query(embedding, relay, image):
    relay.files[f"{image.path}.bmmv"] = image.data
    embedding.open(tag(f"{image.path}.bmmv", 75))
    assert embedding.finished() == ["1/64", "load"]
    assert grow(embedding, 600, 2)[-1] == "load"
    assert np.array_equal(embedding.picture(), bmmv.decode(image.data))


@pytest.mark.parametrize("page", [{"device_scale_factor": 2}], indirect=True)
def test_a_dense_screen_gets_the_next_size(embedding, image):
    embedding.open(tag(f"{image.path}.bmmv", 75))
    assert embedding.finished() == ["1/64", "1/16", "load"]
    assert embedding.queries == ["width=150"]


@pytest.mark.parametrize("route", [".bmmv", "/stream"])
def test_the_size_attribute_asks_for_its_cut_at_once(embedding, relay, image, route):
    embedding.open(tag(image.path + route, extra='size="1/16"'))
    assert embedding.finished() == ["1/64", "1/16", "load"]
    embedding.change("element.size = 'full'")
    assert embedding.finished(2)[3:] == ["1/4", "full", "load"]
    assert [(t.path.partition("?")[2], t.range) for t in relay.transfers] == [
        ("size=1/16", None),
        ("size=full&have=1/16", None),
    ]
    assert np.array_equal(embedding.picture(), bmmv.decode(image.data))


@pytest.mark.parametrize("decoder", ["wasm", "server"])
def test_a_cut_as_the_source_shows_what_it_holds(embedding, image, decoder):
    path = f"{image.path}.bmmv?size=1/4&region=200,100,160,80"
    embedding.open(f'<bmmv-img src="~{path}" decoder="{decoder}"></bmmv-img>')
    assert embedding.finished() == [*SIZES[:3], "load"]
    assert psnr(embedding.picture(), image.pixels[100:180, 200:360]) > 24


def test_a_file_that_is_only_a_prefix_loads(embedding, relay, image):
    relay.files[STATIC_FILE] = prefix = image.data[: image.stages[1]["end"] + 1]
    embedding.open(tag(STATIC_FILE))
    assert embedding.finished() == ["1/64", "1/16", "load"]
    assert np.array_equal(embedding.picture(), bmmv.decode(prefix))


@pytest.mark.parametrize("route", [".bmmv", "/stream", ".bmmv?size=full", "no ranges"])
def test_a_dropped_connection_is_resumed(embedding, relay, image, route):
    path = image.path + route
    if route == "no ranges":
        path, relay.ranges = STATIC_FILE, False
        relay.files[path] = image.data
    held = image.stages[0]["end"]
    drops = [5000, 0, held + 1]

    def drop(target, reply):
        if target.startswith("/images/") and drops:
            reply.drop_after = drops.pop()

    relay.tamper = drop
    relay.allow(held)
    embedding.open(tag(path, extra='size="full"'))
    embedding.until("events.length")
    relay.allow(math.inf)
    assert embedding.finished() == [*SIZES, "load"]
    assert not drops
    assert all(int(t.range[6:].partition("-")[0]) >= held for t in relay.transfers[1:])
    assert np.array_equal(embedding.picture(), bmmv.decode(image.data))


def test_a_dropped_rendition_is_resumed(embedding, relay, image):
    def drop(target, reply):
        if target.startswith("/images/") and not relay.transfers:
            reply.drop_after = 9001

    relay.tamper = drop
    relay.allow(9000)
    embedding.open(tag(f"{image.path}.bmmv"))
    embedding.until("events.length")
    relay.allow(math.inf)
    assert embedding.finished() == [*SIZES, "load"]
    assert set(embedding.queries) == {"width=600"}
    assert np.array_equal(embedding.picture(), bmmv.decode(image.rendition(600)))


def test_a_failure_keeps_the_last_good_picture_and_coming_online_resumes(embedding, relay, image):
    relay.files[STATIC_FILE] = image.data
    embedding.refuse(403, lambda _: relay.transfers)
    embedding.open(tag(STATIC_FILE))
    assert embedding.finished()[-1] == "error"
    assert psnr(embedding.picture(), image.pixels) > 25

    relay.tamper = lambda target, reply: None
    embedding.evaluate("dispatchEvent(new Event('online'))")
    assert [name for name in embedding.finished(2) if name != "error"] == [*SIZES, "load"]


def test_it_keeps_trying_through_a_cut_that_sends_no_event(embedding, relay, image):
    def cut(target, reply):
        if target.startswith("/images/"):
            reply.drop_after = 0 if relay.transfers else 3000

    relay.tamper = cut
    hurry = "const wait = setTimeout; setTimeout = (f, ms, x) => wait(f, ms < 9000 ? 9 : ms, x)"
    embedding.open(tag(f"{image.path}.bmmv"), before=hurry)
    assert embedding.finished()[-1] == "error"
    given_up_at = len(relay.transfers)
    eventually(lambda: len(relay.transfers) > given_up_at)
    relay.tamper = lambda target, reply: None
    assert [name for name in embedding.finished(2) if name not in SIZES] == ["error", "load"]
    assert np.array_equal(embedding.picture(), bmmv.decode(image.rendition(600)))


def test_a_resumed_file_with_another_etag_starts_again(embedding, relay, image):
    """The two have one length, so only the ETag tells them apart."""
    relay.files[STATIC_FILE] = image.data[:20_000]
    other = bmmv.encode(image.pixels[::-1])[:20_000]

    def replace_after_the_first(target, reply):
        if target == STATIC_FILE:
            reply.headers["Access-Control-Expose-Headers"] = "ETag"
            reply.headers["ETag"] = f'"{bool(relay.transfers)}"'
            reply.drop_after = None if relay.transfers else 5001
            relay.files[STATIC_FILE] = other

    relay.tamper = replace_after_the_first
    relay.allow(5000)
    embedding.open(tag(STATIC_FILE, extra='size="full"'))
    embedding.until("events.length")
    relay.allow(math.inf)
    assert embedding.finished()[-1] == "load"
    assert np.array_equal(embedding.picture(), bmmv.decode(other))


def test_a_busy_server_is_asked_again(embedding, relay, image):
    embedding.refuse(503, lambda _: len(relay.transfers) < 2)
    embedding.open(tag(f"{image.path}.bmmv"))
    assert embedding.finished() == [*SIZES, "load"]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: b"<!doctype html><h1>Not found</h1>", "not a bmmv file"),
        (lambda data: data[:9], "ends inside its header"),
        (lambda data: b"", "ends inside its header"),
        (lambda data: data[:12] + bytes([data[12] ^ 1]) + data[13:], "damaged"),
    ],
)
def test_bad_bytes_give_an_error_that_names_the_cause(embedding, relay, image, spoil, cause):
    relay.files[STATIC_FILE] = spoil(image.data)
    embedding.open(tag(STATIC_FILE, extra='alt="A cup"'))
    assert embedding.finished() == ["error"]
    assert cause in embedding.events[0]["message"]
    assert embedding.element.get_by_text("A cup").is_visible()


def test_the_error_for_an_unknown_image_is_the_servers(embedding, server):
    path = f"/images/{'0' * 32}.bmmv"
    embedding.open(tag(path))
    assert embedding.finished() == ["error"]
    assert embedding.events[0]["message"] == server.get(path).json()["detail"]


@pytest.mark.parametrize(
    ("path", "child"),
    [
        (STATIC_FILE, '<img src="~/photo.png" loading="lazy">'),
        ("{}.bmmv?s=0123", '<noscript><img src="~/photo.png"></noscript>'),
    ],
    ids=["static host", "signed"],
)
def test_with_no_webassembly_and_no_server_the_child_shows(embedding, relay, image, path, child):
    relay.files |= {STATIC_FILE: image.data, "/photo.png": png(image.pixels)}
    embedding.open(tag(path.format(image.path), child=child), NO_WASM)
    assert embedding.finished() == ["load"]
    assert psnr(embedding.picture(), image.pixels) == math.inf
