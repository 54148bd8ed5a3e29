"""Finds the stage marks from the errors that the survey of the coefficients predicts."""

import math

import numpy as np
from numpy.typing import NDArray

from bmmv.methods.default.coefficients import S2_LEVEL
from bmmv.methods.default.order import Order
from bmmv.sizes import STAGE_REDUCTIONS

_STAGE_ERROR = 255**2 / 1000
"""The mean squared error at 30 dB."""
_ROUNDING_ERROR = 1 / 12
# Encoder 1 alone lets a finished 1/64 picture keep this many times the error of the whole, to stay
# within this share of the bytes.
_THUMBNAIL_LEEWAY, _THUMBNAIL_SHARE = 2.5, 0.11


def stage_marks(
    errors: NDArray[np.float64], order: Order, length: int, lossless: bool, encoder: int
) -> tuple[list[int], list[int]]:
    """Where each size shows well, and where it is finished, in `length` bytes of chunk data."""
    errors = errors.copy()
    # Until S2 is first placed, the three finest levels keep all of their error.
    errors[:S2_LEVEL, order.first_fine_step + 1 :] = errors[:S2_LEVEL, -1:]
    # In the order of the file; a size's error is that of the levels above it.
    positions = order.positions[::-1]
    curves = [errors[reduction:].sum(axis=0)[::-1] for reduction in STAGE_REDUCTIONS]
    reached = np.searchsorted(positions, length) + 1
    final_error = max(np.interp(length, positions[:reached], curves[-1][:reached]), _ROUNDING_ERROR)

    def first_within(curve: NDArray[np.float64], error: float) -> int:
        step = int(np.argmax(curve <= error))
        if curve[step] > error:
            return length
        if step == 0:
            return 0
        share = (curve[step - 1] - error) / (curve[step - 1] - curve[step])
        start, stop = positions[step - 1 : step + 1]
        return min(math.ceil(start + share * (stop - start)), length)

    ends = [first_within(curve, _STAGE_ERROR) for curve in curves]
    if lossless:
        return ends, [length] * len(ends)
    finished = [first_within(curve, final_error) for curve in curves]
    if encoder == 1:
        nearly = first_within(curves[0], final_error * _THUMBNAIL_LEEWAY)
        finished[0] = min(finished[0], max(nearly, int(length * _THUMBNAIL_SHARE)))
    return ends, finished
