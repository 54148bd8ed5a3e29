"""Small good files of every kind, for the fuzzers to damage."""

from functools import cache
from itertools import product

import numpy as np

import bmmv
from tests.format.drawn import screen

MODES = (
    {"quality": 30},
    {"quality": 90, "tune": "psnr"},
    {"max_bytes": 400, "roi": (0, 0, 5, 3)},
    {"lossless": True},
    {"lossless": True, "roi": (0, 0, 2, 9)},
)
# A side past 1024 has several areas, and one past 2048 splits S1 too.
SHAPES = ((1, 1), (7, 5), (19, 33), (66, 41), (2, 1030), (1027, 3), (1, 2100), (131, 18), (9, 261))
# These get a sharp layer: the second with a photo in it, and the last with two sheets.
SCREEN_SIZES = ((83, 41), (144, 70), (33, 130), (2060, 10))
SCREEN_MODES = ({"quality": 30}, {"quality": 95}, {"lossless": True})


def picture(height, width, channels, seed=0):
    """Waves, an edge and a noisy patch, with alpha that reaches both ends."""
    y, x, channel = np.ogrid[:height, :width, :channels]
    pixels = 128 + 140 * np.sin(x / 23 + channel) * np.cos(y / 17) + 50 * (x > y)
    noise = np.random.default_rng(seed).normal(0, 40, pixels.shape)
    return np.clip(pixels + noise * ((x + y) % 400 < 12), 0, 255).astype(np.uint8)


def _pictures_and_modes():
    for index, (shape, mode) in enumerate(product(SHAPES, MODES)):
        yield picture(*shape, index % 4 + 1), mode
    for index, (size, mode) in enumerate(product(SCREEN_SIZES, SCREEN_MODES)):
        yield screen(*size, index % 4 + 1), mode


@cache
def specimens():
    files = []
    for index, (pixels, mode) in enumerate(_pictures_and_modes()):
        height, width, _ = pixels.shape
        file = bmmv.encode(pixels, threads=1, **mode)
        corner = (width * 3 // 4, height * 3 // 4, width, height)
        cuts = (
            bmmv.cut(file, size="1/4", max_bytes=200),
            bmmv.cut(file, region=corner),
            bmmv.cut(file, size="1/16") + bmmv.cut(file, have="1/16"),
            bmmv.cut(file, max_bytes=150) + bmmv.cut(file, region=corner) + file,
        )
        files += [file, cuts[index // 2 % 4]]
    return files
