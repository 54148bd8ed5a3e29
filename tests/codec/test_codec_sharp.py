"""Screenshots, charts and logos get the sharp layer, and lose nothing that a photo has."""

from itertools import pairwise

import numpy as np
import pytest
from codec_pictures import PHOTO_ON_SCREEN, block_means, has_sharp_layer, photo, psnr, screen

import bmmv
from bmmv.encoder import encode_pixels
from bmmv.options import EncodeOptions
from bmmv.sharp.classifier import find_photos

TEXT, PAGE, TWO_SHEETS = screen(400, 150), screen(), screen(2100, 64)


def crop(pixels, region):
    x, y, width, height = region
    return pixels[y : y + height, x : x + width]


@pytest.mark.parametrize("pixels", [TEXT, PAGE], ids=["text", "page"])
@pytest.mark.parametrize("options", [{}, {"lossless": True}, {"tune": "psnr"}])
def test_a_screenshot_takes_far_fewer_bytes(pixels, options):
    data, old = (bmmv.encode(pixels, format_version=version, **options) for version in (2, 1))
    assert (bmmv.info(data).version, bmmv.info(old).version) == (2, 1)
    assert has_sharp_layer(data)
    assert len(data) < 0.6 * len(old)
    assert psnr(bmmv.decode(data), pixels) > 35


def test_photos_the_first_encoder_and_a_region_of_interest_have_no_layer():
    on_white = np.pad(photo(300, 300), [(100, 100), (100, 100), (0, 0)], constant_values=255)
    for pixels in (photo(), photo(300, 300, 4), on_white):
        assert not has_sharp_layer(bmmv.encode(pixels))
    assert bmmv.info(encode_pixels(TEXT, EncodeOptions(), encoder=1)).version == 1
    assert not has_sharp_layer(bmmv.encode(TEXT, roi=(0, 0, 50, 50)))


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("size", [(320, 200), (2100, 31)])
def test_lossless_is_exact(size, channels):
    pixels = screen(*size, channels)
    data = bmmv.encode(pixels, lossless=True)
    assert has_sharp_layer(data)
    assert bmmv.info(data).lossless
    shown = bmmv.decode(data)
    visible = pixels[:, :, -1] > 0 if channels % 2 == 0 else ...
    assert np.array_equal(shown[visible], pixels[visible])
    assert channels % 2 or np.array_equal(shown[:, :, -1], pixels[:, :, -1])


@pytest.mark.parametrize("quality", [1, 50, 80])
def test_flat_colours_stay_exact(quality):
    shown = bmmv.decode(bmmv.encode(TEXT, quality=quality))
    assert np.array_equal(shown[:9], TEXT[:9])
    assert np.array_equal(shown[12:, :10], TEXT[12:, :10])


@pytest.mark.parametrize("quality", [30, 80])
def test_clear_stays_clear_and_opaque_opaque(quality):
    pixels = screen(channels=4)
    data = bmmv.encode(pixels, quality=quality)
    assert has_sharp_layer(data)
    alpha = bmmv.decode(data)[:, :, 3]
    assert alpha[12:, :10].max() == 0
    assert alpha[:9].min() == 255


