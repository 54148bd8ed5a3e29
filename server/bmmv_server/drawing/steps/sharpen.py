"""Unsharp masks: a fine one, and one with a radius of its own."""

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


@dataclass(frozen=True)
class UnsharpMask(Step):
    usm: Annotated[float, number("Sharpens edges, or below 0 softens them.", -100, 100)]
    usmrad: Annotated[float, number("The radius of usm, in pixels.", 0, 500)] = 2.5

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        percent = round(self.usm * (2.5 if self.usm > 0 else 1))
        return filtered(picture, ImageFilter.UnsharpMask(self.usmrad * scene.scale, percent, 0))
