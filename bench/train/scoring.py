"""The figure that tuning climbs."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

import bmmv
from bench.common.scorer import Scorer
from bmmv.methods.interface import Pixels

RATES = (0.25, 0.5, 1.0)
# A point is dearer at a high rate: these make each rate count by the bytes that a point is worth.
RATE_WEIGHTS = (0.27, 0.32, 0.41)
# Some credit for PSNR keeps the search from giving up whatever SSIMULACRA 2 does not see.
POINTS_PER_DECIBEL = 0.5


class Jury:
    def __init__(self, images: Sequence[Pixels]) -> None:
        self._scorers = [(image, Scorer(image)) for image in images]

    def scores(self) -> NDArray[np.float64]:
        """Mean SSIMULACRA 2 and PSNR at each rate, for prefixes in the default tuning."""
        rows = []
        for image, scorer in self._scorers:
            lengths = [int(rate * image.shape[0] * image.shape[1] / 8) for rate in RATES]
            data = bmmv.encode(image, max_bytes=int(lengths[-1] * 1.05), threads=1)
            decoder = bmmv.Decoder(threads=1)
            for start, stop in zip([0, *lengths], lengths, strict=False):
                decoder.feed(data[start:stop])
                picture = decoder.render()
                errors = np.subtract(picture, image, dtype=np.float32).ravel()
                decibels = 10 * np.log10(255**2 / max(errors @ errors / errors.size, 0.5))
                rows.append((scorer.score(picture), decibels))
        means: NDArray[np.float64] = np.reshape(rows, (-1, len(RATES), 2)).mean(axis=0).T
        return means

    def merit(self) -> float:
        points, decibels = self.scores() @ RATE_WEIGHTS
        return float(points + POINTS_PER_DECIBEL * decibels)
