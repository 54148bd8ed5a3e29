"""How much an error counts: by level, for the eye, and by block, for a region of interest."""

import numpy as np

from bmmv.methods.paper_tools.arrays import Floats
from bmmv.methods.paper_tools.blocks import LEVELS
from bmmv.methods.paper_tools.pyramid import BLOCK_DEPTHS
from bmmv.sizes import Region

LEVEL_WEIGHTS = np.array([0.306685, 0.281492, 0.243702, 0.168122])
"""The paper's, from the lowest band to the finest."""

_REGION_GAIN = 4.0


def position_weights(tune: str) -> Floats:
    """The weight of each position in a block, with a mean of 1."""
    by_level = LEVEL_WEIGHTS if tune == "visual" else np.ones(LEVELS + 1)
    weights: Floats = by_level[BLOCK_DEPTHS]
    return weights / float(weights.mean())


def region_blocks(region: Region) -> Region:
    """The blocks that a region touches, and one more all round, for the filters' reach."""
    x, y, width, height = region.reduced(LEVELS)
    left, top = max(x - 1, 0), max(y - 1, 0)
    return Region(left, top, x + width + 1 - left, y + height + 1 - top)


def block_gains(rows: int, columns: int, region: Region | None) -> Floats:
    """How many times finer than the table each block is quantised. `region` is in blocks."""
    gains = np.ones((rows, columns, 1, 1))
    if region:
        x, y, width, height = region
        gains[y : y + height, x : x + width] = _REGION_GAIN
    return gains