def test_a_gradient_goes_to_the_layer():
    pixels = screen(400, 150).copy()
    y, x = np.indices((64, 400))
    dither = np.array([[0, 2], [3, 1]])[y % 2, x % 2]
    pixels[60:124] = np.dstack([(x + dither) // 4, (2 * x + y + dither) // 4, 200 + 0 * x])
    assert not find_photos(pixels).any()


def test_a_photo_on_a_screen_stays_a_photo():
    """Merged colours would leave it with few."""
    inside = crop(bmmv.decode(bmmv.encode(PAGE, quality=60)), PHOTO_ON_SCREEN)
    assert len(np.unique(inside.reshape(-1, 3), axis=0)) > inside.size / 3 / 2


def test_more_quality_is_more_bytes_and_a_better_picture():
    files = [bmmv.encode(PAGE, quality=quality) for quality in (20, 60, 80, 95, 100)]
    for worse, better in pairwise(files):
        assert len(worse) < len(better)
        assert psnr(bmmv.decode(worse), PAGE) < psnr(bmmv.decode(better), PAGE)


@pytest.mark.parametrize("pixels", [TEXT, PAGE], ids=["text", "page"])
@pytest.mark.parametrize("share", [0.05, 0.8, 1.2])
def test_a_budget_is_kept_and_used(pixels, share):
    budget = int(share * len(bmmv.encode(pixels))) + 60
    data, old = (bmmv.encode(pixels, max_bytes=budget, format_version=v) for v in (2, 1))
    assert 0.9 * budget < len(data) <= budget
    assert has_sharp_layer(data) == (share > 0.5)
    assert psnr(bmmv.decode(data), pixels) >= psnr(bmmv.decode(old), pixels)


def test_a_budget_does_not_raise_the_quality():
    assert bmmv.encode(PAGE, quality=70, max_bytes=10**6) == bmmv.encode(PAGE, quality=70)


@pytest.mark.parametrize("pixels", [TEXT, PAGE, TWO_SHEETS], ids=["text", "page", "two-sheets"])
def test_the_thumbnail_comes_first_and_every_prefix_is_a_picture(pixels):
    data = bmmv.encode(pixels)
    about = bmmv.info(data)
    end = about.stages[0].end
    assert end < len(data) / 5
    assert psnr(bmmv.decode(data[:end], "1/64"), block_means(pixels, 3)) > 24
    decoder, scores = bmmv.Decoder(), []
    for start, stop in pairwise([0, *np.linspace(end, len(data), 9, dtype=int)]):
        decoder.feed(data[start:stop])
        assert np.array_equal(decoder.render(), bmmv.decode(data[:stop]))
        scores.append(psnr(decoder.render(), pixels))
    assert scores == sorted(scores)


@pytest.mark.parametrize(("size", "reduction"), [("1/4", 1), ("1/16", 2), ("1/64", 3)])
def test_smaller_sizes_are_block_means(size, reduction):
    pixels = screen(323, 201)
    data = bmmv.encode(pixels, lossless=True)
    shown = bmmv.decode(bmmv.cut(data, size))
    assert np.abs(shown - block_means(pixels, reduction)).max() <= 2
    decoder = bmmv.Decoder()
    decoder.feed(data)
    decoder.finish()
    for _ in range(2):
        assert np.array_equal(decoder.render(size), shown)
        assert np.array_equal(decoder.render(), pixels)


def test_a_region_needs_only_its_sheet():
    data, region = bmmv.encode(TWO_SHEETS), (1500, 10, 300, 40)
    expected, part = crop(bmmv.decode(data), region), bmmv.cut(data, region=region)
    assert np.array_equal(bmmv.decode(data, region=region), expected)
    assert np.array_equal(bmmv.decode(part), expected)
    assert len(part) < 0.6 * len(data)


def test_a_thumbnail_can_be_upgraded():
    data = bmmv.encode(PAGE)
    small = bmmv.cut(data, "1/64")
    assert len(small) < len(data) / 4
    assert np.array_equal(bmmv.decode(small + bmmv.cut(data, have="1/64")), bmmv.decode(data))


def test_half_the_width_costs_no_more_than_without_the_layer():
    data, old = (bmmv.encode(TEXT, format_version=version) for version in (2, 1))
    half = bmmv.cut(data, width=200)
    assert len(half) <= len(bmmv.cut(old, "1/4"))
    assert np.array_equal(bmmv.decode(half, "1/4"), bmmv.decode(data, "1/4"))


def test_threads_change_nothing():
    pixels = screen(2100, 300)
    data = bmmv.encode(pixels, threads=1)
    assert has_sharp_layer(data)
    assert bmmv.encode(pixels, threads=3) == data
    assert np.array_equal(bmmv.decode(data, threads=3), bmmv.decode(data, threads=1))
