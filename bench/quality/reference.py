"""An original image, against which decoded pictures are scored."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from bench.common.images import load
from bench.common.package_scorer import PackageScorer
from bmmv.compare.scores import psnr
from bmmv.methods.interface import Pixels
from bmmv.score import Scorer


class Score(NamedTuple):
    psnr: float
    ssimulacra2: float

    def __str__(self) -> str:
        return f"{self.psnr:.2f} / {self.ssimulacra2:.1f}"


class Reference:
    def __init__(self, path: Path, use_package: bool = False) -> None:
        self.name = path.stem
        self.pixels = load(path)
        self.height, self.width, _ = self.pixels.shape
        self.scorer = PackageScorer(self.pixels) if use_package else Scorer(self.pixels)
        shape_and_scorer = f"{self.pixels.shape} {type(self.scorer).__name__}".encode()
        self.fingerprint = hashlib.sha256(shape_and_scorer + self.pixels.tobytes()).hexdigest()

    def budget(self, rate: float) -> int:
        """The bytes of a file at `rate` bits per pixel."""
        return max(1, int(rate * self.width * self.height / 8))

    def score(self, decoded: Pixels) -> Score:
        decoded = np.atleast_3d(decoded)
        return Score(capped_psnr(self.pixels, decoded), self.scorer.score(decoded))


def capped_psnr(original: Pixels, decoded: Pixels) -> float:
    """At most 60 dB, so that one exact picture does not decide a mean."""
    return min(psnr(original, decoded), 60)


def mean_score(scores: Sequence[Score | None]) -> Score | None:
    """None unless every image has a score: a mean of the easy ones would flatter."""
    known = [score for score in scores if score]
    return Score(*map(fmean, zip(*known, strict=True))) if len(known) == len(scores) else None


def mean_text(scores: Sequence[Score | None]) -> str:
    return str(mean_score(scores) or f"{sum(map(bool, scores))} of {len(scores)} fit")
