"""Turns `quality` into the step at which a file ends. It aims at that SSIMULACRA 2 score."""

import numpy as np
from numpy.typing import NDArray

from bmmv.methods.default.coefficients import S2_LEVEL, STEPS

DEFAULT_QUALITY = 80
# Scores flatten out above this, so higher qualities divide the remaining steps evenly.
_LAST_AIMED = 92

# From `python bench/train quality FOLDER`: the weights of score_clues in log(100 - score).
SCORE_MODELS = {
    "visual": (0.348, 0.119, 0.01, 2.016, 0.0, 0.243, 0.0, 0.058),
    "psnr": (1.671, 0.125, 0.01, 1.146, 0.035, 0.142, 0.0, 0.252),
}


def score_clues(errors: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each step: 1, the size, the step and its root, and the log of each layer's error."""
    layers = np.vstack([errors[:S2_LEVEL], errors[S2_LEVEL:].sum(axis=0)])
    steps = np.arange(STEPS + 1)
    # The floors keep a small subject on a plain ground from being coded coarsely.
    floors = np.array([[1.0], [0.3], [0.1], [0.03]])
    layers = np.maximum.accumulate(layers, axis=1) + floors
    # Doublings of the side, within the 512 to 2,048 pixels that training saw.
    size = np.clip(len(errors) - 9, 0, 2)
    ones = np.ones(STEPS + 1)
    return np.vstack([ones, size * ones, steps / 16, np.sqrt(steps) / 4, np.log(layers)]).T


def step_for_quality(quality: int, tune: str, errors: NDArray[np.float64]) -> float:
    shortfalls = score_clues(errors) @ SCORE_MODELS[tune]
    aimed = np.interp(np.log(100 - min(quality, _LAST_AIMED)), shortfalls, np.arange(STEPS + 1))
    return float(aimed) * min(1, (100 - quality) / (100 - _LAST_AIMED))
