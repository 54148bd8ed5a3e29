"""TIFF in every compression, and every type of sample in every colour model."""

import struct

import numpy as np
import pytest
from made_files import assert_shows, flat, read, saved, tiff
from PIL import Image

from bmmv.errors import DamagedError, LimitError, UnsupportedError
from bmmv.reading import read_image

RGB = np.array([[(200, 60, 50), (60, 170, 80), (128, 128, 128)]]).repeat(32, 0).repeat(32, 1)
# The same colours in the Lab of D50, and in the YCbCr of JPEG less its neutral 128.
LAB = (
    np.array([[(47.2, 55.3, 39.3), (61.9, -46.7, 36.3), (53.6, 0, 0)]]).repeat(32, 0).repeat(32, 1)
)
YCBCR = RGB @ np.array([[0.299, -0.1687, 0.5], [0.587, -0.3313, -0.4187], [0.114, 0.5, -0.0813]])
TYPES = ["u1", "u2", "u4", "i1", "i2", "i4", "f2", "f4", "f8"]


def assert_colours(data, expected=RGB, within=3):
    """In the middle of each square, away from what lossy coders do to edges."""
    pixels = read(data).pixels
    assert np.abs(pixels[16, 16::32] - expected[16, 16::32].astype(int)).max() <= within


def filling(unit, kind):
    """From 0 to 1, as the type holds it."""
    full = 1 if kind[0] == "f" else np.iinfo(kind).max
    return (unit if kind[0] == "f" else np.rint(unit * full)).astype(kind)


def with_tag(data, tag, old, new):
    entry = struct.pack("<HHIH", tag, 3, 1, old)
    assert entry in data
    return data.replace(entry, entry[:-2] + struct.pack("<H", new))


@pytest.mark.parametrize("tile", [None, (32, 32)], ids=["strips", "tiles"])
@pytest.mark.parametrize(
    "compression",
    ["webp", "jpegxl", "jpeg2000", "jpegxr", "png", "lerc", "jpeg", "zstd", "lzma", "packbits"],
)
def test_every_compression(compression, tile):
    assert_colours(tiff(RGB.astype("u1"), compression=compression, tile=tile))


@pytest.mark.parametrize("compression", ["webp", "jpegxl", "png", "jpeg2000"])
def test_alpha_in_tiles_of_another_format(compression):
    pixels = np.dstack([RGB, RGB[..., 0]]).astype("u1")
    assert_colours(tiff(pixels, photometric="rgb", compression=compression, tile=(32, 32)), pixels)


def test_deep_samples_in_another_format():
    assert_colours(tiff(filling(RGB / 255, "u2"), compression="png"))
    assert_colours(tiff(filling(RGB / 255, "f4"), compression="lerc"))
    twelve_bits = (RGB * 16.06).astype("u2")
    assert_colours(tiff(twelve_bits, compression="jpeg", bitspersample=12))


@pytest.mark.parametrize("kind", TYPES)
def test_grey_rgb_and_cmyk_of_every_type(kind):
    assert_colours(tiff(filling(RGB / 255, kind)))
    grey = RGB[..., :1]
    assert_colours(tiff(filling(1 - grey[..., 0] / 255, kind), photometric="miniswhite"), grey)
    inks = np.dstack([1 - RGB / 255, 0 * grey])
    assert_colours(tiff(filling(inks, kind), photometric="separated"))


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("model", ["cielab", "icclab", "itulab"])
def test_lab_of_every_type(kind, model):
    samples = LAB
    if kind[0] != "f":
        unsigned = f"u{kind[1]}"
        least, span = (
            ((0, -85, -75), (100, 170, 200))
            if model == "itulab"
            else ((0, -128, -128), (100, 255, 255))
        )
        samples = filling((LAB - least) / span, unsigned)
        if model == "cielab":
            samples[..., 1:] = (
                np.rint(LAB[..., 1:] * 256 ** (int(kind[1]) - 1))
                .astype(f"i{kind[1]}")
                .view(unsigned)
            )
        samples = samples.view(kind)
    assert_colours(tiff(samples.astype(kind), photometric=model), within=7)


def test_lab_with_alpha_and_lightness_alone():
    with_alpha = np.dstack([LAB, RGB[..., 0] / 255]).astype("f4")
    data = tiff(with_alpha, photometric="cielab", extrasamples=["unassalpha"])
    assert_colours(data, np.dstack([RGB, RGB[..., 0]]))
    for lightness in flat(137)[..., 0], flat(53.6, dtype="f4")[..., 0]:
        assert np.abs(read(with_tag(tiff(lightness), 262, 1, 8)).pixels - 128.0).max() <= 1


@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("kind", ["u1", "u2", "u4", "i2", "f4"])
def test_ycbcr_of_every_type(kind, compression):
    samples = filling((YCBCR + np.array([0, 127.5, 127.5])) / 255, kind)
    assert_colours(tiff(samples, photometric="ycbcr", subsampling=(1, 1), compression=compression))


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw", "jpeg"])
def test_ycbcr_as_pillow_writes_it(compression):
    image = Image.fromarray(RGB.astype("u1")).convert("YCbCr")
    assert_colours(saved(image, "TIFF", compression=compression))


def test_ycbcr_with_one_colour_for_four_pixels():
    # Four lumas, then the two colour differences.
    blocks = np.rint(YCBCR[::2, ::2, [0, 0, 0, 0, 1, 2]] + [0, 0, 0, 0, 128, 128]).astype("u1")
    data = tiff(np.zeros(RGB.shape, "u1"), photometric="ycbcr", subsampling=(1, 1))
    data = data.replace(
        struct.pack("<HHIHH", 530, 3, 2, 1, 1), struct.pack("<HHIHH", 530, 3, 2, 2, 2)
    )
    assert_colours(data[: -RGB.size] + blocks.tobytes().ljust(RGB.size))


def test_a_fax():
    page = np.indices((16, 16)).sum(0) % 3 == 0
    assert_shows(saved(Image.fromarray(page), "TIFF", compression="group4"), page[..., None] * 255)


@pytest.mark.parametrize(
    ("tag", "old", "new", "named"),
    [(259, 8, 34661, "compression 34661"), (262, 2, 32845, "colour model"), (317, 2, 9, "feature")],
)
def test_a_kind_that_cannot_be_read_is_not_called_damaged(tag, old, new, named):
    data = with_tag(tiff(RGB.astype("u1"), compression="zlib", predictor=True), tag, old, new)
    with pytest.raises(UnsupportedError, match=named):
        read_image(data)


def test_a_tile_of_another_format_is_checked():
    data = tiff(RGB.astype("u1"), compression="jpeg2000", tile=(32, 32))
    with pytest.raises(LimitError, match="tiles"):
        read_image(data.replace(struct.pack(">II", 32, 32), struct.pack(">II", 60000, 60000)))
    with pytest.raises(DamagedError):
        read_image(data.replace(b"\xff\x52", b"\0\0"))
