"""Quantising wavelet blocks with the best table for a target rate."""

import math

import numpy as np

from bmmv.methods.hvs_dp import programme, statistics
from bmmv.methods.paper_tools.arrays import Floats, Integers
from bmmv.methods.paper_tools.blocks import SIDE
from bmmv.methods.paper_tools.pyramid import from_blocks


class BlockQuantiser:
    """Takes blocks as (channels, rows, columns, 8, 8). The channels share one budget."""

    def __init__(self, blocks: Floats, weights: Floats) -> None:
        self._blocks = blocks
        costs = [
            statistics.costs(position)
            for channel in blocks
            for position in np.ascontiguousarray(channel.reshape(-1, SIDE * SIDE).T)
        ]
        self._bits, errors = np.array(costs).swapaxes(0, 1)
        self._errors = errors * np.tile(weights.ravel(), len(blocks))[:, None]

    def rate_for_step(self, step: float) -> float:
        """The target, in bits, at which a position of average weight gets about this step."""
        # The error is step²/12, and each further bit quarters it.
        error_per_bit = step**2 / 12 * math.log(4)
        return max(programme.rate_at_slope(self._bits, self._errors, error_per_bit), 1)

    def quantise(self, target_bits: float) -> tuple[Integers, Integers]:
        """The quantised pyramid, and the table as indices of STEPS."""
        table = programme.table_for(self._bits, self._errors, target_bits).reshape(-1, SIDE, SIDE)
        quantised = [
            statistics.quantise(channel, statistics.STEPS[steps])
            for channel, steps in zip(self._blocks, table, strict=True)
        ]
        return from_blocks(np.array(quantised)), table
