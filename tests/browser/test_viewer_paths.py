"""The picture sharpens through the four sizes by each path, in a page of another origin."""

import math
import threading
from itertools import pairwise

import numpy as np
import pytest
from viewer_rig import NO_WASM, SIZES, eventually, photo, psnr, tag

import bmmv
from bench.browser.chromium import throttle


@pytest.mark.parametrize("route", [".bmmv", "/stream"])
def test_each_stage_is_painted_before_later_bytes_arrive(embedding, relay, image, route):
    relay.allow(0)
    embedding.open(tag(image.path + route, extra='size="full"'))
    qualities = []
    for count, stage in enumerate(image.stages, 1):
        relay.allow(stage["end"])
        embedding.until(f"events.length >= {count}")
        assert embedding.events[count - 1 :] == [
            {"type": "stage", "id": "", "decoder": "wasm", "bytes": stage["end"]}
            | {name: stage[name] for name in ("size", "width", "height")}
        ]
        qualities.append(psnr(embedding.picture(), image.pixels))
    relay.allow(math.inf)

    assert embedding.finished() == [*SIZES, "load"]
    assert qualities[0] > 18
    assert all(a < b for a, b in pairwise(qualities))
    assert np.array_equal(embedding.picture(), bmmv.decode(image.data))
    assert relay.sent == image.bytes
    assert [transfer.range for transfer in relay.transfers] == [None]


def test_a_rendition_sharpens_between_stages(embedding, relay, image):
    data = image.rendition(600)
    relay.allow(len(data) - 1)
    embedding.open(tag(f"{image.path}.bmmv"))
    embedding.until("events.length === 4")
    almost = bmmv.decode(data[:-1])
    eventually(lambda: np.array_equal(embedding.picture(), almost))
    assert [(event["width"], event["height"]) for event in embedding.events] == [
        (stage["width"], stage["height"]) for stage in image.stages
    ]


@pytest.mark.parametrize(
    ("extra", "policy", "script"),
    [
        ('decoder="server"', None, ""),
        ("", NO_WASM, ""),
        ("", "worker-src 'none'", ""),
        ("", None, "delete window.WebAssembly"),
    ],
    ids=["asked for", "WebAssembly blocked", "workers blocked", "WebAssembly missing"],
)
def test_the_server_decodes_the_same_four_sizes(embedding, image, extra, policy, script):
    embedding.open(tag(f"{image.path}.bmmv", extra=extra), policy, before=script)
    assert embedding.finished() == [*SIZES, "load"]
    assert [(e["decoder"], e["width"], e["height"]) for e in embedding.events[:4]] == [
        ("server", stage["width"], stage["height"]) for stage in image.stages
    ]
    assert psnr(embedding.picture(), image.pixels) > 30


@pytest.mark.parametrize("fault", ["missing", "not valid"])
def test_a_decoder_that_does_not_compile_falls_back_and_says_why(embedding, relay, image, fault):
    def spoil(path, reply):
        if path.endswith(".wasm"):
            reply.status, reply.body = 404 if fault == "missing" else 200, b"\0asm"

    relay.tamper = spoil
    with embedding.page.expect_console_message(lambda said: "falls back" in said.text) as warning:
        embedding.open(tag(f"{image.path}/stream"))
    assert ("answered 404" if fault == "missing" else "CompileError") in warning.value.text
    assert embedding.finished() == [*SIZES, "load"]
    assert embedding.events[0]["decoder"] == "server"


def test_a_method_that_the_browser_lacks_falls_back(embedding, store):
    other = store(photo()[:96, :128], method="dct-speck")
    embedding.open(f'<bmmv-img src="~{other.path}.bmmv" size="full"></bmmv-img>')
    assert embedding.finished() == [*SIZES, "load"]
    assert embedding.events[0]["decoder"] == "server"
    assert psnr(embedding.picture(), other.pixels) > 28


