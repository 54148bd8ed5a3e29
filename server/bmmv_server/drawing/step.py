"""What every edit is made of. The edits are in `steps/`, and `edits.py` lists them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Protocol, Self, TypeVar, cast

import numpy as np
from PIL import Image

from bmmv import gamut
from bmmv.methods.interface import Pixels
from bmmv.options import SRGB
from bmmv.sizes import Region
from bmmv_server.options import Colour, options_of

Size = tuple[int, int]
Pair = tuple[float, float]
Look = Callable[[Region, int, int], Pixels]
"""Gives a region of the image, scaled to a width and a height."""
Made = TypeVar("Made")

CENTRE = 0.5, 0.5
WHITE, BLACK, CLEAR = (255, 255, 255, 255), (0, 0, 0, 255), (255, 255, 255, 0)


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
    fill_with: str = "solid"
    """Or blur, or clamp, which repeats the picture's edges."""
    longest: int | None = None
    """A result with a longer side is scaled down."""
    least: Pair = 0, 0
    """The bounds of a crop's width and height. 0 leaves one open."""
    most: Pair = 0, 0
    angle: float = 0
    """Anticlockwise, in degrees."""
    pivots: bool = False
    """Whether all of a rotated picture shows. Otherwise it is enlarged to cover its frame."""
    pad: tuple[int, int, int, int] = 0, 0, 0, 0
    """Left, top, right and bottom. It counts towards the width and the height."""
    background: Colour = CLEAR


class Overlay(Protocol):
    """Another image, such as a watermark."""

    size: Size

    def drawn(self, frame: Frame, room: Size) -> Image.Image:
        """As RGBA, and scaled down if it would not fit in the room."""


@dataclass(frozen=True)
class Scene:
    """What a step knows beside the picture. All frames of an animation share one."""

    scale: float
    """Multiplies every length. It is under 1 where a limit has made the picture smaller."""
    colour_space: str
    overlays: Mapping[str, Overlay] = field(default_factory=dict)
    fonts: Path | None = None
    _made: dict["Step", Any] = field(default_factory=dict)

    def once(self, step: "Step", make: Callable[[], Made]) -> Made:
        """What the step made for the first frame."""
        if step not in self._made:
            self._made[step] = make()
        return cast(Made, self._made[step])

    def ink(self, colour: Colour) -> Colour:
        """A URL gives its colours in sRGB, as CSS does."""
        pixel = gamut.convert(np.array([[colour]], np.uint8), SRGB, self.colour_space)
        red, green, blue, alpha = pixel[0, 0].tolist()
        return red, green, blue, alpha


@dataclass(frozen=True)
class Edit:
    """Its fields are its options, and part of the cache's key.

    A field with no `Option` takes another's value by its name, such as `dpr` or `bg`.
    """

    group: ClassVar[str] = "Effects"
    """The heading that a form shows its options under."""
    switches: ClassVar[int] = 1
    """How many of its first options ask for the edit. The others only adjust it."""

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self | None:
        """From a parsed query, if that asks for it."""
        if not any(map(values.get, _option_names(cast(type, cls))[: cls.switches])):
            return None
        return cls(**{each.name: values[each.name] for each in fields(cls) if each.name in values})


@cache
def _option_names(edit: type) -> list[str]:
    return list(options_of(edit))


@dataclass(frozen=True)
class Step(Edit):
    """An edit of the scaled picture."""

    @property
    def overlay(self) -> str | None:
        """The path of another image, which `apply` then finds in the scene."""
        return None

    def ignored(self, fonts: Path | None) -> tuple[str, ...]:
        """Those of its options that it cannot follow, though it still draws."""
        return ()

    def size(self, size: Size, scale: float) -> Size:
        """Of what `apply` makes from a picture of this size."""
        return size

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        raise NotImplementedError


@dataclass(frozen=True)
class Finder(Edit):
    """An edit that looks at the image to choose what is shown, before it is scaled."""

    needs_detail: ClassVar[bool] = False
    """Whether it looks at, or may zoom in to, more detail than the result's size suggests."""

    @property
    def headers(self) -> Mapping[str, str]:
        return {}

    def find(self, region: Region, frame: Frame, window: Size, look: Look) -> tuple[Region, Frame]:
        """`window` is how much of the region the frame keeps."""
        raise NotImplementedError


def edited(picture: Image.Image, steps: Iterable[Step], scene: Scene) -> Image.Image:
    for step in steps:
        picture = step.apply(picture, scene)
    return picture


def scaled_size(size: Size, factor: float) -> Size:
    return max(1, round(size[0] * factor)), max(1, round(size[1] * factor))


def reduced(size: Size, most_pixels: int) -> Size:
    return scaled_size(size, min((most_pixels / (size[0] * size[1])) ** 0.5, 1))


def recoloured(picture: Image.Image, change: Callable[[Image.Image], Image.Image]) -> Image.Image:
    """`change` takes and gives RGB. Alpha stays as it is."""
    changed = change(picture.convert("RGB"))
    if picture.has_transparency_data:
        changed.putalpha(picture.getchannel("A"))
    return changed


def filtered(picture: Image.Image, kernel: Any) -> Image.Image:
    """With alpha premultiplied, or the colour under transparent pixels would spread into view."""
    premultiplied = {"LA": "La", "RGBA": "RGBa"}.get(picture.mode, picture.mode)
    return picture.convert(premultiplied).filter(kernel).convert(picture.mode)
