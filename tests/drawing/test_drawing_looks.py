"""A look and not a setting: the score, the choice of format, layers and chroma."""

import numpy as np
import pytest
from drawing_rig import CAT, file_of, lanczos, opened, pixels_of, psnr
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw, JpegImagePlugin
from skimage import data

import bmmv
from bmmv.header import Header
from bmmv.score import Scorer
from bmmv.versions import Feature
from bmmv_server import render
from bmmv_server.drawing.encoders import FORMATS, libavif, libjpeg
from bmmv_server.drawing.encoders.format import Writing
from bmmv_server.drawing.encoders.rendition import sharp_pays
from bmmv_server.drawing.encoders.scoring import Judge, search

MODERN = ("avif", "webp", "jxl")
SMALL_CAT = lanczos(CAT, 180, 120)
GRAVEL = lanczos(data.gravel(), 128, 128)
NOISE = np.random.default_rng(0).integers(0, 256, (131, 197, 3), np.uint8)


def logo():
    picture = Image.new("RGBA", (160, 120))
    pen = ImageDraw.Draw(picture)
    pen.rectangle((10, 10, 150, 110), "navy")
    pen.text((20, 50), "Harbour & Sons", "gold")
    return np.asarray(picture)


def is_layered(body):
    return b"a1lx" in body[:600]


@pytest.mark.parametrize(
    ("pixels", "options", "accept", "aim", "media_type"),
    [
        (SMALL_CAT, "auto=format", MODERN, 75, "image/avif"),
        (GRAVEL, "auto=format,compress", ("avif",), 68, "image/avif"),
        (SMALL_CAT, "auto=format&score=60", ("webp",), 60, "image/webp"),
        (SMALL_CAT, "auto=format", (), 75, "image/jpeg"),
        (SMALL_CAT, "fm=jpg&score=88", MODERN, 88, "image/jpeg"),
        (SMALL_CAT, "fm=jxl&score=80", (), 80, "image/jxl"),
    ],
)
def test_a_photo_reaches_its_score_and_little_more(pixels, options, accept, aim, media_type):
    picture = render(file_of(pixels), options, accept)
    assert picture.media_type == media_type
    assert aim - 0.5 <= Scorer(pixels).score(pixels_of(picture.data)) <= aim + 2.5


@pytest.mark.parametrize("pixels", [SMALL_CAT, GRAVEL, data.colorwheel()[::2, ::2]])
def test_a_rendition_comes_near_its_score(pixels):
    for options, aim in ("", 75), ("auto=compress", 68), ("score=85", 85):
        shown = bmmv.decode(render(file_of(pixels), f"fm=bmmv&{options}").data)
        assert abs(Scorer(pixels).score(shown) - aim) < 3


def test_q_comes_before_score():
    original = file_of(SMALL_CAT)
    assert render(original, "fm=webp&q=30&score=90") == render(original, "fm=webp&q=30")


def test_max_bytes_comes_before_score():
    assert len(render(file_of(SMALL_CAT), "fm=jpg&score=90&max_bytes=2k").data) <= 2000


@pytest.mark.parametrize(("accept", "name"), [(("avif", "webp"), "WEBP"), ((), "PNG")])
def test_a_logo_stays_crisp_and_clear(accept, name):
    body = render(file_of(logo(), compress_level=0), "auto=format", accept).data
    assert opened(body).format == name
    shown = np.asarray(opened(body).convert("RGBA"))
    assert np.array_equal(shown[..., 3], logo()[..., 3])
    assert Judge(logo()).score(shown) > 74


@pytest.mark.parametrize("shape", [(1, 1, 3), (3, 200, 1), (9, 5, 2), (40, 7, 4)])
def test_any_shape_can_be_given_a_score(shape):
    pixels = np.random.default_rng(1).integers(0, 256, shape, np.uint8)
    original = file_of(pixels[..., 0] if shape[2] == 1 else pixels)
    for accept in MODERN, ():
        assert (
            pixels_of(render(original, "auto=format&score=70", accept).data).shape[:2] == shape[:2]
        )