def test_decoder_wasm_does_not_fall_back(embedding, image):
    embedding.open(tag(f"{image.path}.bmmv", extra='decoder="wasm"'), NO_WASM)
    assert embedding.finished() == ["error"]
    assert "WebAssembly" in embedding.events[0]["message"]


def test_a_throttled_link_straight_to_the_server(embedding, server, image):
    """No relay here, so the stream really is chunked."""
    throttle(embedding.page, 2_000_000, 20)
    origin = str(server.base_url).rstrip("/")
    body = (
        tag(f"{image.path}/stream") + '<script type="module" src="~/static/bmmv-img.js"></script>'
    )
    embedding.open(body.replace("~", origin), script=False)
    assert embedding.finished() == [*SIZES, "load"]
    assert np.array_equal(embedding.picture(), bmmv.decode(image.rendition(600)))


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ((1, 1, 3), {}),
        ((37, 5), {}),
        ((67, 131, 2), {}),
        ((67, 131, 4), {}),
        ((67, 131, 3), {"lossless": True}),
        ((40, 1100, 3), {"roi": (5, 5, 20, 20)}),
    ],
)
@pytest.mark.parametrize("page", [{"viewport": {"width": 1200, "height": 200}}], indirect=True)
def test_webassembly_draws_what_the_native_decoder_does(embedding, relay, shape, options):
    channels = shape[2] if len(shape) == 3 else 1
    pixels = np.tile(photo(), (1, 2, 2))[: shape[0], : shape[1], :channels].reshape(shape)
    relay.files["/a.bmmv"] = data = bmmv.encode(pixels, **options)
    embedding.open('<bmmv-img src="~/a.bmmv" size="full"></bmmv-img>')
    assert embedding.finished() == [*SIZES, "load"]
    expected = np.atleast_3d(bmmv.decode(data)).astype(float)
    if channels in (2, 4):
        alpha = expected[..., -1:] / 255
        expected = expected[..., :-1] * alpha + 255 * (1 - alpha)
    # The browser rounds twice when it blends with the white page.
    assert np.abs(embedding.picture() - expected).max() <= (1.5 if channels in (2, 4) else 0)


def test_a_decoder_that_hangs_holds_up_no_request_and_is_given_up(embedding, relay, image):
    over = threading.Event()
    relay.tamper = lambda path, reply: path.endswith(".wasm") and over.wait()
    embedding.open(tag(f"{image.path}.bmmv"))
    try:
        assert embedding.finished() == [*SIZES, "load"]
    finally:
        over.set()
    assert embedding.events[0]["decoder"] == "server"
    assert embedding.queries[0] == "width=600"


def test_two_workers_draw_a_hero_with_no_seam(embedding, relay):
    relay.files["/a.bmmv"] = data = bmmv.encode(np.tile(photo(), (2, 2, 1))[:621, :880], quality=40)
    two_cores = "Object.defineProperty(navigator, 'hardwareConcurrency', { value: 2 })"
    hero = '<bmmv-img src="~/a.bmmv" size="full" width="880" height="621"></bmmv-img>'
    workers = []
    embedding.page.on("worker", lambda worker: workers.append(worker))
    embedding.open(hero, before=two_cores)
    assert embedding.finished()[-1] == "load"
    assert np.array_equal(embedding.picture(), bmmv.decode(data))
    assert len(workers) == 2


def test_the_element_loads_two_files_of_at_most_28_kb(embedding, relay, image, server):
    loaded = set()
    relay.tamper = lambda path, reply: loaded.add(path)
    embedding.open(tag(f"{image.path}.bmmv"))
    embedding.finished()
    paths = {path for path in loaded if path.startswith("/static/")}
    assert paths == {"/static/bmmv-img.js", "/static/bmmv.wasm"}
    for coding, most in ("br", 28_000), ("gzip", 30_000):
        replies = [server.head(path, headers={"accept-encoding": coding}) for path in paths]
        assert sum(int(reply.headers["content-length"]) for reply in replies) <= most
