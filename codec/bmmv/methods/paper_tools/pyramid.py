"""Pyramids: arrays of (channels, height, width) with the lowest band at the top left.

Around it lie the three bands of each level, twice as large from one level to the next.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from bmmv.methods.paper_tools.blocks import LEVELS, SIDE

Scalar = TypeVar("Scalar", bound=np.generic)
Window = tuple[slice, slice, slice]


class Band(NamedTuple):
    depth: int
    """0 for the lowest band, then 1 for the coarsest details, and so on."""
    window: Window
    parent: Window | None


def bands(shape: tuple[int, ...], levels: int) -> Iterator[Band]:
    """Coarse to fine: LL, then HL, LH and HH of each level."""

    def window(depth: int, row: int, column: int) -> Window:
        height, width = (side >> levels << depth - 1 for side in shape[1:])
        top, left = row * height, column * width
        return slice(None), slice(top, top + height), slice(left, left + width)

    lowest = window(1, 0, 0)
    yield Band(0, lowest, None)
    for depth in range(1, levels + 1):
        for place in ((0, 1), (1, 0), (1, 1)):
            parent = window(depth - 1, *place) if depth > 1 else lowest
            yield Band(depth, window(depth, *place), parent)


def enlarge(planes: NDArray[Scalar], factor: int = 2) -> NDArray[Scalar]:
    """Repeat each sample along both sides."""
    return planes.repeat(factor, 2).repeat(factor, 1)


def to_blocks(pyramid: NDArray[Scalar], levels: int = LEVELS) -> NDArray[Scalar]:
    """Gather each tree into a small pyramid of its own: (channels, rows, columns, side, side)."""
    side = 1 << levels
    channels, height, width = pyramid.shape
    rows, columns = height // side, width // side
    blocks = np.empty((channels, rows, columns, side, side), pyramid.dtype)
    for band, in_block in _band_pairs(pyramid.shape, levels):
        span = in_block[1].stop - in_block[1].start
        parts = pyramid[band].reshape(channels, rows, span, columns, span)
        blocks[..., in_block[1], in_block[2]] = parts.swapaxes(2, 3)
    return blocks


def from_blocks(blocks: NDArray[Scalar]) -> NDArray[Scalar]:
    channels, rows, columns, side, _ = blocks.shape
    pyramid = np.empty((channels, rows * side, columns * side), blocks.dtype)
    for band, in_block in _band_pairs(pyramid.shape, side.bit_length() - 1):
        parts = blocks[..., in_block[1], in_block[2]].swapaxes(2, 3)
        pyramid[band] = parts.reshape(pyramid[band].shape)
    return pyramid


def _band_pairs(shape: tuple[int, ...], levels: int) -> Iterator[tuple[Window, Window]]:
    block = (1, 1 << levels, 1 << levels)
    for band, in_block in zip(bands(shape, levels), bands(block, levels), strict=True):
        yield band.window, in_block.window


BLOCK_DEPTHS = np.array(
    [[max(row, column).bit_length() for column in range(SIDE)] for row in range(SIDE)]
)
"""For each position in a block, the depth of its band."""
