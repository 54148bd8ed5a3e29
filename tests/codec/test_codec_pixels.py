import io

import numpy as np
import pytest
from codec_pictures import block_means, noise, photo, psnr
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from skimage import data as samples

import bmmv
from bmmv.encoder import encode_pixels
from bmmv.header import Header
from bmmv.options import EncodeOptions
from bmmv.sizes import size_name

SIDES = st.integers(1, 70)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(SIDES, SIDES, st.integers(1, 4), st.booleans())
def test_any_shape_comes_back(width, height, channels, with_roi):
    pixels, roi = noise(width, height, channels), (0, 0, 5, 5) if with_roi else None
    assert np.array_equal(bmmv.decode(bmmv.encode(pixels, lossless=True, roi=roi)), pixels)
    assert psnr(bmmv.decode(bmmv.encode(pixels, quality=100)), pixels) > 45


@pytest.mark.parametrize(("width", "height"), [(8193, 1), (1, 8193), (1025, 1025)])
def test_areas_of_any_shape_come_back(width, height):
    pixels = photo(width, height, 1)
    assert np.array_equal(bmmv.decode(bmmv.encode(pixels, lossless=True)), pixels)


def test_the_largest_coefficients_fit():
    """The signs of the analysis filter, in the two colours that lie furthest apart."""
    for scale in (1, 4):
        signs = np.repeat(np.tile([1, 1, -1, -1, 1, -1, 1, 1, -1, -1], 3), scale)
        for colours in ([[0, 255, 0], [255, 0, 255]], [[0, 0, 0], [255, 255, 255]]):
            pixels = np.array(colours, np.uint8)[(np.outer(signs, signs) > 0).astype(int)]
            for roi in (None, (0, 0, 999, 999)):
                exact = bmmv.decode(bmmv.encode(pixels, lossless=True, roi=roi))
                assert np.array_equal(exact, pixels)
                for tune in ("visual", "psnr"):
                    data = bmmv.encode(pixels, quality=100, tune=tune, roi=roi)
                    assert psnr(bmmv.decode(data), pixels) > 45


@pytest.mark.parametrize("reduction", range(9))
def test_each_size_is_the_block_means_even_at_odd_edges(reduction):
    pixels = noise(83, 45, 3)
    picture = bmmv.decode(bmmv.encode(pixels, quality=100, tune="psnr"), size_name(reduction))
    assert np.abs(picture - block_means(pixels, reduction)).max() <= 1.5


def test_quality_is_monotone():
    files = [bmmv.encode(photo(), quality=quality) for quality in range(1, 101)]
    lengths = [len(data) for data in files]
    decibels = [psnr(bmmv.decode(data), photo()) for data in files]
    assert lengths == sorted(lengths)
    # Between neighbouring values, the fading filter can cost more than the added bytes bring.
    assert all(np.greater(decibels[4:], decibels[:-4]))
    assert files[79] == bmmv.encode(photo())


@pytest.mark.parametrize("budget", [60, 333, 5000, 20_000])
def test_max_bytes_alone_fills_its_budget(budget):
    assert budget - 4 <= len(bmmv.encode(photo(), max_bytes=budget)) <= budget


def test_an_image_too_large_to_stay_resident_fills_its_budget_too(monkeypatch):
    expected = bmmv.decode(bmmv.encode(photo(), max_bytes=5000))
    monkeypatch.setattr("bmmv.methods.default.depth._MOST_RESIDENT_PIXELS", 0)
    # Too low an estimate makes every stream start again.
    monkeypatch.setattr("bmmv.methods.default.depth._ESTIMATE_MARGIN", 0.3)
    assert np.array_equal(bmmv.decode(bmmv.encode(photo(), max_bytes=5000)), expected)


def test_quality_with_a_budget_stops_at_whichever_comes_first():
    assert bmmv.encode(photo(), quality=50, max_bytes=10**6) == bmmv.encode(photo(), quality=50)
    assert 996 <= len(bmmv.encode(photo(), quality=99, max_bytes=1000)) <= 1000


def jpeg_2000(pixels, **options):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG2000", mct=1, no_jp2=True, **options)
    return file


def test_a_prefix_beats_jpeg_2000_of_its_length():
    pixels = samples.coffee()
    rival = jpeg_2000(pixels, irreversible=True, quality_layers=[48])
    prefix = bmmv.encode(pixels, tune="psnr")[: rival.tell()]
    assert psnr(bmmv.decode(prefix), pixels) > psnr(np.asarray(Image.open(rival)), pixels) + 0.2


def test_lossless_is_smaller_than_jpeg_2000_and_progressive():
    pixels = samples.coffee()
    data = bmmv.encode(pixels, lossless=True)
    assert bmmv.info(data).lossless
    assert len(data) < 0.98 * jpeg_2000(pixels).tell()
    assert psnr(bmmv.decode(data[: len(data) // 20]), pixels) > 28


def test_a_region_of_interest_comes_first_and_the_rest_still_arrives():
    pixels, inside = samples.coffee(), np.s_[150:250, 250:350]
    plain, favoured = bmmv.encode(pixels), bmmv.encode(pixels, roi=(250, 150, 100, 100))
    early = [psnr(bmmv.decode(data[:5000])[inside], pixels[inside]) for data in (plain, favoured)]
    assert early[1] > early[0] + 4
    assert psnr(bmmv.decode(favoured)[:100], pixels[:100]) > (
        psnr(bmmv.decode(plain)[:100], pixels[:100]) - 1
    )


def test_standard_weights_stay_out_of_the_header():
    def parameter_bytes(pixels, **options):
        return len(Header.parse(encode_pixels(pixels, EncodeOptions(), **options)).parameters)

    flags_and_means, matrix, gains = 7, 9, 12
    assert parameter_bytes(photo(), encoder=1) == flags_and_means
    assert parameter_bytes(photo(), thrift=True) == flags_and_means + matrix
    assert parameter_bytes(photo()) == flags_and_means + matrix + gains
