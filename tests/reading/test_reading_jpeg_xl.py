"""JPEG XL, bare or boxed, with alpha, depth, orientation and colour space."""

import imagecodecs
import numpy as np
import pytest
from made_files import assert_shows, exif, flat, jpeg_with, read, saved, scene, to_light

from bmmv.errors import DamagedError, LimitError
from bmmv.reading import inspect, probe, read_image
from bmmv_server.drawing.encoders import jpeg_xl
from bmmv_server.drawing.encoders.format import Writing


def jxl(samples, **options):
    return imagecodecs.jpegxl_encode(samples, lossless=True, effort=1, **options)


@pytest.mark.parametrize("boxed", [False, True])
@pytest.mark.parametrize("channels", [[0], [0, 1], [0, 1, 2], [0, 1, 2, 1]])
def test_every_number_of_channels(channels, boxed):
    pixels = np.ascontiguousarray(scene()[..., channels]) | 1
    assert_shows(jxl(pixels, usecontainer=boxed), pixels)


def test_deep_samples():
    # imagecodecs marks deep samples as linear light.
    linear = np.rint(to_light(scene() / 255) * 65535).astype(np.uint16)
    assert np.abs(read(jxl(linear)).pixels.astype(int) - scene()).max() <= 2


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_recompressed_jpeg_is_upright(orientation):
    jpeg = jpeg_with(saved(scene(), "JPEG"), 0xE1, exif(orientation))
    assert_shows(imagecodecs.jpegxl_encode_jpeg(jpeg), read(jpeg).pixels, within=12)


@pytest.mark.parametrize("quality", [None, 95])
def test_display_p3(quality):
    data = jpeg_xl.write(flat(20, 220, 40), Writing(quality or 100, not quality, "display-p3"))
    assert inspect(data).colour_space == "display-p3"
    picture = read_image(data, colour_space="auto")
    assert picture.colour_space == "display-p3"
    assert np.abs(picture.pixels.astype(int) - (20, 220, 40)).max() <= 4


def test_every_shorter_prefix_is_damaged():
    data = jxl(scene(), usecontainer=True)
    for length in range(12, len(data), 7):
        with pytest.raises(DamagedError):
            read_image(data[:length])


def test_the_limit_holds_before_decoding():
    with pytest.raises(LimitError):
        probe(jxl(scene())[:40], max_pixels=10)
