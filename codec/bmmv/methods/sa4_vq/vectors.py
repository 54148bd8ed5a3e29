"""Vectors of 21: a block's 1 + 4 + 16 coefficients in one of the three directions."""

import numpy as np

from bmmv.methods.paper_tools.arrays import Floats
from bmmv.methods.paper_tools.blocks import SIDE
from bmmv.methods.paper_tools.pyramid import bands, from_blocks, to_blocks

DIRECTIONS = 3
LENGTH = 21
SCALES = (range(1), range(1, 5), range(5, LENGTH))
"""The components of each scale, coarse to fine."""


def _positions() -> list[list[int]]:
    block = np.arange(SIDE * SIDE).reshape(1, SIDE, SIDE)
    details = [block[band.window][0] for band in bands(block.shape, len(SCALES))][1:]
    # LH is read by columns, so that an edge has the same codeword whichever way it runs.
    return [
        [int(position) for band in details[direction::DIRECTIONS] for position in band.ravel(order)]
        for direction, order in enumerate(("C", "F", "C"))
    ]


_POSITIONS = np.array(_positions())


def from_pyramid(pyramid: Floats) -> tuple[Floats, Floats]:
    """The lowest band, and the vectors as (channels, blocks, direction, component)."""
    blocks = to_blocks(pyramid)
    return blocks[..., 0, 0].copy(), blocks.reshape(len(blocks), -1, SIDE * SIDE)[..., _POSITIONS]


def to_pyramid(lowest: Floats, vectors: Floats, levels: int) -> Floats:
    """The pyramid of the lowest band and the first `levels` scales."""
    side = 1 << levels
    blocks = np.empty((*lowest.shape, side, side))
    blocks[..., 0, 0] = lowest
    rows, columns = np.divmod(_POSITIONS[:, : vectors.shape[-1]], SIDE)
    blocks[..., rows, columns] = vectors.reshape(*lowest.shape, *vectors.shape[2:])
    return from_blocks(blocks)
