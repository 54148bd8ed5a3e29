"""Pictures for the codec's tests, and how to compare them."""

from functools import cache

import numpy as np
from PIL import Image, ImageDraw
from skimage import data

from bmmv.header import Header
from bmmv.versions import Feature

PHOTO_ON_SCREEN = (110, 94, 90, 90)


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


@cache
def screen(width=320, height=200, channels=3):
    """Smoothed letters under a title bar, and a photo if there is room. With alpha, no ground."""
    image = Image.new("RGBA", (width, height), (250, 250, 245, 255 * (channels % 2)))
    pen, words = ImageDraw.Draw(image), "Any prefix of a file is a picture. "
    pen.rectangle((0, 0, width, 11), (30, 90, 200))
    for line, y in enumerate(range(9, height, 22)):
        ink = (20, 20, 30) if line % 3 else (200, 40, 20)
        pen.text((12, y), words[line % 9 :] + words * (width // 200), ink, font_size=13)
    if min(width, height) >= 200:
        image.paste(Image.fromarray(photo(90, 90)), PHOTO_ON_SCREEN[:2])
    return np.asarray(image.convert(("L", "LA", "RGB", "RGBA")[channels - 1]))


def has_sharp_layer(file):
    return Feature.SHARP_LAYER in Header.parse(file).features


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
