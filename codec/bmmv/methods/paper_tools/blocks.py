"""The grid of 8×8 blocks: padding to it, means over it, and cropping from it."""

import numpy as np

from bmmv.methods.interface import Shape
from bmmv.methods.paper_tools.arrays import Floats
from bmmv.sizes import reduced_side

LEVELS = 3
SIDE = 1 << LEVELS


def block_grid(shape: Shape) -> tuple[int, int]:
    """The rows and columns of blocks that cover a picture."""
    return reduced_side(shape.height, LEVELS), reduced_side(shape.width, LEVELS)


def pad_to_blocks(planes: Floats) -> Floats:
    """Repeat the last row and column up to whole blocks."""
    _, height, width = planes.shape
    if height % SIDE == width % SIDE == 0:
        return planes
    return np.pad(planes, ((0, 0), (0, -height % SIDE), (0, -width % SIDE)), "edge")


def halve(planes: Floats, times: int = 1) -> Floats:
    """The means of square blocks with a side of 2**times."""
    for _ in range(times):
        rows = planes[:, ::2] + planes[:, 1::2]
        planes = (rows[:, :, ::2] + rows[:, :, 1::2]) / 4
    return planes


def crop(planes: Floats, shape: Shape, reduction: int) -> Floats:
    return planes[
        :, : reduced_side(shape.height, reduction), : reduced_side(shape.width, reduction)
    ]
