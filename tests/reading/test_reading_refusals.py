"""What cannot be shown is refused with its cause, before memory is taken."""

import contextlib
import random
import struct
import tracemalloc

import numpy as np
import pytest
import tifffile
from made_files import display_p3, exif, noise, png, saved, scene, tiff
from PIL import Image

from bmmv.errors import DamagedError, Error, LimitError, UnsupportedError
from bmmv.reading import probe, read_image
from bmmv.reading.formats.jpeg import MAX_SCANS

NAMES = ("JPEG", "PNG", "WEBP", "AVIF", "HEIC", "GIF", "TIFF", "BMP", "ICO", "PPM", "JPEG2000")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7\n", "PDF document"),
        (b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n", "EPS"),
        (b'\xef\xbb\xbf<?xml version="1.0"?>\n<!-- a -->\n<svg xmlns="a"/>', "SVG"),
        (b'<s:svg xmlns:s="a"/>', "SVG"),
        ("\ufeff<svg/>".encode("utf-16-le"), "SVG"),
        ("\ufeff<svg/>".encode("utf-16-be"), "SVG"),
        (b"\x1f\x8b\x08\0", "compressed SVG"),
        (b"\n<!DOCTYPE html><title>404 Not Found</title>", "HTML"),
        (b"II*\0\x10\0\0\0CR\2\0", "camera raw"),
        (b"\0\0\0\x18ftypcrx \0\0\0\1", "camera raw"),
        (b"FUJIFILMCCD-RAW 0201", "camera raw"),
        (tiff(scene(), extratags=[(50706, "B", 4, (1, 4, 0, 0))]), "camera raw"),
        (b"\0\0\0\x18ftypmp42\0\0\0\0", "video"),
        (b"II\xbc\x01", "JPEG XR image"),
        (b"BMW and other cars, a list of them", "not an image"),
        (b"Plain words", "not an image"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_named(data, cause):
    with pytest.raises(UnsupportedError, match=cause):
        probe(data)


def test_the_preview_in_a_raw_file_does_not_pass_for_the_photo(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.nef") as writer:
        writer.write(scene(), subfiletype=1, subifds=1)
        writer.write(np.zeros((64, 64), np.uint16), photometric="cfa")
    with pytest.raises(UnsupportedError, match="camera raw"):
        read_image(tmp_path / "a.nef")


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("kept", [0.02, 0.5, 0.9])
def test_a_file_that_is_cut_short(name, kept):
    data = saved(noise(64, 64), name)
    with pytest.raises(DamagedError, match="cut short"):
        read_image(data[: round(len(data) * kept)])


def test_a_png_with_a_flipped_bit():
    data = bytearray(saved(noise(), "PNG", compress_level=0))
    data[len(data) // 2] ^= 1
    with pytest.raises(DamagedError, match="PNG"):
        read_image(data)


def test_a_png_that_lacks_only_its_end():
    assert np.array_equal(read_image(saved(noise(), "PNG")[:-12]).pixels, noise())


@pytest.mark.parametrize("name", NAMES)
def test_the_pixel_limit_is_exact(name):
    data = saved(scene(32, 32), name)
    assert read_image(data, max_pixels=1024).pixels.shape[:2] == (32, 32)
    for reader in probe, read_image:
        with pytest.raises(LimitError, match=r"32×32.*max_pixels=1023"):
            reader(data, max_pixels=1023)


def swollen(name, old, new):
    data = saved(scene(48, 32), name)
    assert old in data
    return data.replace(old, new)


@pytest.mark.parametrize(
    "data",
    [
        png(60000, 60000, 8, 2, []),
        png(2_000_000, 1, 8, 0, []),
        b"\0\0\1\0\1\0"
        + struct.pack("<4B2H2I", 9, 9, 0, 0, 1, 32, 99, 22)
        + png(60000, 60000, 8, 2, []),
        b"P6 60000 60000 255\n",
        swollen("JPEG", struct.pack(">HH", 32, 48), struct.pack(">HH", 60000, 60000)),
        swollen("GIF", struct.pack("<4H", 0, 0, 48, 32), struct.pack("<4H", 0, 0, 60000, 60000)),
        swollen("BMP", struct.pack("<ii", 48, 32), struct.pack("<ii", 60000, 60000)),
        swollen("JPEG2000", struct.pack(">II", 48, 32), struct.pack(">II", 60000, 60000)),
        swollen(
            "TIFF", struct.pack("<HHII", 257, 4, 1, 32), struct.pack("<HHII", 257, 4, 1, 1 << 30)
        ),
    ],
    ids=["png", "side", "ico", "pnm", "jpeg", "gif", "bmp", "jpeg2000", "tiff"],
)
def test_a_small_file_that_claims_a_huge_picture(data):
    with pytest.raises(LimitError):
        probe(data)  # This also imports the reader, which is not to be counted below.
    tracemalloc.start()
    try:
        with pytest.raises(LimitError):
            read_image(data)
        assert tracemalloc.get_traced_memory()[1] < 1 << 20
    finally:
        tracemalloc.stop()


def test_a_jpeg_of_endless_scans():
    data = saved(scene(), "JPEG", progressive=True)
    last_scan = data[data.rindex(b"\xff\xda") : -2]
    with pytest.raises(LimitError, match="scans"):
        read_image(data[:-2] + last_scan * MAX_SCANS + data[-2:])


def test_pillows_own_limit_is_neither_met_nor_changed(monkeypatch):
    pixels = scene(600, 400)
    files = [saved(pixels, name) for name in ("JPEG", "PNG", "TIFF", "BMP")]
    files.append(saved(pixels, "TIFF", compression="jpeg"))
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 100_000)
    assert {read_image(data).pixels.shape for data in files} == {pixels.shape}
    assert Image.MAX_IMAGE_PIXELS == 100_000


@pytest.mark.parametrize("name", NAMES)
def test_damaged_bytes_give_a_picture_or_a_refusal(name):
    chance = random.Random(name)
    sound = saved(scene(16, 16), name, exif=exif(6), icc_profile=display_p3())
    for _ in range(60):
        data = bytearray(sound)
        for _ in range(chance.randint(1, 4)):
            data[chance.randrange(min(len(data), chance.choice([64, 512, 9999])))] = (
                chance.randrange(256)
            )
        with contextlib.suppress(Error):
            pixels = read_image(data, max_pixels=100_000).pixels
            assert pixels.dtype == np.uint8
            assert 0 < pixels.size <= 400_000


def test_a_webp_cannot_hide_a_large_picture_behind_a_small_canvas():
    data = bytearray(saved(scene(), "WEBP", exif=exif(1)))
    data[24:30] = bytes(6)
    with pytest.raises(DamagedError, match="canvas"):
        probe(data)
