"""A larger rectangle, with the picture at its centre."""

from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageFilter, ImageOps

from bmmv_server.drawing.step import Scene, Size, Step, filtered, reduced, scaled_size
from bmmv_server.options import Colour

_BLURRED_PIXELS, _BLUR = 128 * 128, 5
"""The blur is made small and then enlarged, so that it looks the same at every size."""


@dataclass(frozen=True)
class Canvas(Step):
    width: int
    height: int
    colour: Colour
    fill: str = "solid"

    def size(self, size: Size, scale: float) -> Size:
        return scaled_size((self.width, self.height), scale)

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        size = self.size(picture.size, scene.scale)
        across, down = size[0] - picture.width, size[1] - picture.height
        corner = across // 2, down // 2
        if self.fill == "solid":
            return on_colour(picture, size, corner, scene.ink(self.colour))
        if self.fill == "clamp":
            margins = [(max(spare // 2, 0), max(spare - spare // 2, 0)) for spare in (down, across)]
            samples = np.asarray(picture)
            samples = np.pad(samples, [*margins, (0, 0)][: samples.ndim], "edge")
            return Image.fromarray(samples[: size[1], : size[0]])
        small = ImageOps.fit(picture, reduced(size, _BLURRED_PIXELS))
        canvas = filtered(small, ImageFilter.GaussianBlur(_BLUR)).resize(size)
        canvas.paste(picture, corner)
        return canvas


def on_colour(picture: Image.Image, size: Size, corner: Size, colour: Colour) -> Image.Image:
    mode = "RGBA" if picture.has_transparency_data or colour[3] < 255 else "RGB"
    canvas = Image.new(mode, size, colour[: len(mode)])
    canvas.paste(picture, corner)
    return canvas
