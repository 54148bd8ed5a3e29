"""Shows only a shape of the picture: an ellipse, round corners, or what is white in an image."""

from dataclasses import dataclass
from typing import Annotated

from PIL import Image, ImageChops

from bmmv_server.drawing.shapes import cut_out, ellipse, rounded_rectangle
from bmmv_server.drawing.step import CLEAR, Frame, Scene, Size, Step
from bmmv_server.options import Colour, colour, parse_path, radii, string

_SHAPES = ("ellipse", "corners")
_USUAL_RADIUS = 0.2
"""As a fraction of the shorter side."""


def _shape_or_path(text: str, name: str) -> str:
    return text.lower() if text.lower() in _SHAPES else "/" + parse_path(text, name).lstrip("/")


@dataclass(frozen=True)
class Mask(Step):
    group = "Faces and masks"

    mask: Annotated[str, string(_shape_or_path, "ellipse, corners, or an image's path.", "ellipse")]
    corner_radius: Annotated[tuple[float, ...], radii("Of mask=corners, in pixels.")] = ()
    mask_bg: Annotated[Colour | None, colour("Outside the mask.")] = None
    bg: Colour = CLEAR
    dpr: float = 1

    @property
    def overlay(self) -> str | None:
        return None if self.mask in _SHAPES else self.mask[1:]

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        shape = scene.once(self, lambda: self._shape(picture.size, scene))
        return cut_out(picture, shape, scene.ink(self.mask_bg or self.bg))

    def _shape(self, size: Size, scene: Scene) -> Image.Image:
        if self.overlay is not None:
            image = scene.overlays[self.overlay].drawn(Frame(*size, "scale"), size)
            return ImageChops.multiply(image.convert("L"), image.getchannel("A"))
        if self.mask == "ellipse":
            return ellipse(size)
        given = [radius * self.dpr * scene.scale for radius in self.corner_radius]
        return rounded_rectangle(size, given or [min(size) * _USUAL_RADIUS] * 4)
