"""Encoder 1's model of the score, which stores need for ever."""

import numpy as np
from numpy.typing import NDArray

from bmmv.methods.default.coefficients import S2_LEVEL, STEPS

_WEIGHTS = {
    "visual": (0.348, 0.119, 0.01, 2.016, 0.0, 0.243, 0.0, 0.058),
    "psnr": (1.671, 0.125, 0.01, 1.146, 0.035, 0.142, 0.0, 0.252),
}


def first_shortfalls(tune: str, errors: NDArray[np.float64]) -> NDArray[np.float64]:
    """log(100 - score) after each step."""
    layers = np.vstack([errors[:S2_LEVEL], errors[S2_LEVEL:].sum(axis=0)])
    steps = np.arange(STEPS + 1)
    floors = np.array([[1.0], [0.3], [0.1], [0.03]])
    layers = np.maximum.accumulate(layers, axis=1) + floors
    size = np.clip(len(errors) - 9, 0, 2)
    ones = np.ones(STEPS + 1)
    clues = np.vstack([ones, size * ones, steps / 16, np.sqrt(steps) / 4, np.log(layers)]).T
    return clues @ _WEIGHTS[tune]
