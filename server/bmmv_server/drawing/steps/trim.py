"""Cuts away a plain margin, such as the white round a product."""

import math
from dataclasses import dataclass
from functools import reduce
from typing import Annotated, cast

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from PIL import Image, ImageChops

from bmmv.methods.interface import Pixels
from bmmv.sizes import Region
from bmmv_server.drawing.pixels import as_image
from bmmv_server.drawing.step import Finder, Frame, Look, Size, reduced
from bmmv_server.options import Colour, choice, colour, number

_MOST_PIXELS = 16_000_000
"""A larger image is judged at this size."""
_BLOCK = 8

_MODE = choice("Cuts away a plain margin.", "auto", "color", "alpha", "colorunlessalpha")


@dataclass(frozen=True)
class Trim(Finder):
    group, needs_detail = "Trim and pad", True

    trim: Annotated[str, _MODE]
    trim_color: Annotated[Colour | None, colour("For color. By default, the top left's.")] = None
    trim_tol: Annotated[float, number("For color: how many levels may differ.", 0, 255)] = 0
    trim_md: Annotated[float, number("For auto: how many levels may differ.", 0, 255)] = 11
    trim_sd: Annotated[float, number("For auto: how much a line may vary.", 0, 255)] = 10
    trim_alpha: Annotated[float, number("For alpha: the most that counts as clear.", 0, 255)] = 0
    trim_pad: Annotated[float, number("Pixels of the margin to keep.", -200, 200)] = 0

    def find(self, region: Region, frame: Frame, window: Size, look: Look) -> tuple[Region, Frame]:
        sample = as_image(look(region, *reduced(region[2:], _MOST_PIXELS))).convert("RGBA")
        columns, rows = self._content(sample)
        if not (columns.any() and rows.any()):
            return region, frame
        x, width = self._span(columns, region.width)
        y, height = self._span(rows, region.height)
        return Region(region.x + x, region.y + y, width, height), frame

    def _content(self, picture: Image.Image) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which columns and rows of an RGBA picture are no margin."""
        alpha = np.asarray(picture.getchannel("A"))
        if self.trim == "alpha" or (self.trim == "colorunlessalpha" and alpha.min() < 255):
            return _lines(alpha > self.trim_alpha)
        corners = [cast(Colour, picture.getpixel((x, y))) for y in (0, -1) for x in (0, -1)]
        if self.trim != "auto":
            return _lines(_distance(picture, self.trim_color or corners[0]) > self.trim_tol)
        distance = _distance(picture, sorted(corners)[2])
        # Noise is seldom two pixels square. A thin line shows in how much its row varies.
        far = distance > self.trim_md
        pairs = far & (np.roll(far, 1, 0) | np.roll(far, -1, 0))
        columns, rows = _lines(pairs & (np.roll(pairs, 1, 1) | np.roll(pairs, -1, 1)))
        columns |= distance.std(0, np.float32) > self.trim_sd
        rows |= distance.std(1, np.float32) > self.trim_sd
        return columns & ~_ringing(distance.max(0)), rows & ~_ringing(distance.max(1))

    def _span(self, content: NDArray[np.bool_], whole: int) -> Size:
        found, scale = np.flatnonzero(content), whole / len(content)
        start, end = math.floor(found[0] * scale), math.ceil((found[-1] + 1) * scale)
        pad = max(round(self.trim_pad), -((end - start - 1) // 2))
        start, end = max(start - pad, 0), min(end + pad, whole)
        return start, end - start


def _ringing(peaks: Pixels) -> NDArray[np.bool_]:
    """The faint lines that a JPEG leaves beside a strong edge, within one of its blocks."""
    nearby = sliding_window_view(np.pad(peaks, _BLOCK), 2 * _BLOCK + 1).max(axis=1)
    return np.asarray(peaks < nearby // 5)


def _lines(content: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    return np.asarray(content.any(axis=0)), np.asarray(content.any(axis=1))


def _distance(picture: Image.Image, ground: Colour) -> Pixels:
    """The largest difference in any channel. A colour counts only as far as it shows."""

    def of_channel(channel: int) -> Image.Image:
        own, weight = ground[channel], 255 if channel == 3 else ground[3]
        return picture.getchannel(channel).point(lambda level: abs(level - own) * weight // 255)

    return np.asarray(reduce(ImageChops.lighter, map(of_channel, range(4))))
