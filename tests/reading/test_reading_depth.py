"""Deep samples are scaled, never clipped, and the loss is named."""

import io

import imagecodecs
import numpy as np
import pillow_heif
import pytest
from made_files import as_image, assert_shows, read, scene, tiff


def deep(channels, bits=16):
    return np.rint(scene(channels=channels) * ((2**bits - 1) / 255)).astype(np.uint16)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_16_bit_png_and_jpeg_2000(channels):
    for encode in imagecodecs.png_encode, imagecodecs.jpeg2k_encode:
        assert_shows(encode(deep(channels)), scene(channels=channels), warns=["16-bit"])


def test_white_does_not_wrap_round_in_jpeg_2000():
    white = np.full((8, 8, 3), 4095, np.uint16)
    assert read(imagecodecs.jpeg2k_encode(white, bitspersample=12)).pixels.min() == 255


def test_12_bit_jpeg():
    data = imagecodecs.jpeg8_encode(deep(3, 12), level=99, bitspersample=12, subsampling="444")
    assert_shows(data, scene(), within=1, warns=["12-bit"])


def test_10_bit_avif():
    data = imagecodecs.avif_encode(deep(3, 10), level=98, speed=10, bitspersample=10)
    assert_shows(data, scene(), within=3, warns=["10-bit"])


@pytest.mark.parametrize(("mode", "channels"), [("I;16", 1), ("RGB;16", 3), ("RGBA;16", 4)])
def test_10_bit_heic(mode, channels):
    file = io.BytesIO()
    image = pillow_heif.from_bytes(mode, (48, 32), deep(channels).tobytes())
    image.save(file, quality=95, chroma=444)
    assert_shows(file.getvalue(), scene(channels=channels), within=4, warns=["10-bit"])


@pytest.mark.parametrize(
    ("dtype", "white"),
    [
        ("uint16", 65535),
        ("int16", 32767),
        ("int32", 255),
        ("int32", 65535),
        ("int32", 2**31 - 1),
        ("uint32", 2**32 - 1),
        ("float16", 1),
        ("float32", 1),
        ("float32", 255),
        ("float32", 65535),
        ("float64", 1),
    ],
)
@pytest.mark.parametrize("channels", [1, 3])
def test_tiff_samples_of_every_type_and_usual_range(dtype, white, channels):
    samples = (scene(channels=channels) * (white / 255)).astype(dtype).squeeze()
    data = tiff(samples, compression="lzw", predictor=True)
    assert_shows(data, scene(channels=channels), within=1, warns=["bit depth"])


@pytest.mark.parametrize(
    ("dtype", "white"), [("<u2", 65535), (">u2", 65535), ("i4", 65535), ("f4", 1)]
)
def test_deep_pillow_images(dtype, white):
    image = as_image((scene(channels=1) * (white / 255)).astype(dtype))
    assert_shows(image, scene(channels=1), within=1, warns=["bit depth"])


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([-100, 0, 300], [0, 64, 255]),
        ([0, 2, 8], [0, 64, 255]),
        ([np.nan, 0.5, np.inf, -np.inf], [0, 128, 255, 0]),
        ([np.nan], [0]),
        ([0.25] * 20 + [40], [64] * 20 + [255]),
    ],
    ids=["heights", "odd range", "not finite", "nothing finite", "highlight"],
)
def test_floats_outside_the_usual_ranges(values, expected):
    assert read(tiff(np.array([values], np.float32))).pixels.ravel().tolist() == expected
