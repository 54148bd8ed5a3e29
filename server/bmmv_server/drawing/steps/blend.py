"""Mixes a colour or another image into the picture, by one of the blend modes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
from PIL import Image

from bmmv.errors import OptionError
from bmmv_server.drawing.blend_modes import MODES
from bmmv_server.drawing.placing import aligned, alignment, corner_of, faded, laid_over, side_of
from bmmv_server.drawing.step import CENTRE, Frame, Scene, Size, Step, recoloured
from bmmv_server.options import (
    MAX_LENGTH,
    Colour,
    choice,
    colour,
    length,
    list_of,
    number,
    parse_colour,
    parse_path,
    path,
)

_STRIP_ROWS = 64
_MOST_OVERHANG = 4
"""An image is enlarged to at most so many times the picture's sides."""

_FIT = choice("How it meets blend-w and blend-h.", "clip", "max", "crop", "clamp", "scale")
_CROP = choice("What blend-fit=crop keeps.", "top", "bottom", "left", "right", "faces")


def _colour_or_path(text: str, name: str) -> Colour | str:
    try:
        return parse_colour(text, name)
    except OptionError:
        return parse_path(text, name).lstrip("/")


@dataclass(frozen=True)
class Blend(Step):
    group, switches = "Blend", 2

    blend: Annotated[Colour | str, path("An image's path, or a colour.", _colour_or_path)] = ""
    blend_color: Annotated[Colour | None, colour("A tint.").also("blend-clr", "blendclr")] = None
    blend_mode: Annotated[str, choice("As in CSS.", *MODES)] = "overlay"
    blend_alpha: Annotated[float, number("Its opacity.", 0, 100)] = 100
    blend_size: Annotated[str, choice("Gives the image the picture's size.", "inherit")] = ""
    blend_w: Annotated[float, length("Pixels, or up to 1 a fraction of the picture.")] = 0
    blend_h: Annotated[float, length("Pixels, or up to 1 a fraction of the picture.")] = 0
    blend_fit: Annotated[str, _FIT] = "clip"
    blend_crop: Annotated[tuple[str, ...], list_of(_CROP)] = ()
    blend_align: Annotated[tuple[str, ...], alignment("The centre by default.")] = ()
    blend_pad: Annotated[float, length("From the edges.")] = 0
    blend_x: Annotated[float | None, length("Its left edge.", -MAX_LENGTH)] = None
    blend_y: Annotated[float | None, length("Its top edge.", -MAX_LENGTH)] = None
    dpr: float = 1

    @property
    def overlay(self) -> str | None:
        return self.blend if self.blend and isinstance(self.blend, str) else None

    def ignored(self, fonts: Path | None) -> tuple[str, ...]:
        return ("blend-crop=faces",) if "faces" in self.blend_crop else ()

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        if tint := self.blend_color or (None if isinstance(self.blend, str) else self.blend):
            wash = faded(Image.new("RGBA", picture.size, scene.ink(tint)), self.blend_alpha)
            picture = recoloured(picture, lambda rgb: _blended(rgb, wash, self.blend_mode))
        if self.overlay:
            layer = scene.once(self, lambda: self._layer(picture.size, scene))
            picture = _blended(picture, layer, self.blend_mode)
        return picture

    def _layer(self, size: Size, scene: Scene) -> Image.Image:
        """The image in its place, on a transparent sheet of the picture's size."""
        image, unit = scene.overlays[str(self.overlay)], self.dpr * scene.scale
        width, height = side_of(self.blend_w, size[0], unit), side_of(self.blend_h, size[1], unit)
        fit = "fill" if self.blend_fit == "clamp" else self.blend_fit
        if not (width or height):
            width, height, fit = (
                (*size, "crop") if self.blend_size else (image.size[0] * unit, 0, fit)
            )
        frame = Frame(width, height, fit, focus=aligned(self.blend_crop, CENTRE), fill_with="clamp")
        across, down = (max(size[axis] * _MOST_OVERHANG, image.size[axis]) for axis in (0, 1))
        drawn = faded(image.drawn(frame, (across, down)), self.blend_alpha)
        align, at = aligned(self.blend_align, CENTRE), (self.blend_x, self.blend_y)
        x, y = corner_of(drawn.size, size, align, self.blend_pad, at, unit)
        return drawn.crop((-x, -y, size[0] - x, size[1] - y))


def _blended(picture: Image.Image, layer: Image.Image, mode: str) -> Image.Image:
    """Where the picture is transparent, the layer shows as it is."""
    if mode == "normal":
        return laid_over(picture, layer)
    under, mixed = np.asarray(picture.convert("RGBA")), np.array(layer)
    for row in range(0, picture.height, _STRIP_ROWS):
        rows = slice(row, row + _STRIP_ROWS)
        base, top = under[rows] / np.float32(255), mixed[rows, :, :3] / np.float32(255)
        top += (MODES[mode](base[..., :3], top).clip(0, 1) - top) * base[..., 3:]
        mixed[rows, :, :3] = np.rint(top * 255)
    return laid_over(picture, Image.fromarray(mixed))
