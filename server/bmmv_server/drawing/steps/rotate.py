"""A rotation by any angle. The framer chooses its size."""

import math
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageOps

from bmmv_server.drawing.step import Pair, Scene, Size, Step, scaled_size

_MARGIN = 2
"""The reach of the bicubic filter."""


@dataclass(frozen=True)
class Rotate(Step):
    angle: float
    """Anticlockwise, in degrees."""
    width: int
    height: int
    pivots: bool

    def size(self, size: Size, scale: float) -> Size:
        return scaled_size((self.width, self.height), scale)

    def zoom(self, picture: Pair, result: Pair) -> float:
        """At which the picture just fits in the result if it pivots, and else just covers it."""
        if self.pivots:
            return float(np.divide(result, bounds(picture, self.angle)).min())
        return float(np.divide(bounds(result, self.angle), picture).max())

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        size = self.size(picture.size, scene.scale)
        zoom = self.zoom(picture.size, size)
        if self.pivots:  # A transparent margin smooths the slanted edges.
            picture = ImageOps.expand(picture.convert("RGBA"), _MARGIN)
        cos, sin = (each(math.radians(self.angle)) / zoom for each in (math.cos, math.sin))
        x = (picture.width - cos * size[0] + sin * size[1]) / 2
        y = (picture.height - sin * size[0] - cos * size[1]) / 2
        matrix = cos, -sin, x, sin, cos, y
        return picture.transform(size, Image.Transform.AFFINE, matrix, Image.Resampling.BICUBIC)


def bounds(size: Pair, angle: float) -> Pair:
    """Of a rectangle, once it is rotated."""
    cos, sin = abs(math.cos(math.radians(angle))), abs(math.sin(math.radians(angle)))
    return size[0] * cos + size[1] * sin, size[0] * sin + size[1] * cos
