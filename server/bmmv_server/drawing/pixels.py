"""A picture is an array of 1 to 4 channels, and a Pillow image while it is edited or written."""

import numpy as np
from PIL import Image

from bmmv.methods.interface import Pixels


def as_image(pixels: Pixels) -> Image.Image:
    return Image.fromarray(pixels[:, :, 0] if pixels.shape[2] == 1 else pixels)


def as_pixels(image: Image.Image) -> Pixels:
    return np.atleast_3d(np.asarray(image))


def has_alpha(pixels: Pixels) -> bool:
    return pixels.shape[2] in (2, 4)


def without_idle_alpha(pixels: Pixels) -> Pixels:
    is_idle = has_alpha(pixels) and pixels[..., -1].min() == 255
    return np.ascontiguousarray(pixels[..., :-1]) if is_idle else pixels
