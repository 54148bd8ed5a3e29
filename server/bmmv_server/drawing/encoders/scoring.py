"""How a written picture looks beside its pixels, and the lowest quality that looks good enough."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from bmmv.methods.interface import Pixels
from bmmv.score import ALL_SCALES_SIDE, Scorer
from bmmv_server.drawing.encoders.format import usual_quality
from bmmv_server.drawing.pixels import has_alpha

JUDGE_BYTES_PER_PIXEL = 90
JUDGED_PIXELS = 2_500_000
"""Of a larger picture, only bands that add up to about so many are scored."""
SHORTFALL = 0.5
"""A score this far under its aim has reached it."""

_BAND_ROWS = 128
_WINDOW = 1.2
"""A score up to this far over its aim ends the search. It is worth about 4% of the bytes."""


class Judge:
    """SSIMULACRA 2, for a picture of any size and with or without alpha."""

    def __init__(self, pixels: Pixels) -> None:
        self._grounds = (0, 255) if has_alpha(pixels) else (0,)
        self._scorers = [Scorer(_judged(pixels, ground)) for ground in self._grounds]

    def score(self, pixels: Pixels) -> float:
        """With alpha, the lower of the scores over black and over white."""
        pairs = zip(self._scorers, self._grounds, strict=True)
        return min(scorer.score(_judged(pixels, ground)) for scorer, ground in pairs)


def search(
    aim: float,
    score_at: Callable[[int], float],
    quality_by_score: Mapping[int, int],
    tries: int,
    start: int | None = None,
) -> int:
    """About the lowest quality that reaches the aim, or else the best one tried."""
    middle = aim + _WINDOW / 3
    wanted = usual_quality(middle, quality_by_score)
    quality, too_low, enough = start or round(wanted), 0, 101
    scores: dict[int, float] = {}
    while len(scores) < tries and enough - too_low > 1:
        quality = min(max(quality, too_low + 1), enough - 1)
        score = scores[quality] = score_at(quality)
        if -SHORTFALL <= score - aim <= _WINDOW:
            break
        too_low, enough = (quality, enough) if score < aim else (too_low, quality)
        if too_low in scores and enough in scores:
            ends = too_low, enough
            quality = round(float(np.interp(middle, [scores[end] for end in ends], ends)))
        else:
            # This picture's scores may rise more slowly than the usual ones, so the steps grow.
            step = abs(wanted - usual_quality(score, quality_by_score)) + len(scores) - 1
            quality += round(math.copysign(max(step, 1) * len(scores), aim - score))
    reaching = [quality for quality, score in scores.items() if score >= aim - SHORTFALL]
    return min(reaching) if reaching else max(scores, key=scores.__getitem__)


def _judged(pixels: Pixels, ground: int) -> Pixels:
    height, width, _ = pixels.shape
    bands = max(JUDGED_PIXELS // (width * _BAND_ROWS), 1)
    if height > (bands + 1) * _BAND_ROWS:
        centres = (height * (2 * band + 1) // (2 * bands) for band in range(bands))
        tops = (centre - _BAND_ROWS // 2 for centre in centres)
        pixels = np.concatenate([pixels[top : top + _BAND_ROWS] for top in tops])
    if has_alpha(pixels):
        alpha = pixels[..., -1:].astype(np.uint16)
        pixels = ((pixels[..., :-1] * alpha + ground * (255 - alpha) + 127) // 255).astype(np.uint8)
    # A small picture is judged as a pattern that repeats it, so that no scale is missing.
    padding = [(0, max(ALL_SCALES_SIDE - side, 0)) for side in pixels.shape[:2]]
    return np.pad(pixels, [*padding, (0, 0)], "symmetric")
