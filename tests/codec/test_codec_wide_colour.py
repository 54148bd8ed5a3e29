"""Display P3: kept where a picture needs it, and converted for those who did not ask for it."""

import io
import warnings

import imagecodecs
import numpy as np
import pytest
from codec_pictures import photo
from PIL import Image

import bmmv
from bmmv import gamut
from bmmv.encoder import encode_pixels
from bmmv.options import EncodeOptions
from bmmv.reading import read_image

P3 = "display-p3"
P3_TO_SRGB = np.array(
    [[1.22494, -0.22494, 0], [-0.04206, 1.04206, 0], [-0.01964, -0.07864, 1.09827]]
)
ALL_KINDS = np.random.default_rng(0).integers(0, 256, (64, 64, 3), np.uint8)


def by_formula(pixels, matrix=P3_TO_SRGB):
    signal = pixels / 255
    light = np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)
    light = np.clip(light @ matrix.T, 0, 1)
    return 255 * np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def tagged(pixels, name="PNG", profile=None, **options):
    file = io.BytesIO()
    profile = profile or gamut.display_p3_profile()
    Image.fromarray(pixels).save(file, name, icc_profile=profile, **options)
    return file.getvalue()


def modest():
    """A photo in P3 whose colours all lie in sRGB."""
    return gamut.convert(photo(), "srgb", P3)


def vivid():
    pixels = modest()
    pixels[10:20, 10:20] = 0, 230, 40
    return pixels


def encode(file, **options):
    with warnings.catch_warnings(action="ignore", category=bmmv.ImageWarning):
        return bmmv.encode(file, **options)


def test_both_conversions_follow_the_formula():
    for source, target, matrix in (P3, "srgb", P3_TO_SRGB), ("srgb", P3, np.linalg.inv(P3_TO_SRGB)):
        converted = gamut.convert(ALL_KINDS, source, target)
        assert np.abs(converted - by_formula(ALL_KINDS, matrix)).max() < 0.8
        greys = np.arange(256, dtype=np.uint8).repeat(4).reshape(16, 16, 4)
        assert np.array_equal(gamut.convert(greys, source, target), greys)


def test_the_profile_means_to_little_cms_what_the_formula_says():
    converted = imagecodecs.cms_transform(
        ALL_KINDS / np.float32(255),
        gamut.display_p3_profile(),
        imagecodecs.cms_profile("srgb"),
        colorspace="rgb",
        outdtype=np.uint8,
    )
    assert np.abs(converted - by_formula(ALL_KINDS)).max() < 1.5


@pytest.mark.filterwarnings("error")
def test_a_vivid_picture_is_kept_exactly_and_decodes_to_srgb_unless_asked():
    data = bmmv.encode(tagged(vivid()), lossless=True)
    assert (bmmv.info(data).version, bmmv.info(data).colour_space) == (2, P3)
    assert np.array_equal(bmmv.decode(data, colour_space=P3), vivid())
    shown = bmmv.decode(data)
    assert np.abs(shown - by_formula(vivid())).max() < 0.8
    decoder = bmmv.Decoder()
    decoder.feed(data)
    for _ in range(2):
        assert np.array_equal(decoder.render(), shown)
        assert np.array_equal(decoder.render(colour_space=P3), vivid())
    assert np.array_equal(Image.open(io.BytesIO(data)), shown)
    assert np.array_equal(read_image(data).pixels, shown)
    assert bmmv.encode(data, lossless=True) == data


@pytest.mark.parametrize("method", bmmv.METHODS)
def test_every_method_and_cut_keeps_it(method):
    data = bmmv.cut(encode(tagged(vivid()[:48, :48]), method=method, quality=90), size="1/4")
    assert np.abs(bmmv.decode(data, colour_space=P3)[7, 7].astype(int) - (0, 230, 40)).max() < 20


@pytest.mark.parametrize("name", ["PNG", "JPEG"])
def test_a_picture_within_srgb_stays_version_1(name):
    file = tagged(modest(), name)
    assert encode(file) == encode(file, format_version=1)


def test_vivid_colours_that_do_not_show_do_not_count():
    hidden = np.dstack([vivid(), np.full(vivid().shape[:2], 255, np.uint8)])
    assert gamut.needs_display_p3(hidden)
    hidden[10:20, 10:20, 3] = 0
    assert not gamut.needs_display_p3(hidden)
    assert bmmv.info(encode(tagged(vivid()[..., 1]))).colour_space == "srgb"


def test_a_slight_excess_counts_where_it_covers_much():
    pixels = modest()
    pixels[:8, :8] = 216, 30, 30
    assert not gamut.needs_display_p3(pixels)
    pixels[:40] = 216, 30, 30
    assert gamut.needs_display_p3(pixels)


def test_a_wider_gamut_is_brought_to_p3_with_a_warning():
    green = np.full((8, 8, 3), (90, 200, 90), np.uint8)
    with pytest.warns(bmmv.ImageWarning, match="converted to Display P3"):
        data = bmmv.encode(
            tagged(green, profile=imagecodecs.cms_profile("adobergb")), lossless=True
        )
    assert np.abs(bmmv.decode(data, colour_space=P3).astype(int) - (47, 198, 95)).max() <= 2


def test_version_1_clips_and_says_so():
    with pytest.warns(bmmv.ImageWarning, match="converted to sRGB"):
        data = bmmv.encode(tagged(vivid()), lossless=True, format_version=1)
    assert np.abs(bmmv.decode(data) - by_formula(vivid())).max() < 0.8
    options = EncodeOptions(lossless=True, format_version=1)
    assert encode_pixels(vivid(), options, colour_space=P3) == data


def test_srgb_can_be_had_as_p3_and_is_not_changed_for_it():
    pixels = photo().copy()
    assert np.array_equal(read_image(pixels, colour_space=P3).pixels, modest())
    assert np.array_equal(
        bmmv.decode(bmmv.encode(pixels, lossless=True), colour_space=P3), modest()
    )
    assert np.array_equal(pixels, photo())


def test_an_unknown_colour_space_is_refused():
    with pytest.raises(bmmv.OptionError, match="srgb, display-p3"):
        bmmv.decode(bmmv.encode(photo()), colour_space="p3")
