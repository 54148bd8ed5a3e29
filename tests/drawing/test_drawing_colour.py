"""Display P3 is kept in renditions and on request, and is otherwise clipped to sRGB."""

import numpy as np
import pytest
from drawing_rig import file_of, opened, pixels_of, whole

import bmmv
from bmmv import gamut
from bmmv.reading import read_image
from bmmv_server.drawing.steps.canvas import Canvas

P3 = "display-p3"
GREEN_BEYOND_SRGB = (20, 220, 40)


@pytest.fixture(scope="module", params=["jpeg", "png"])
def vivid(request, subject_of):
    pixels = np.full((128, 192, 3), GREEN_BEYOND_SRGB, np.uint8)
    return subject_of(file_of(pixels, request.param, icc_profile=gamut.display_p3_profile()))


def is_near(pixels, colour, within=6):
    return np.abs(pixels[..., :3].reshape(-1, 3).mean(axis=0) - colour).max() <= within


@pytest.mark.parametrize("size", [{"width": 150}, {"width": 24}, {"size": "1/4"}])
@pytest.mark.parametrize("name", ["jpeg", "webp", "avif", "png", "jxl"])
def test_a_preview_keeps_wide_colour_only_on_request(vivid, name, size):
    kept = vivid.preview(name, colour_space=P3, **size)
    assert is_near(read_image(kept, colour_space=P3).pixels, GREEN_BEYOND_SRGB)
    clipped = vivid.preview(name, **size)
    assert is_near(pixels_of(clipped), (0, 224, 0), within=15)
    assert name == "jxl" or not opened(clipped).info.get("icc_profile")


def test_a_rendition_keeps_wide_colour(vivid):
    body = vivid.preview("bmmv", width=150)
    assert bmmv.info(body).colour_space == P3
    assert is_near(bmmv.decode(body, colour_space=P3), GREEN_BEYOND_SRGB)


def test_a_colour_in_the_address_is_srgb(vivid):
    recipe = whole(vivid, 48, 32, steps=[Canvas(48, 48, (255, 0, 0, 255))], colour_space=P3)
    assert is_near(pixels_of(vivid.draw(recipe))[0], (234, 51, 35))
