"""Hue and saturation, and the pictures of one or two inks."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from bmmv.errors import OptionError
from bmmv_server.drawing.blend_modes import with_luminosity
from bmmv_server.drawing.step import Scene, Step, recoloured
from bmmv_server.options import Colour, colour, number, parse_colour, string

_GREY = np.array([[0.299, 0.587, 0.114]] * 3)
_SEPIA = np.array([[0.393, 0.769, 0.189], [0.349, 0.686, 0.168], [0.272, 0.534, 0.131]])
"""As in the filter of CSS."""
_LEVELS = np.linspace(0, 1, 256)[:, None]


def _two_colours(text: str, name: str) -> tuple[Colour, ...]:
    if text.count(",") != 1:
        raise OptionError(f"{name} must be two colours, such as 000080,fa8072, not {text!r}")
    return tuple(parse_colour(part, name) for part in text.split(","))


@dataclass(frozen=True)
class Colours(Step):
    group, switches = "Colour", 2

    sat: Annotated[float, number("Saturation. -100 is grey.", -100, 100)] = 0
    hue: Annotated[float, number("Shifts every hue, in degrees.", -360, 360)] = 0

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        # A turn about the axis of the greys.
        cos, sin = math.cos(math.radians(self.hue)), math.sin(math.radians(self.hue))
        across = np.array([[0, -1, 1], [1, 0, -1], [-1, 1, 0]]) / math.sqrt(3)
        turn = cos * np.eye(3) + sin * across + (1 - cos) / 3
        return _mixed(picture, (_GREY + (np.eye(3) - _GREY) * (1 + self.sat / 100)) @ turn)


@dataclass(frozen=True)
class Sepia(Step):
    group = "Colour"

    sepia: Annotated[float, number("The brown of an old print.", 0, 100)]

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        return _mixed(picture, np.eye(3) + (_SEPIA - np.eye(3)) * self.sepia / 100)


@dataclass(frozen=True)
class Monochrome(Step):
    group = "Colour"

    monochrome: Annotated[Colour, colour("The one hue. Its alpha is the strength.").also("mono")]

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        ink = np.array(scene.ink(self.monochrome)) / 255
        return _toned(picture, with_luminosity(ink[:3], _LEVELS), ink[3])


@dataclass(frozen=True)
class Duotone(Step):
    group = "Colour"

    duotone: Annotated[
        tuple[Colour, ...], string(_two_colours, "For black and for white.", "000080,fa8072")
    ]
    duotone_alpha: Annotated[float, number("Its strength.", 0, 100)] = 100

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        dark, light = (np.array(scene.ink(each)[:3]) / 255 for each in self.duotone)
        return _toned(picture, dark + (light - dark) * _LEVELS, self.duotone_alpha / 100)


def _mixed(picture: Image.Image, matrix: NDArray[np.floating]) -> Image.Image:
    rows = tuple(np.pad(matrix, [(0, 0), (0, 1)]).ravel().tolist())
    return recoloured(picture, lambda rgb: rgb.convert("RGB", rows))


def _toned(picture: Image.Image, inks: NDArray[np.floating], strength: float) -> Image.Image:
    """`inks` holds a colour for each level of grey."""
    table = np.rint(inks.T * 255).astype(int).ravel().tolist()
    return recoloured(
        picture,
        lambda rgb: Image.blend(rgb, rgb.convert("L").convert("RGB").point(table), strength),
    )
