"""The arithmetic that every dialect frames a picture with."""

import math

from bmmv.sizes import Region


def rounded(value: float) -> int:
    """Halves go up, as in a browser's Math.round."""
    return math.floor(value + 0.5)


def window(region: Region, size: tuple[int, int], focus: tuple[float, float]) -> Region:
    """The part of this size whose centre is nearest the focus, given as shares of the sides."""

    def start(share: float, whole: int, kept: int) -> int:
        return min(max(math.floor(share * whole - kept / 2), 0), whole - kept)

    x, y = start(focus[0], region.width, size[0]), start(focus[1], region.height, size[1])
    return Region(region.x + x, region.y + y, *size)
