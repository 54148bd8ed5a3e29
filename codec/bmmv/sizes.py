"""Sizes and regions. A reduction is the number of times that each side is halved."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bmmv.errors import OptionError

SIZES = ("1/64", "1/16", "1/4", "full")
STAGE_REDUCTIONS = (3, 2, 1, 0)
MAX_REDUCTION = 15
MAX_SIDE = 1 << 20
MAX_PIXELS = 256_000_000

Pixels = NDArray[np.uint8]
"""Samples as (height, width, channels): grey, grey and alpha, RGB or RGBA."""


class Shape(NamedTuple):
    height: int
    width: int
    channels: int


class Region(NamedTuple):
    """A rectangle of pixels."""

    x: int
    y: int
    width: int
    height: int

    def reduced(self, reduction: int) -> "Region":
        """The pixels of a smaller size that this region touches."""
        left, top = self.x >> reduction, self.y >> reduction
        right = reduced_side(self.x + self.width, reduction)
        bottom = reduced_side(self.y + self.height, reduction)
        return Region(left, top, right - left, bottom - top)

    def clipped(self, width: int, height: int, option: str = "region") -> "Region":
        """The part of this region that is inside a picture."""
        if self.x >= width or self.y >= height:
            raise OptionError(f"{option} {tuple(self)} is outside the {width}x{height} picture")
        return Region(
            self.x, self.y, min(self.width, width - self.x), min(self.height, height - self.y)
        )


def reduced_side(side: int, reduction: int) -> int:
    return -(-side >> reduction)


def size_name(reduction: int) -> str:
    return f"1/{4**reduction}" if reduction else "full"


_REDUCTIONS = {size_name(reduction): reduction for reduction in range(MAX_REDUCTION + 1)}


def size_reduction(size: str, option: str = "size") -> int:
    """The reduction that a size names. `option` is the name that an error gives it."""
    if not isinstance(size, str) or size not in _REDUCTIONS:
        raise OptionError(
            f"{option} must be one of {', '.join(SIZES)}, or smaller by a power of four "
            f"(1/256, 1/1024, ...), not {size!r}"
        )
    return _REDUCTIONS[size]
