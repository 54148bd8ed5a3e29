"""The core of the element in Firefox."""

import io

import numpy as np
import pytest
from layouts import check_layouts
from marionette import running_firefox
from PIL import Image
from viewer_rig import (
    NO_WASM,
    RECORDER,
    SIZES,
    Embedding,
    check_second_visit,
    photo,
    prefix_for,
    psnr,
    tag,
)

import bmmv
from bench.browser.host import Host
from bmmv import gamut

ELEMENT = "document.querySelector('bmmv-img')"


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    with running_firefox(tmp_path_factory.mktemp("firefox")) as started:
        yield started


@pytest.fixture
def embedding(firefox, relay):
    with Host() as site:
        site.files["/recorder.js"] = RECORDER.encode()
        start = '<script src="/recorder.js"></script><body style="margin:0">'
        yield Embedding(firefox, site, relay, start)


def test_a_rendition_has_the_native_pixels_and_ends_as_an_img(firefox, embedding, image):
    embedding.open(tag(f"{image.path}.bmmv"))
    assert embedding.finished() == [*SIZES, "load"]
    embedding.until(f"keptBy({ELEMENT})")
    assert embedding.queries == ["width=600"]
    assert np.array_equal(firefox.screenshot()[:400, :600], bmmv.decode(image.rendition(600)))


def test_the_server_decodes_where_webassembly_is_blocked(firefox, embedding, image):
    embedding.open(tag(f"{image.path}.bmmv"), NO_WASM)
    assert embedding.finished() == [*SIZES, "load"]
    assert embedding.events[0]["decoder"] == "server"
    assert psnr(firefox.screenshot()[:400, :600], image.pixels) > 30


def test_a_static_file_is_read_further_as_the_box_grows(firefox, embedding, relay, image):
    relay.files["/images/photo.bmmv"] = image.data
    embedding.open(tag("/images/photo.bmmv", 75))
    assert embedding.finished() == ["1/64", "load"]
    assert relay.sent == len(prefix_for(image.data, 75))
    firefox.evaluate(f"void Object.assign({ELEMENT}, {{ width: 600, height: 400 }})")
    assert embedding.finished(2)[2:] == [*SIZES[1:], "load"]
    assert np.array_equal(firefox.screenshot()[:400, :600], bmmv.decode(image.data[: relay.sent]))


def test_its_box_is_that_of_an_img_before_and_after_the_script(embedding):
    check_layouts(embedding)


def test_a_failure_shows_the_alt_text_and_names_its_cause(firefox, embedding, relay):
    relay.files["/images/page.bmmv"] = b"<!doctype html><h1>Not found</h1>"
    embedding.open(tag("/images/page.bmmv", extra='alt="A cup"'))
    assert embedding.finished() == ["error"]
    assert embedding.events[0]["message"] == "not a bmmv file"
    assert firefox.evaluate(f"{ELEMENT}.shadowRoot.textContent") == "A cup"


def test_a_second_visit_fetches_no_picture(embedding, image):
    check_second_visit(embedding, image)


def test_display_p3_is_shown_in_the_screens_srgb(firefox, embedding, store):
    file = io.BytesIO()
    profile = gamut.display_p3_profile()
    Image.fromarray(photo()[:100, :150]).save(file, "PNG", icc_profile=profile)
    vivid = store(file.getvalue())
    embedding.open(tag(f"{vivid.path}.bmmv", 150, 'size="full"'))
    embedding.finished()
    assert psnr(firefox.screenshot()[:100, :150], bmmv.decode(vivid.data)) > 45
