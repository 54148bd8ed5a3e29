"""How far down the bit planes an encode goes to fill a budget."""

import numpy as np
from numpy.typing import NDArray

from bmmv.methods.default.coefficients import PASSES, PLANES, STEPS, Coefficients

# Past this, streams give up their working memory one by one, and so cannot be taken further.
_MOST_RESIDENT_PIXELS = 12_000_000
# Measured on photos at 1 bit a pixel, where the estimate is then within a tenth.
_BITS_TO_FIND = 4.1
_ESTIMATE_MARGIN = 1.1


def code_to_depth(
    coefficients: Coefficients, last_step: int, max_bytes: int | None, pixels: int
) -> int:
    """Codes through `last_step`, or the step that fills `max_bytes`, and returns which."""
    if max_bytes is None:
        coefficients.code(last_step, release=True)
        return last_step
    resident = pixels <= _MOST_RESIDENT_PIXELS
    estimates, step = _estimated_bytes(coefficients), STEPS
    aim = max_bytes / _ESTIMATE_MARGIN if resident else max_bytes * _ESTIMATE_MARGIN
    while True:
        step = max(min(int((estimates >= aim).sum()) - 1, step - 1), last_step)
        coefficients.code(step, release=not resident)
        # A stream that has found nothing is not placed in the file.
        awake = coefficients.first_steps[:, None] >= np.arange(STEPS + 1)
        totals = (coefficients.ends * awake).sum(axis=0)
        if totals[step] >= max_bytes:
            return int(np.flatnonzero(totals >= max_bytes)[-1])
        if step == last_step:
            return step
        estimates *= (totals[step] + 1) / (estimates[step] + 1)


def _estimated_bytes(coefficients: Coefficients) -> NDArray[np.float64]:
    found = coefficients.surveys[:, 0].sum(axis=0)
    significant = np.cumsum(found[::-1])[::-1]
    bits = np.cumsum((_BITS_TO_FIND * found + significant - found)[::-1])[::-1]
    return np.asarray(np.interp(np.arange(STEPS + 1) / PASSES, np.arange(PLANES), bits / 8))
