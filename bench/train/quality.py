"""Fits the model by which the encoder predicts SSIMULACRA 2, and so picks where a file ends."""

from collections.abc import Iterator, Sequence
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps
from scipy.optimize import lsq_linear

import bmmv
from bench.train.photo_coder import encode_levels
from bmmv.methods import default
from bmmv.methods.default.quality import GROWING_CLUES, score_clues
from bmmv.methods.interface import Pixels
from bmmv.options import TUNES
from bmmv.score import Scorer

RENDITIONS = ((240, 160), (360, 300), (720, 480), (1100, 800))


def train_quality(images: Sequence[Pixels]) -> None:
    """Prints the entries for SCORE_MODELS."""
    for tune in TUNES:
        clues, scores = [], []
        for index, picture in enumerate(_with_renditions(images)):
            scorer = Scorer(picture)
            for step in range(8 + index % 5, 39, 5):
                data, by_step = _encode_to_step(picture, tune, step)
                # The model need not hold where no quality aims.
                if 0 < (score := scorer.score(bmmv.decode(data, threads=1))) < 94:
                    clues.append(by_step[step])
                    scores.append(score)
        # No weight of a clue that grows with the step may be negative, so that quality is monotone.
        least = np.where(np.arange(len(clues[0])) < GROWING_CLUES, 0, -np.inf)
        least[0] = 0.01
        fit = lsq_linear(clues, np.log(np.subtract(100, scores)), (least, np.inf))
        spread = np.std(np.exp(fit.fun)) * 20
        print(f'"{tune}": {tuple(fit.x.round(3).tolist())},  # {spread:.1f} points off at 80')


def _with_renditions(images: Sequence[Pixels]) -> Iterator[Pixels]:
    """A reduced photo has more detail in each pixel than any camera gives."""
    for image in images:
        yield image
        for size in RENDITIONS:
            if size[0] < image.shape[1]:
                yield np.asarray(
                    ImageOps.fit(Image.fromarray(image), size, Image.Resampling.LANCZOS)
                )


def _encode_to_step(image: Pixels, tune: str, step: int) -> tuple[bytes, NDArray[np.float64]]:
    with (
        patch.object(default, "step_for_quality", return_value=step),
        patch.object(default, "score_clues", wraps=score_clues) as asked,
    ):
        data = encode_levels(image, tune=tune)
    return data, score_clues(*asked.call_args.args)
