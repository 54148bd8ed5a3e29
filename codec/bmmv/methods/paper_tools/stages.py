"""Finding the stages of a draft, by decoding its prefixes."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate

import numpy as np

from bmmv.methods.interface import Coded, Pixels, Shape
from bmmv.methods.paper_tools.blocks import LEVELS, crop, halve, pad_to_blocks
from bmmv.methods.paper_tools.budget import Draft
from bmmv.sizes import STAGE_REDUCTIONS

Decode = Callable[[Shape, bytes, Sequence[bytes], int], Pixels]

_WELL_SHOWN = 255**2 / 1000  # the squared error of 30 dB
_PRECISION = 1.15  # a stage may end this many times later than it must


def with_stages(pixels: Pixels, draft: Draft, decode: Decode) -> Coded:
    """A draft has a stream for each size, or one stream that serves them all."""
    shape = Shape(*pixels.shape)
    truths = _true_means(pixels)

    @cache
    def error(reduction: int, length: int) -> float:
        shown = decode(shape, *draft.prefix(length), reduction)
        difference = np.subtract(shown, truths[reduction], dtype=np.float32)
        return float(np.square(difference, out=difference).mean())

    def shortest(reduction: int, goal: float, low: int, high: int) -> int:
        if low == high or error(reduction, low) <= goal:
            return low
        while high > max(low * _PRECISION, low + 1):
            middle = max(math.isqrt(max(low, high // 64) * high), low + 1)
            if error(reduction, middle) <= goal:
                high = middle
            else:
                low = middle
        return high

    def marks(goal: float, limits: Sequence[int]) -> list[int]:
        found = [0]
        for reduction, limit in zip(STAGE_REDUCTIONS, limits, strict=False):
            found.append(shortest(reduction, goal, max(found[-1], min(limit, 1)), limit))
        return found[1:]

    finished = list(accumulate(map(len, draft.streams)))
    if len(draft.streams) == 1:
        finished = marks(error(0, draft.length), finished * LEVELS) + finished
    chunks = [(index, stream) for index, stream in enumerate(draft.streams) if stream]
    return Coded(draft.parameters, chunks, marks(_WELL_SHOWN, finished), finished)


def _true_means(pixels: Pixels) -> list[Pixels]:
    """The picture at each reduction."""
    truths = [pixels]
    planes = pad_to_blocks(np.moveaxis(pixels, 2, 0).astype(np.float64))
    for reduction in range(1, LEVELS + 1):
        planes = halve(planes)
        means = crop(planes, Shape(*pixels.shape), reduction)
        truths.append(np.moveaxis(means + 0.5, 0, 2).astype(np.uint8, order="C"))
    return truths
