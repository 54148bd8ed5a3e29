"""Masks with smooth edges, which are 255 inside the shape."""

import math
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageChops

from bmmv_server.drawing.step import Size
from bmmv_server.options import Colour

_STRIP_ROWS = 128


def ellipse(size: Size) -> Image.Image:
    mask, (a, b) = np.empty(size[::-1], np.uint8), (size[0] / 2, size[1] / 2)
    x, ys = (np.arange(size[0]) + 0.5) / a - 1, (np.arange(size[1])[:, None] + 0.5) / b - 1
    for top in range(0, size[1], _STRIP_ROWS):
        y = ys[top : top + _STRIP_ROWS]
        radius = np.hypot(x, y).clip(1e-9)
        pixels_inside = (1 - radius) * radius / np.hypot(x / a, y / b).clip(1e-18)
        mask[top : top + _STRIP_ROWS] = np.rint((pixels_inside + 0.5).clip(0, 1) * 255)
    return Image.fromarray(mask)


def rounded_rectangle(size: Size, radii: Sequence[float]) -> Image.Image:
    """`radii` are those of the top left, top right, bottom left and bottom right."""
    mask = Image.new("L", size, 255)
    for (right, bottom), asked in zip(((0, 0), (1, 0), (0, 1), (1, 1)), radii, strict=True):
        if radius := min(round(asked), min(size) // 2):
            x, y = right * radius, bottom * radius
            quarter = ellipse((2 * radius, 2 * radius)).crop((x, y, x + radius, y + radius))
            mask.paste(quarter, (right * (size[0] - radius), bottom * (size[1] - radius)))
    return mask


def grown(mask: Image.Image, radius: int) -> Image.Image:
    """With round corners: each row of a disc is a copy of the mask, widened and moved."""
    wide, widened = np.array(mask), 0
    result = wide.copy()
    for rise in range(min(radius, mask.height - 1), -1, -1):
        while widened < int(math.sqrt(radius * (radius + 0.5) - rise * rise)):
            wide[:, 1:] = np.maximum(wide[:, 1:], wide[:, :-1])
            wide[:, :-1] = np.maximum(wide[:, :-1], wide[:, 1:])
            widened += 1
        rest = mask.height - rise
        np.maximum(result[rise:], wide[:rest], out=result[rise:])
        np.maximum(result[:rest], wide[rise:], out=result[:rest])
    return Image.fromarray(result)


def painted(mask: Image.Image, colour: Colour) -> Image.Image:
    layer = Image.new("RGBA", mask.size, colour)
    layer.putalpha(mask.point(lambda level: round(level * colour[3] / 255)))
    return layer


def cut_out(picture: Image.Image, mask: Image.Image, ground: Colour) -> Image.Image:
    """What lies outside the mask gives way to the ground."""
    shown = picture.convert("RGBA")
    if ground[3] == 0:
        shown.putalpha(ImageChops.multiply(shown.getchannel("A"), mask))
        return shown
    outside = Image.new("RGBA", picture.size, ground).convert("RGBa")
    result = Image.composite(shown.convert("RGBa"), outside, mask).convert("RGBA")
    return result if picture.has_transparency_data or ground[3] < 255 else result.convert("RGB")
