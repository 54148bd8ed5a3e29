"""Paths, bytes, files, arrays and Pillow images are all images."""

import gzip
import io
import os
import subprocess
import sys

import numpy as np
import pytest
from made_files import assert_shows, flat, noise, read, saved, scene
from PIL import Image

from bmmv.errors import Error, OptionError, UnsupportedError
from bmmv.reading import read_image


def test_every_way_to_give_a_file(tmp_path):
    data, path = saved(noise(), "PNG"), tmp_path / 'фото 写真 "1"\n.png'
    path.write_bytes(data)
    with path.open("rb") as file, gzip.open(io.BytesIO(gzip.compress(data))) as packed:
        for source in path, str(path), data, bytearray(data), io.BytesIO(data), file, packed:
            assert_shows(source, noise())


def test_a_pipe():
    outlet, inlet = os.pipe()
    with open(inlet, "wb") as file:
        file.write(saved(scene(), "PNG"))
    with open(outlet, "rb") as file:
        assert np.array_equal(read_image(file).pixels, scene())


def test_a_missing_file_is_both_kinds_of_error(tmp_path):
    with pytest.raises(FileNotFoundError, match="nothing") as caught:
        read_image(tmp_path / "nothing.jpg")
    assert isinstance(caught.value, Error)


def test_a_folder(tmp_path):
    with pytest.raises(UnsupportedError, match="folder"):
        read_image(tmp_path)


@pytest.mark.parametrize("source", [None, 3, [[1, 2]], io.StringIO("text")])
def test_other_objects(source):
    with pytest.raises(OptionError, match="an image must be"):
        read_image(source)


def test_a_plain_array_is_not_copied():
    for pixels in noise(), noise(channels=1)[..., 0]:
        assert np.shares_memory(read(pixels).pixels, pixels)


def test_a_view_of_an_array():
    assert_shows(noise()[::-1, ::2, ::-1], noise()[::-1, ::2, ::-1])


@pytest.mark.parametrize(
    "array",
    [np.zeros((4, 4)), np.zeros(4, "u1"), np.zeros((3, 8, 8), "u1"), np.zeros((0, 4), "u1")],
    ids=["float", "flat", "channels first", "empty"],
)
def test_other_arrays(array):
    with pytest.raises(UnsupportedError):
        read_image(array)


@pytest.mark.parametrize("mode", ["RGB", "RGBX", "P", "YCbCr", "HSV"])
def test_pillow_modes_of_colour(mode):
    assert_shows(Image.fromarray(flat(255, 0, 0)).convert(mode), flat(255, 0, 0), within=3)


@pytest.mark.parametrize("mode", ["RGBA", "RGBa", "LA", "La"])
def test_pillow_modes_with_alpha(mode):
    pixels = flat(*(200, 100, 50)[: len(mode) - 1], 128)
    assert_shows(Image.fromarray(pixels).convert(mode), pixels, within=1)


def test_a_bilevel_pillow_image():
    assert_shows(Image.new("1", (16, 16), 1), flat(255))


def test_a_pillow_image_is_read_as_the_caller_left_it():
    later = Image.fromarray(flat(0, 0, 255))
    image = Image.open(io.BytesIO(saved(scene(), "TIFF", save_all=True, append_images=[later])))
    image.seek(1)
    assert_shows(image, flat(0, 0, 255))
    image = Image.open(io.BytesIO(saved(scene(), "JPEG")))
    image.draft("RGB", (24, 16))
    assert read(image).pixels.shape == (16, 24, 3)
    image = Image.open(io.BytesIO(saved(flat(1, 2, 3), "PNG")))
    image.paste((7, 8, 9), (0, 0, 16, 16))
    assert_shows(image, flat(7, 8, 9))


def test_an_opened_pillow_image_stays_usable():
    image = Image.open(io.BytesIO(saved(noise(), "PNG")))
    read(image)
    assert np.array_equal(image, noise())


PEAK = """
import re, sys
from bmmv.reading import read_image
def peak():
    return int(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1]) * 1024
before = peak()
pixels = read_image(sys.argv[1]).pixels
print(*pixels.shape, (peak() - before) / (pixels.shape[0] * pixels.shape[1]))
"""


def test_a_220_megapixel_panorama_takes_little_more_than_its_pixels(tmp_path):
    """A flat JPEG is the same few bits over and over, so a large one is made from a small one."""
    data = saved(np.full((16, 44_000, 3), 90, np.uint8), "JPEG", restart_marker_rows=1)
    start = data.index(b"\xff\xda") + 14
    row = data[start : data.index(b"\xff\xd0", start)]
    head = data[:start].replace(
        b"\0\x10" + (44_000).to_bytes(2), b"\x13\x88" + (44_000).to_bytes(2)
    )
    rows = b"".join(row + bytes([0xFF, 0xD0 + number % 8]) for number in range(625))
    (tmp_path / "wide.jpg").write_bytes(head + rows[:-2] + b"\xff\xd9")
    command = [sys.executable, "-W", "error", "-c", PEAK, tmp_path / "wide.jpg"]
    *shape, bytes_a_pixel = subprocess.check_output(command, text=True).split()
    assert shape == ["5000", "44000", "3"]
    assert float(bytes_a_pixel) < 3.5
