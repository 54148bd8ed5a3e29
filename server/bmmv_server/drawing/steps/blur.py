"""A Gaussian blur."""

from dataclasses import dataclass
from typing import Annotated

from PIL import Image, ImageFilter

from bmmv_server.drawing.step import Scene, Step, filtered
from bmmv_server.options import number


@dataclass(frozen=True)
class Blur(Step):
    blur: Annotated[float, number("Five times the blur's deviation in pixels.", 0, 2000)]

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        return filtered(picture, ImageFilter.GaussianBlur(self.blur / 5 * scene.scale))
