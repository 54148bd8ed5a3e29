"""What a tuning saves on one picture, by each of the five judges."""

from collections.abc import Sequence
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray

import bmmv
from bench.common.judges import Panel
from bench.train.photo_coder import encode_levels
from bmmv.methods.default.tuning import TUNINGS, Tuning
from bmmv.methods.interface import Pixels

# What a judge's points are worth in bytes is read from prefixes this much longer and shorter.
_SPAN = 1.18
# One picture on which a judge goes astray must not decide the fit.
_MOST_SAVED = 0.6


def savings(
    picture: Pixels, length: int, present: Tuning, tried: Sequence[Tuning]
) -> NDArray[np.float64]:
    """A row for each of `tried` and a column for each judge: the logarithm of the bytes that the
    present tuning needs to be as good, over `length`."""

    def prefix(tuning: Tuning, count: float) -> Pixels:
        with patch.dict(TUNINGS, visual=tuning, graphic=tuning):
            data = encode_levels(picture, max_bytes=int(count * 1.3))
        return bmmv.decode(data[: int(count)], threads=1)

    pictures = [prefix(present, length * _SPAN**power) for power in (-1, 0, 1)]
    pictures += [prefix(tuning, length) for tuning in tried]
    shorter, same, longer, *others = (v.merits() for v in Panel(picture).judge(pictures))
    slope = np.maximum(longer - shorter, 1e-3) / (2 * np.log(_SPAN))
    return np.asarray(np.clip((np.array(others) - same) / slope, -_MOST_SAVED, _MOST_SAVED))
