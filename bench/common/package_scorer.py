"""SSIMULACRA 2 by the `ssimulacra2` package, which checks `bmmv.score`."""

from bmmv.compare.scores import ssimulacra2
from bmmv.score import Samples, as_rgb


class PackageScorer:
    def __init__(self, reference: Samples) -> None:
        self._reference = as_rgb(reference)

    def score(self, distorted: Samples) -> float:
        return ssimulacra2(self._reference, as_rgb(distorted))
