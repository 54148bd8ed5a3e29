"""Files to upload."""

import io
import itertools
import os
from functools import cache

import numpy as np
from PIL import Image
from skimage import data

_SEEDS = itertools.count()


def saved(pixels, format_name="png", **options):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, format_name, **options)
    return file.getvalue()


def opened(response):
    assert response.status_code == 200, response.text
    return Image.open(io.BytesIO(response.content))


@cache
def photo_pixels():
    """451x300."""
    return data.chelsea()


def photo():
    return saved(photo_pixels(), compress_level=1)


def noise(width=32, height=24, channels=3):
    """Different at each call, so that every test has images of its own."""
    random = np.random.default_rng(next(_SEEDS))
    return saved(random.integers(0, 256, (height, width, channels), np.uint8), compress_level=0)


def half_transparent():
    pixels = np.zeros((40, 60, 4), np.uint8)
    pixels[:, 30:] = (200, 30, 30, 255)
    return saved(pixels)


def files_of(folder, image_address):
    image_id = os.path.basename(image_address)
    return sorted(path for path in folder.rglob(f"*{image_id}*") if path.is_file())
