"""Margins round the picture. The framer makes room for them."""

from dataclasses import dataclass

from PIL import Image

from bmmv_server.drawing.step import Scene, Size, Step
from bmmv_server.drawing.steps.canvas import on_colour
from bmmv_server.options import Colour


@dataclass(frozen=True)
class Pad(Step):
    left: int
    top: int
    right: int
    bottom: int
    colour: Colour

    def size(self, size: Size, scale: float) -> Size:
        across, down = (self.left + self.right) * scale, (self.top + self.bottom) * scale
        return size[0] + round(across), size[1] + round(down)

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        corner = round(self.left * scene.scale), round(self.top * scene.scale)
        return on_colour(
            picture, self.size(picture.size, scene.scale), corner, scene.ink(self.colour)
        )
