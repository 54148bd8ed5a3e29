"""Fits the model by which the encoder predicts SSIMULACRA 2, and so picks where a file ends."""

from collections.abc import Sequence
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import lsq_linear

import bmmv
from bench.common.scorer import Scorer
from bmmv.methods import default
from bmmv.methods.default.quality import score_clues
from bmmv.methods.interface import Pixels
from bmmv.options import TUNES


def train_quality(images: Sequence[Pixels]) -> None:
    """Prints the entries for SCORE_MODELS."""
    for tune in TUNES:
        clues, scores = [], []
        for index, image in enumerate(images):
            scorer = Scorer(image)
            for step in range(10 + index % 4, 34, 4):
                data, errors = _encode_to_step(image, tune, step)
                clues.append(score_clues(errors)[step])
                scores.append(scorer.score(bmmv.decode(data)))
        # No weight of a clue that grows with the step may be negative, so that quality is monotone.
        least = [-np.inf, -np.inf, 0.01] + [0] * (len(clues[0]) - 3)
        shortfalls = 100 - np.minimum(scores, 95)
        fit = lsq_linear(clues, np.log(shortfalls), (least, np.inf))
        spread = np.std(np.exp(fit.fun)) * 20
        print(f'"{tune}": {tuple(fit.x.round(3).tolist())},  # {spread:.1f} points off at 80')


def _encode_to_step(image: Pixels, tune: str, step: int) -> tuple[bytes, NDArray[np.float64]]:
    with patch.object(default, "step_for_quality", return_value=step) as asked:
        data = bmmv.encode(image, tune=tune)
    return data, asked.call_args.args[-1]
