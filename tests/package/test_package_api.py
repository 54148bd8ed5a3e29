"""The public API: the manual declares it, and programs written against a release keep working."""

import asyncio
import io
import re
import warnings
from importlib import import_module

import httpx
import numpy as np
import pytest
from installing import ROOT
from PIL import Image
from skimage.data import astronaut

import bmmv
from bmmv import reading
from bmmv.methods.interface import Encoded, Shape
from bmmv.moved import MOVED
from bmmv_server import Images, Settings, create_app, render, sign

PIXELS = astronaut()[:192, 128:384]


def png(pixels=PIXELS):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG")
    return file.getvalue()


@pytest.fixture(scope="module")
def data():
    return bmmv.encode(PIXELS)


def test_the_manual_declares_what_the_modules_export():
    section = (ROOT / "docs/python.md").read_text().partition("## The public API")[2]
    declared = {}
    for module, names in re.findall(r"^\| `(bmmv\S*)` \| (.+) \|$", section, re.MULTILINE):
        declared.setdefault(module, set()).update(re.findall(r"`(\w+)`", names))
    assert {"bmmv", "bmmv_server"} <= set(declared)
    for module, names in declared.items():
        assert names == set(import_module(module).__all__)


def test_arguments_keep_their_order(data):
    region = bmmv.Region(64, 32, 100, 60)
    decoder = bmmv.Decoder(1, 10**6)
    decoder.feed(bmmv.cut(data, "1/16") + bmmv.cut(data, "full", 10**6, None, "1/16"))
    decoder.finish()
    part = bmmv.decode(data, "1/4", region, 1, 10**6)
    assert np.array_equal(part, bmmv.decode(data, size="1/4")[16:46, 32:82])
    assert np.array_equal(part, decoder.render("1/4", region))
    assert bmmv.info(bmmv.cut(data, None, None, region)).region == region


def test_info_and_the_constants_describe_a_file(data):
    info = bmmv.info(data[:255])
    assert (info.width, info.height, info.channels, info.bytes) == (256, 192, 3, len(data))
    assert (info.method, info.colour_space) == (bmmv.METHODS[0], bmmv.COLOUR_SPACES[0])
    assert (info.size, info.region, info.lossless) == ("full", None, False)
    assert info.version <= bmmv.FORMAT_VERSION
    assert tuple(stage.size for stage in info.stages) == bmmv.SIZES
    for stage in info.stages:
        assert info.header_bytes <= stage.end <= stage.finished
        assert bmmv.decode(data[: stage.end], stage.size).shape == (stage.height, stage.width, 3)


@pytest.mark.parametrize("function", [bmmv.encode, lambda image: render(image, "w=9")])
def test_a_bad_image_raises_the_class_that_the_manual_names(function, tmp_path):

    for image, kind in [
        (png()[:999], bmmv.DamagedError),
        (b"Plain words", bmmv.UnsupportedError),
        (b"P5 20000 20000 255 ", bmmv.LimitError),
        (tmp_path / "missing.png", FileNotFoundError),
    ]:
        with pytest.raises(kind):
            function(image)


def test_errors_can_be_caught_by_their_base_classes(data):
    with pytest.raises(bmmv.TruncatedError) as truncated:
        bmmv.decode(data[:9])
    with pytest.raises(ValueError, match="max_bytes") as budget:
        bmmv.encode(PIXELS, max_bytes=5)
    assert isinstance(truncated.value, bmmv.Error)
    assert isinstance(budget.value, bmmv.BudgetError)
    assert len(bmmv.encode(PIXELS, max_bytes=budget.value.least)) == budget.value.least


def test_reading_gives_pixels_and_says_what_was_lost():
    deep = png(np.full((4, 6), 0x8080, np.uint16))
    picture = reading.read_image(deep, colour_space=reading.AUTO)
    assert np.array_equal(picture.pixels, np.full(Shape(4, 6, 1), 128))
    assert reading.probe(deep) == reading.Probe(6, 4, 1, "PNG")
    assert reading.inspect(deep) == picture.details
    with warnings.catch_warnings(record=True, action="always") as given:
        bmmv.encode(deep)
    assert [(w.category, str(w.message)) for w in given] == [(bmmv.ImageWarning, *picture.warnings)]
    assert Encoded(b"", [], [0] * 4, [0] * 4).chunks == []


def test_a_mounted_server_answers_the_urls_of_images_and_sign_as_render_does(tmp_path):
    (tmp_path / "photos").mkdir()
    (tmp_path / "photos/a b.png").write_bytes(png())
    settings = Settings(
        store=str(tmp_path / "store"), source=str(tmp_path / "photos"), signing_key="k" * 32
    )
    url = Images("http://localhost/i", "k" * 32).url("a b.png", fm="png", w=64)
    assert url == sign("http://localhost/i/a b.png?fm=png&w=64", "k" * 32)

    async def get(*urls):
        async with httpx.AsyncClient(transport=httpx.ASGITransport(create_app(settings))) as client:
            return [await client.get(url) for url in urls]

    reply, forged = asyncio.run(get(url, url.replace("w=64", "w=65")))
    assert forged.status_code == 403
    picture = render(tmp_path / "photos/a b.png", "fm=png&w=64")
    assert (picture.width, picture.height) == (64, 48)
    assert (reply.headers["content-type"], reply.content) == (picture.media_type, picture.data)


def test_a_moved_module_is_the_same_module_under_its_old_name():
    for old, new in MOVED.items():
        assert import_module(old) is import_module(new)


def test_a_moved_package_takes_its_modules_along():
    from bmmv.methods.shared.wavelet97 import __name__ as wavelet
    from bmmv_server.dialects.iiif.information import __name__ as information

    assert wavelet == "bmmv.methods.paper_tools.wavelet97"
    assert information == "bmmv_server.urls.iiif.information"
