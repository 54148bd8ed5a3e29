"""The weight map: busy blocks hide errors, so their coefficients can come later."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bmmv import native
from bmmv.methods.interface import Pixels
from bmmv.sizes import reduced_side
from bmmv.threads import Task, run_tasks

FLAT_VARIANCE = 0.01
"""A cell with less is of one colour."""
_CELL_SHIFT = 3
_MAX_WEIGHT = 4
# The doublings of activity in a block of an ordinary photo.
_MIDDLING = 7.5

Floats = NDArray[np.float32]


@dataclass(frozen=True)
class Masking:
    """Weights are in quarter octaves. A cell is 8x8 pixels, and its activity is a variance."""

    calm: float
    """The activity that even a flat cell is taken to have."""
    wide_share: float
    """How much the variance between the cells of its block adds."""
    pooling: float
    """A block's activity is its cells' mean to the minus this power: calm cells count most."""
    strength: float
    """The weight lost when activity doubles."""
    darkness: float
    """The weight lost when brightness doubles."""
    centring: float
    """The part of the image's mean weight that is taken off every block."""
    bend: float = 0
    """Gives weight back to the calmest and the busiest blocks, by the square of the doublings."""
    block_shift: int = 5


def weight_map(cells: Floats, masking: Masking) -> NDArray[np.int8]:
    side = 1 << masking.block_shift - _CELL_SHIFT
    cells = np.pad(cells, [(0, -len(cells) % side), (0, -cells.shape[1] % side), (0, 0)], "edge")
    rows, columns = len(cells) // side, cells.shape[1] // side
    by_block = cells.reshape(rows, side, columns, side, 2).transpose(4, 1, 3, 0, 2)
    means, variances = by_block.reshape(2, side * side, rows, columns)

    activity = masking.calm + variances
    # A flat cell beside an edge shows ringing, however much its block varies.
    activity += np.minimum(masking.wide_share * means.var(axis=0), 2 * activity)
    # In doublings. The constants below only put the weight of a calm, mid-grey block at 0.
    pooled = -np.log2((activity**-masking.pooling).mean(axis=0)) / masking.pooling
    weights = masking.strength * (6 - pooled)
    weights -= masking.darkness * np.log2((means.mean(axis=0) + 32) / 144)
    weights += masking.bend * ((pooled - _MIDDLING) ** 2 - 2)
    weights -= masking.centring * weights.mean()
    rounded: NDArray[np.int8] = np.rint(weights).clip(-_MAX_WEIGHT, _MAX_WEIGHT).astype(np.int8)
    return rounded


def measure_cells(pixels: Pixels, threads: int) -> Floats:
    """Each cell's mean luma and its variance."""
    height, width, channels = pixels.shape
    rows = reduced_side(height, _CELL_SHIFT)
    cells = np.empty((rows, reduced_side(width, _CELL_SHIFT), 2), np.float32)
    measure = partial(native.core().bmmv_measure_cells, pixels.ctypes.data, width, height, channels)
    edges = np.linspace(0, rows, threads + 1).astype(int).tolist()
    spans = pairwise(edges)
    run_tasks([Task(partial(measure, *span, cells.ctypes.data)) for span in spans], threads)
    return cells
