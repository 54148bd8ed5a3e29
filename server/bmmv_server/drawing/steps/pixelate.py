"""Square blocks of one colour."""

from dataclasses import dataclass
from typing import Annotated

from PIL import Image

from bmmv_server.drawing.step import Scene, Step
from bmmv_server.options import number


@dataclass(frozen=True)
class Pixelate(Step):
    px: Annotated[float, number("The side of a block, in pixels.", 0, 100)]
    dpr: float = 1

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        side = max(round(self.px * self.dpr * scene.scale), 1)
        shown = 0, 0, picture.width / side, picture.height / side
        return picture.reduce(side).resize(picture.size, Image.Resampling.NEAREST, shown)
