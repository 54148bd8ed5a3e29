"""The rate and the distortion of every step at one position of the blocks, from a histogram."""

import numpy as np

from bmmv.methods.paper_tools.arrays import Floats, Integers


def _steps() -> Integers:
    steps = list(range(129))
    while len(steps) < 256:
        steps.append(steps[-1] + steps[-1] // 24)
    return np.array(steps, np.int32)


STEPS = _steps()
"""What each entry of a table means: 1 to 128, then growing by a 24th. 0 drops a position."""


def quantise(coefficients: Floats, steps: Integers) -> Integers:
    """To the nearest multiple of the step."""
    return np.floor(coefficients / np.where(steps, steps, np.inf) + 0.5).astype(np.int32)


def costs(coefficients: Floats) -> tuple[Floats, Floats]:
    """For each of STEPS, the bits that the coefficients take and their squared error.

    With whole steps, a quantiser's cell is always a run of half-unit buckets. So one histogram,
    of counts and of sums, serves every step.
    """
    buckets = np.floor(2 * coefficients).astype(np.int64)
    first, last = int(buckets.min()), int(buckets.max())
    counts_below = np.append(0, np.bincount(buckets - first).cumsum())
    sums_below = np.append(0, np.bincount(buckets - first, coefficients).cumsum())

    # Every cell of every step, in one row.
    steps = STEPS[1:].astype(np.int64)
    lowest = (first + steps) // (2 * steps)
    cells = (last + steps) // (2 * steps) - lowest + 1
    starts = cells.cumsum() - cells
    values = np.arange(cells.sum()) + np.repeat(lowest - starts, cells)
    step = np.repeat(steps, cells)
    edges = (step * [2 * values - 1, 2 * values + 1] - first).clip(0, last - first + 1)
    counts, sums = np.diff(counts_below[edges], axis=0)[0], np.diff(sums_below[edges], axis=0)[0]

    entropy = np.add.reduceat(counts * np.log2(len(coefficients) / counts.clip(1)), starts)
    # The entropy of a handful of blocks is small at any step, but their digits must still be sent.
    digits = np.add.reduceat(counts * np.log2(1 + np.abs(values)), starts)
    centres = step * values
    removed = np.add.reduceat(centres * (2 * sums - counts * centres), starts)
    energy = np.sum(coefficients**2)
    return np.append(0, np.maximum(entropy, digits)), energy - np.append(0, removed)
