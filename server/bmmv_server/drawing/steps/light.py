"""Curves that change each channel's levels: by hand, or chosen for the picture."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from bmmv_server.drawing.step import Scene, Step
from bmmv_server.options import flag, number

_LEVELS = np.linspace(0, 1, 256)
_STOPS, _GAMMA = 3, 2.2
_CLIPPED, _MOST_TRIMMED = 0.002, 0.2
"""The fraction of the pixels that enhancing may clip at each end, and of the range at each end."""
_MIDDLE_GREY = 0.46

_amount = partial(number, least=-100, most=100)


@dataclass(frozen=True)
class Light(Step):
    group, switches = "Colour", 7

    exp: Annotated[float, _amount("Exposure. 100 is three stops.")] = 0
    bri: Annotated[float, _amount("Brightness, from black to white.")] = 0
    con: Annotated[float, _amount("Contrast.")] = 0
    gam: Annotated[float, _amount("Gamma: lightens or darkens the middle tones.")] = 0
    high: Annotated[float, _amount("Below 0, darkens the highlights.")] = 0
    shad: Annotated[float, _amount("Above 0, lightens the shadows.")] = 0
    invert: Annotated[bool, flag("Gives the negative.").also("inv")] = False

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        levels = (_LEVELS * 2 ** (self.exp / 100 * _STOPS / _GAMMA) + self.bri / 100).clip(0, 1)
        contrast = 1 + self.con / (50 if self.con > 0 else 100)
        levels = (0.5 + (levels - 0.5) * contrast).clip(0, 1) ** 3 ** (-self.gam / 100)
        levels += levels * (1 - levels) * (self.shad * (1 - levels) + self.high * levels) / 100
        return _curved(picture, 1 - levels if self.invert else levels)


@dataclass(frozen=True)
class Enhance(Step):
    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self | None:
        return cls() if "enhance" in values.get("auto", ()) else None

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        # A curve for each frame would flicker.
        return _curved(picture, scene.once(self, lambda: _best_curve(picture)))


def _best_curve(picture: Image.Image) -> NDArray[np.float64]:
    """Stretches the tones over the whole range, and moves their median towards middle grey."""
    shown = picture.getchannel("A") if picture.has_transparency_data else None
    counts = np.reshape(picture.convert("RGB").histogram(shown), (3, 256)).sum(axis=0).cumsum()
    dark, median, bright = _LEVELS[
        np.searchsorted(counts, counts[-1] * np.array([_CLIPPED, 0.5, 1 - _CLIPPED]))
    ]
    dark, bright = min(dark, _MOST_TRIMMED), max(bright, 1 - _MOST_TRIMMED)
    median = np.clip((median - dark) / (bright - dark), 0.01, 0.99)
    exponent = np.clip((np.log(_MIDDLE_GREY) / np.log(median)) ** 0.5, 0.7, 1.1)
    return np.asarray(((_LEVELS - dark) / (bright - dark)).clip(0, 1) ** exponent)


def _curved(picture: Image.Image, levels: NDArray[np.float64]) -> Image.Image:
    curve = np.rint(levels * 255).astype(int).tolist()
    bands = picture.getbands()
    return picture.point([n for band in bands for n in (range(256) if band == "A" else curve)])
