"""A larger rectangle, with the picture at its centre."""

from dataclasses import dataclass

from PIL import Image

from bmmv_server.drawing.step import Scene, Size, Step
from bmmv_server.options import Colour


@dataclass(frozen=True)
class Canvas(Step):
    width: int
    height: int
    colour: Colour

    def size(self, size: Size, scale: float) -> Size:
        return max(1, round(self.width * scale)), max(1, round(self.height * scale))

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        width, height = self.size(picture.size, scene.scale)
        mode = "RGBA" if picture.has_transparency_data or self.colour[3] < 255 else "RGB"
        canvas = Image.new("RGBA", (width, height), scene.ink(self.colour)).convert(mode)
        canvas.paste(picture, ((width - picture.width) // 2, (height - picture.height) // 2))
        return canvas
