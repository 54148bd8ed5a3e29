"""The one bmmv file of an image, and what its prefixes score."""

import math
from collections.abc import Sequence

import bmmv
from bench.quality.reference import Reference, Score

_LONG_RATE = 3


def long_file(reference: Reference, rates: Sequence[float], tune: str = "visual") -> bytes:
    """Well past every rate, so that the encoder cannot suit the file to any of them."""
    budget = reference.budget(max(_LONG_RATE, 1.5 * max(rates)))
    return bmmv.encode(reference.pixels, max_bytes=budget, tune=tune, threads=1)


def prefix_score(reference: Reference, data: bytes, length: int) -> Score | None:
    """None for a prefix that ends inside the header."""
    try:
        return reference.score(bmmv.decode(data[:length], threads=1))
    except bmmv.TruncatedError:
        return None


def length_reaching(reference: Reference, data: bytes, ssimulacra2: float) -> int | None:
    """A prefix with that score, within half a percent of one without. None if the file lacks it."""

    def reaches(length: int) -> bool:
        return reference.scorer.score(bmmv.decode(data[:length], threads=1)) >= ssimulacra2

    short, long = bmmv.info(data).header_bytes, len(data)
    if not reaches(long):
        return None
    while long > short * 1.005 + 1:
        middle = max(short + 1, math.isqrt(short * long))
        short, long = (short, middle) if reaches(middle) else (middle, long)
    return long
