"""A border, which is drawn over the picture's edges and does not change its size."""

from dataclasses import dataclass
from typing import Annotated

from PIL import Image, ImageChops

from bmmv.errors import OptionError
from bmmv_server.drawing.placing import laid_over
from bmmv_server.drawing.shapes import cut_out, painted, rounded_rectangle
from bmmv_server.drawing.step import CLEAR, Scene, Size, Step
from bmmv_server.options import Colour, length, parse_colour, radii, string


def _width_and_colour(text: str, name: str) -> tuple[float, Colour]:
    width, comma, colour = text.partition(",")
    if not comma:
        raise OptionError(f"{name} must be a width and a colour, such as 4,ff0000, not {text!r}")
    return length("").parse(width, f"{name}'s width"), parse_colour(colour, f"{name}'s colour")


@dataclass(frozen=True)
class Border(Step):
    group = "Trim and pad"

    border: Annotated[
        tuple[float, Colour], string(_width_and_colour, "Its width and colour.", "4,333333")
    ]
    border_left: Annotated[float | None, length("The width on the left.")] = None
    border_top: Annotated[float | None, length("The width at the top.")] = None
    border_right: Annotated[float | None, length("The width on the right.")] = None
    border_bottom: Annotated[float | None, length("The width at the bottom.")] = None
    border_radius: Annotated[tuple[float, ...], radii("Of its outer corners.")] = (0, 0, 0, 0)
    border_radius_inner: Annotated[tuple[float, ...], radii("Of its inner corners.")] = ()
    bg: Colour = CLEAR
    dpr: float = 1

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        unit = self.dpr * scene.scale
        ring = scene.once(self, lambda: self._ring(picture.size, unit))
        picture = laid_over(picture, painted(ring, scene.ink(self.border[1])))
        if not any(self.border_radius):
            return picture
        outline = rounded_rectangle(picture.size, [each * unit for each in self.border_radius])
        return cut_out(picture, outline, scene.ink(self.bg))

    def _ring(self, size: Size, unit: float) -> Image.Image:
        width = self.border[0]
        left, top, right, bottom = (
            round((width if side is None else side) * unit)
            for side in (self.border_left, self.border_top, self.border_right, self.border_bottom)
        )
        inner = self.border_radius_inner or [max(each - width, 0) for each in self.border_radius]
        hole = max(size[0] - left - right, 0), max(size[1] - top - bottom, 0)
        inside = Image.new("L", size)
        inside.paste(rounded_rectangle(hole, [each * unit for each in inner]), (left, top))
        return ImageChops.invert(inside)
