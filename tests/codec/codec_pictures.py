"""Pictures for the codec's tests, and how to compare them."""

from functools import cache

import numpy as np
from PIL import Image
from skimage import data


@cache
def photo(width=160, height=120, channels=3):
    """A face; with alpha, inside a disc with a smooth edge."""
    image = Image.fromarray(data.astronaut()).resize((width, height), Image.Resampling.LANCZOS)
    colour = np.asarray(image.convert("RGB" if channels > 2 else "L"))
    if channels % 2:
        return colour
    y, x = np.ogrid[-1 : 1 : height * 1j, -1 : 1 : width * 1j]
    alpha = np.clip((0.85 - np.hypot(x, y)) * min(width, height) * 128, 0, 255)
    return np.dstack([colour, alpha.astype(np.uint8)])


def noise(width, height, channels, seed=0):
    """Never transparent enough for its colour to be replaced."""
    pixels = np.random.default_rng(seed).integers(4, 256, (height, width, channels), np.uint8)
    return pixels[:, :, 0] if channels == 1 else pixels


def psnr(first, second):
    error = np.mean((first.astype(float) - second) ** 2)
    return 10 * np.log10(255**2 / max(error, 1e-6))


def block_means(pixels, reduction):
    """Blocks at the edges are the means of the pixels that they have."""
    for axis in (0, 1):
        starts = np.arange(0, pixels.shape[axis], 1 << reduction)
        counts = np.add.reduceat(np.ones(pixels.shape), starts, axis)
        pixels = np.add.reduceat(pixels.astype(float), starts, axis) / counts
    return pixels


MODES = {
    "visual": {},
    "psnr": {"tune": "psnr", "quality": 70},
    "lossless": {"lossless": True},
    "roi": {"roi": (3, 2, 9, 7)},
    "lossless-roi": {"lossless": True, "roi": (3, 2, 9, 7)},
}
