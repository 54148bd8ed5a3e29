"""Turns `quality` into the step at which a file ends. It aims at that SSIMULACRA 2 score."""

import numpy as np
from numpy.typing import NDArray

from bmmv.methods.default.coefficients import STEPS
from bmmv.methods.default.errors_left import errors_left
from bmmv.methods.default.masking import FLAT_VARIANCE, Floats
from bmmv.methods.interface import Shape

DEFAULT_QUALITY = 80
# Scores flatten out above this, so higher qualities divide the remaining steps evenly.
_LAST_AIMED = 92
_MOST_CELLS = 1500
# Of luma's error. Without it a grey photo, which training hardly saw, ends 6 points short of 50.
_LEAST_CHROMA = 0.015
# By this step the score has long passed 0, so the cells need not be followed further.
_LAST_MASKED_STEP = 48

# From `python bench/train quality`: the weights of score_clues in log(100 - score).
SCORE_MODELS = {
    "visual": (0.79, 0.68, 0.089, 0.055, 0.0, 0.149, 2.025, 0.028, -0.076, -0.37),
    "psnr": (1.054, 0.0, 0.089, 0.056, 0.028, 0.148, 2.824, 0.045, -0.112, -0.197),
}
GROWING_CLUES = 6
"""The first so many clues grow with the step, and the others stay the same."""


def score_clues(shape: Shape, surveys: NDArray[np.float64], cells: Floats) -> NDArray[np.float64]:
    """A row for each step, from the survey of the coefficients and from the picture's cells."""
    pixels = shape.width * shape.height
    chroma = errors_left(surveys, pixels * shape.channels, chroma_only=True)
    luma = (errors_left(surveys, pixels * shape.channels) - chroma).clip(0)
    means, variances = cells.reshape(-1, 2).T
    sample = slice(None, None, len(means) // _MOST_CELLS | 1)
    # The measure takes the cube root of the light, which magnifies what happens in the dark.
    in_the_dark = variances[sample] * 144 / (means[sample] + 16)
    steps = np.arange(STEPS + 1)
    # The floors keep a small subject on a plain ground from being coded coarsely.
    growing = [
        steps / 16,
        np.sqrt(steps) / 4,
        np.log(luma[0] + 0.1),
        np.log(np.maximum(chroma[:2].sum(axis=0), _LEAST_CHROMA * luma[:2].sum(axis=0)) + 0.1),
        _masked_errors(variances[sample], variances[sample], 8),
        _masked_errors(variances[sample], in_the_dark, 1),
    ]
    # Doublings of the side from 512 pixels, within the sizes that training saw.
    size = np.clip(np.log2(pixels) / 2 - 9, -1.5, 2)
    coarse_contrast = np.log(luma[3, -1] + 1)
    fixed = np.array([1, size, coarse_contrast, np.mean(variances < FLAT_VARIANCE)])
    return np.vstack(
        [np.maximum.accumulate(growing, axis=1), np.outer(fixed, np.ones(STEPS + 1))]
    ).T


def _masked_errors(variances: Floats, seen: Floats, spread: float) -> NDArray[np.float64]:
    """For each step, the log of the cells' mean loss of structure, as SSIM would roughly find it.

    A cell loses all of its variance while that is below the step's noise, and the noise once it is
    above. `seen` is its variance to the eye, which also hides the loss.
    """
    steps = np.arange(0, _LAST_MASKED_STEP + 1, 2)
    noise = spread * 2 ** (steps[:, None] / 2 - 10)
    losses = noise / (variances + noise) * (seen / (seen + 100))
    logs = np.log(losses.mean(axis=1) + 0.001)
    return np.asarray(np.interp(np.arange(STEPS + 1), steps, logs))


def step_for_quality(quality: int, shortfalls: NDArray[np.float64]) -> float:
    """`shortfalls` has log(100 - score) after each step."""
    aimed = np.interp(np.log(100 - min(quality, _LAST_AIMED)), shortfalls, np.arange(STEPS + 1))
    return float(aimed) * min(1, (100 - quality) / (100 - _LAST_AIMED))
