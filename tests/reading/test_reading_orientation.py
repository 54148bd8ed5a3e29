"""Pictures come out upright, turned once, whatever state their metadata is in."""

import io
import zlib

import numpy as np
import pytest
from made_files import (
    assert_shows,
    display_p3,
    exif,
    jpeg_with,
    png_chunk,
    png_with,
    read,
    saved,
    scene,
    tiff,
)
from PIL import Image, PngImagePlugin

UPRIGHT = {
    1: lambda stored: stored,
    2: np.fliplr,
    3: lambda stored: np.rot90(stored, 2),
    4: np.flipud,
    5: lambda stored: stored.swapaxes(0, 1),
    6: lambda stored: np.rot90(stored, -1),
    7: lambda stored: np.rot90(stored, 2).swapaxes(0, 1),
    8: np.rot90,
}
BROKEN_EXIF = [
    b"Exif\0\0",
    b"Exif\0\0not a directory",
    b"Exif\0\0MM\0*\xff\xff\xff\xff",
    b"Exif\0\0II*\0\x08\0\0\0\xff\xff\x0f\x01",
    exif(0),
    exif(9),
]


@pytest.mark.parametrize("name", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF", "HEIC"])
@pytest.mark.parametrize("orientation", UPRIGHT)
def test_every_orientation_in_every_format(name, orientation):
    data = saved(scene(), name, exif=exif(orientation))
    assert_shows(data, UPRIGHT[orientation](scene()), within=6)


@pytest.mark.parametrize("orientation", [3, 6])
def test_a_tiff_around_a_jpeg_is_turned_once(orientation):
    data = saved(scene(), "TIFF", compression="jpeg", quality=98, exif=exif(orientation))
    assert_shows(data, UPRIGHT[orientation](scene()), within=6)


@pytest.mark.parametrize("name", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF"])
@pytest.mark.parametrize("loaded", [False, True])
def test_a_pillow_image_is_turned_once(name, loaded):
    image = Image.open(io.BytesIO(saved(scene(), name, exif=exif(6))))
    if loaded:
        image.load()
    assert_shows(image, UPRIGHT[6](scene()), within=6)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_turning_across_strips(channels):
    stored = np.random.default_rng(0).integers(0, 256, (1100, 1000, channels), np.uint8)
    data = saved(stored, "PNG", exif=exif(6), compress_level=0)
    assert_shows(data, UPRIGHT[6](stored))


def test_exif_after_a_pngs_picture_counts():
    data = saved(scene(), "PNG")
    assert_shows(data[:-12] + png_chunk(b"eXIf", exif(3)[6:]) + data[-12:], UPRIGHT[3](scene()))


@pytest.mark.parametrize("block", BROKEN_EXIF)
def test_broken_exif_does_not_cost_the_picture(block):
    assert_shows(jpeg_with(saved(scene(), "JPEG"), 0xE1, block), scene(), within=6)
    assert_shows(png_with(scene(), png_chunk(b"eXIf", block[6:])), scene())
    assert_shows(saved(scene(), "WEBP", exif=block), scene())


@pytest.mark.parametrize("name", ["AVIF", "HEIC"])
def test_broken_exif_in_a_heif_container(name):
    tags = Image.Exif()
    tags[0x010F], tags[0x0112] = "maker", 6
    data = saved(scene(), name, exif=tags.tobytes())
    assert data.count(b"MM\0*") == 1
    assert_shows(data.replace(b"MM\0*", b"oops"), UPRIGHT[6](scene()), within=6)


def test_the_orientation_is_found_beside_a_broken_tag():
    block = b"Exif\0\0II*\0\x08\0\0\0\3\0" + b"\x0f\1\x63\0" + b"\xff" * 8
    block += b"\x12\1\3\0\1\0\0\0\6\0\0\0"
    assert_shows(jpeg_with(saved(scene(), "JPEG"), 0xE1, block), UPRIGHT[6](scene()), within=6)


@pytest.mark.parametrize("compression", [None, "jpeg"])
def test_a_tiff_whose_exif_points_nowhere(compression):
    data = tiff(scene(), compression=compression, extratags=[(34666, "I", 1, 0x7FFFFFF0)])
    data = data.replace((34666).to_bytes(2, "little") + b"\4\0", b"\x69\x87\4\0")
    assert_shows(data, scene(), within=12)


def test_large_and_damaged_png_metadata_is_passed_over():
    huge_text = png_chunk(b"zTXt", b"note\0\0" + zlib.compress(bytes(80 << 20), 1))
    bad_checksum = png_chunk(b"gAMA", (100000).to_bytes(4))[:-4] + bytes(4)
    assert_shows(png_with(scene(), huge_text, bad_checksum, png_chunk(b"pHYs", b"")), scene())


def test_a_png_profile_above_a_mebibyte_is_used():
    limit, profile = PngImagePlugin.MAX_TEXT_CHUNK, display_p3()
    padded = (len(profile) + 2 * limit).to_bytes(4) + profile[4:] + bytes(2 * limit)
    expected = read(saved(scene(), "PNG", icc_profile=profile)).pixels
    assert_shows(saved(scene(), "PNG", icc_profile=padded), expected, warns=["gamut"])


def test_a_heic_metadata_item_of_no_known_type_does_not_crash_the_decoder():
    data = saved(scene(), "HEIC", exif=exif(6)).replace(b"\0\0Exif", b"\0\0E\xffif", 1)
    assert_shows(data, UPRIGHT[6](scene()), within=6)
