"""Fits the weights by which the encoder tells a block of a photo from one of text or graphics."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from bench.common.images import image_paths, load
from bench.common.report import markdown_table
from bmmv.methods.interface import Pixels
from bmmv.sharp.classifier import WEIGHTS, Weights, measure_blocks

Floats = NDArray[np.float64]

_PER_LOGIT = 4096
# A calmer block costs few bytes either way, and a sky looks just like a gradient.
_LEAST_CONTRAST = 8
# The encoder divides some terms by 32, which is exact for a weight of 32.
_PROBE = 32


def screens_without_photos(folder: Path) -> list[Pixels]:
    """Every block of these counts as graphic, so the shop pages of bench/screens are left out."""
    return [load(path, keep_alpha=True) for path in image_paths(folder) if "shop" not in path.stem]


def train_classifier(photos: Sequence[Pixels], screens: Sequence[Pixels]) -> None:
    """Prints WEIGHTS, and how many blocks they and the present ones get wrong."""
    of_photos, of_screens = block_terms(photos), block_terms(screens)
    fitted = fit_weights(of_photos, of_screens)
    rows = [
        [
            name,
            f"{np.mean(of_photos @ weights < 0):.1%}",
            f"{np.mean(of_screens @ weights >= 0):.1%}",
        ]
        for name, weights in {"Present": WEIGHTS, "Fitted": fitted}.items()
    ]
    print(f"WEIGHTS = Weights{tuple(fitted)}\n")
    print(markdown_table(["Wrong blocks", "In photos", "In screens"], rows))
    blocks = np.vstack([of_photos, of_screens])
    print(
        f"\nThey agree on {np.mean((blocks @ WEIGHTS < 0) == (blocks @ fitted < 0)):.1%} of blocks."
    )


def block_terms(images: Sequence[Pixels]) -> Floats:
    """A row for each block with some detail, with what each weight is multiplied by."""
    probes = [Weights(*row) for row in (_PROBE * np.eye(len(WEIGHTS), dtype=int)).tolist()]
    rows = []
    for pixels in images:
        traits = measure_blocks(np.ascontiguousarray(pixels), 1)
        terms = np.dstack([traits.weighted_sum(probe) for probe in probes])
        rows.append(terms[traits.contrast >= _LEAST_CONTRAST] / _PROBE)
    return np.concatenate(rows)


def fit_weights(of_photos: Floats, of_screens: Floats) -> Weights:
    """Logistic regression, in which the two kinds count equally however many blocks each has."""
    scales = np.abs(np.vstack([of_photos, of_screens])).mean(axis=0)
    kinds = of_photos / scales, -of_screens / scales

    def cost(weights: Floats) -> tuple[float, Floats]:
        loss = sum(np.logaddexp(0, -kind @ weights).mean() for kind in kinds)
        return loss, -np.sum([expit(-kind @ weights) @ kind / len(kind) for kind in kinds], axis=0)

    fit = minimize(cost, np.zeros(len(scales)), jac=True)
    return Weights(*np.rint(fit.x / scales * _PER_LOGIT).astype(int).tolist())
