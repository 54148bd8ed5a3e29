"""What every edit is made of. The edits are in `steps/`, and `edits.py` lists them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np
from PIL import Image

from bmmv import gamut
from bmmv.methods.interface import Pixels
from bmmv.options import SRGB
from bmmv.sizes import Region
from bmmv_server.options import Colour

Size = tuple[int, int]
Pair = tuple[float, float]
Look = Callable[[Region, int, int], Pixels]
"""Gives a region of the image, scaled to a width and a height."""

CENTRE = 0.5, 0.5
WHITE = 255, 255, 255, 255


class Frame(NamedTuple):
    """The size and shape that a URL asks for, in any dialect."""

    width: float = 0
    """In pixels of the result. 0 leaves it open."""
    height: float = 0
    fit: str = "clip"
    """As imgix names it."""
    ratio: float | None = None
    focus: Pair = CENTRE
    """What a crop keeps, as fractions of the region's sides."""
    zoom: float = 1
    mirror: bool = False
    turns: int = 0
    fill: Colour = WHITE
    longest: int | None = None
    """A result with a longer side is scaled down."""


class Scene(NamedTuple):
    """What a step knows beside the picture."""

    scale: float
    """Multiplies every length. It is under 1 where a limit has made the picture smaller."""
    colour_space: str

    def ink(self, colour: Colour) -> Colour:
        """A URL gives its colours in sRGB, as CSS does."""
        pixel = gamut.convert(np.array([[colour]], np.uint8), SRGB, self.colour_space)
        red, green, blue, alpha = pixel[0, 0].tolist()
        return red, green, blue, alpha


@dataclass(frozen=True)
class Step:
    """An edit of the scaled picture. Its fields are its options, and part of the cache's key."""

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self | None:
        """From a parsed query, which asks for the step with the first of its options."""
        names = [field.name for field in fields(cls)]
        given = {name: values[name] for name in names if name in values}
        return cls(**given) if given.get(names[0]) else None

    def size(self, size: Size, scale: float) -> Size:
        """Of what `apply` makes from a picture of this size."""
        return size

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        raise NotImplementedError


@dataclass(frozen=True)
class Finder:
    """An edit that looks at the image to choose what is shown, before it is scaled."""

    def find(self, region: Region, frame: Frame, window: Size, look: Look) -> tuple[Region, Frame]:
        """`window` is how much of the region the frame keeps."""
        raise NotImplementedError


def filtered(picture: Image.Image, kernel: Any) -> Image.Image:
    """With alpha premultiplied, or the colour under transparent pixels would spread into view."""
    premultiplied = {"LA": "La", "RGBA": "RGBa"}.get(picture.mode, picture.mode)
    return picture.convert(premultiplied).filter(kernel).convert(picture.mode)
