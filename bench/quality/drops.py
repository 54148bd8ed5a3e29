"""The most that PSNR ever falls from one prefix to a longer one."""

import math
from collections.abc import Iterable, Iterator
from statistics import fmean
from typing import NamedTuple

import bmmv
from bench.common.report import markdown_table
from bench.quality.prefixes import long_file
from bench.quality.reference import Reference, capped_psnr
from bench.quality.run import Run

_FIRST = 200
_GROWTH = 1.02


class Drop(NamedTuple):
    decibels: float
    start: int
    end: int


def report(run: Run) -> Iterator[str]:
    def measure(reference: Reference) -> Drop:
        return worst_drop(_curve(reference, long_file(reference, run.rates, "psnr")))

    drops = run.each(measure)
    worst, path = max(zip(drops, run.paths, strict=True))
    where = f"{path.stem}, {worst.start:,} to {worst.end:,} bytes" if worst.decibels else "–"
    row = [f"{worst.decibels:.3f}", where, f"{fmean(drop.decibels for drop in drops):.3f}"]
    yield f"With tune psnr, over prefixes from {_FIRST} bytes on, {_GROWTH - 1:.0%} apart."
    yield markdown_table(["Worst drop in dB", "Where", "Mean of each image's worst"], [row])


def worst_drop(curve: Iterable[tuple[int, float]]) -> Drop:
    """Measured from the best of all shorter prefixes, so that a slow slide counts whole."""
    worst, peak, peak_length = Drop(0, 0, 0), -math.inf, 0
    for length, decibels in curve:
        if decibels >= peak:
            peak, peak_length = decibels, length
        else:
            worst = max(worst, Drop(peak - decibels, peak_length, length))
    return worst


def _curve(reference: Reference, data: bytes) -> Iterator[tuple[int, float]]:
    decoder, fed = bmmv.Decoder(threads=1), 0
    while fed < len(data):
        length = min(len(data), max(_FIRST, int(fed * _GROWTH)))
        decoder.feed(data[fed:length])
        fed = length
        yield length, capped_psnr(reference.pixels, decoder.render())
