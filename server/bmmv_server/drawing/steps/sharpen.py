"""An unsharp mask."""

from dataclasses import dataclass
from typing import Annotated

from PIL import Image, ImageFilter

from bmmv_server.drawing.step import Scene, Step, filtered
from bmmv_server.options import number


@dataclass(frozen=True)
class Sharpen(Step):
    sharp: Annotated[float, number("Sharpens fine detail.", 0, 100)]

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        return filtered(picture, ImageFilter.UnsharpMask(1, round(self.sharp * 2.5), threshold=0))