@given(st.integers(20, 90), st.floats(0.2, 1.2), st.floats(-20, 40))
def test_the_search_ends_near_the_aim_or_at_the_end_of_the_scale(aim, slope, offset):
    def score_at(quality):
        return offset + slope * quality

    quality = search(aim, score_at, FORMATS["avif"].quality_by_score, tries=12)
    assert quality == 100 or score_at(quality) >= aim - 0.5
    assert quality == 1 or score_at(quality) <= aim + 1.3


def test_the_libraries_are_those_that_were_tested():
    """With others, pictures are still right, but lack layers or take longer."""
    assert libavif.is_tested()
    assert libjpeg.is_tested()


@pytest.mark.parametrize("chroma", ["444", "420"])
def test_only_a_heavy_opaque_avif_has_layers(chroma):
    options = f"fm=avif&q=95&chromasub={chroma}"
    layered = render(file_of(NOISE), options).data
    assert is_layered(layered)
    assert (
        psnr(
            np.asarray(opened(layered).convert("L")),
            np.asarray(Image.fromarray(NOISE).convert("L")),
        )
        > 25
    )
    assert not is_layered(render(file_of(SMALL_CAT), options).data)
    assert not is_layered(render(file_of(np.dstack([NOISE, NOISE[..., 0]])), options).data)


def test_nothing_is_progressive_where_that_is_switched_off():
    for progressive in True, False:
        writing = Writing(90, progressive=progressive)
        assert is_layered(FORMATS["avif"].write(NOISE, writing)) == progressive
        assert ("progressive" in opened(FORMATS["jpeg"].write(NOISE, writing)).info) == progressive


@pytest.mark.parametrize(("chroma", "sampling"), [("444", 0), ("422", 1), ("420", 2)])
def test_chromasub(chroma, sampling):
    original = file_of(SMALL_CAT)
    jpeg = render(original, f"fm=jpg&chromasub={chroma}").data
    assert JpegImagePlugin.get_sampling(opened(jpeg)) == sampling
    avif = render(original, f"fm=avif&chromasub={chroma}").data
    halved = avif[avif.index(b"av1C") + 6] >> 2 & 3
    assert halved.bit_count() == sampling


@pytest.mark.parametrize("pixels", [NOISE, NOISE[..., :1], NOISE[::-1, 3:]])
def test_five_scans_give_the_pixels_of_ten(pixels):
    five, ten = (
        FORMATS["jpeg"].write(pixels, Writing(60, effort=each)) for each in ("usual", "best")
    )
    assert five.count(b"\xff\xda") < ten.count(b"\xff\xda")
    assert np.array_equal(pixels_of(five), pixels_of(ten))


def test_a_gif_cuts_alpha_at_half():
    pixels = np.zeros((40, 40, 4), np.uint8)
    pixels[5:35, 5:35], pixels[10:30, 10:30] = (0, 0, 0, 100), (200, 30, 30, 255)
    shown = pixels_of(render(file_of(pixels), "w=20&fm=gif").data)
    assert np.array_equal(shown[..., 3] == 255, pixels[::2, ::2, 3] == 255)


def test_a_rendition_has_a_sharp_layer_only_where_that_repays_its_decoder():
    def has_layer(lines):
        page = Image.new("RGB", (320, 14 * lines + 20), "white")
        words = np.random.default_rng(2).choice(["harbour", "Sons", "tide", "quay"], (lines, 9))
        ImageDraw.Draw(page).text((8, 8), "\n".join(map(" ".join, words)), "black")
        body = render(file_of(np.asarray(page)), "fm=bmmv").data
        return Feature.SHARP_LAYER in Header.parse(body).features

    assert has_layer(20)
    assert not has_layer(1)
    assert not sharp_pays(17_000, 15_000)
    assert sharp_pays(170_000, 140_000)
