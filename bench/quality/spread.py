"""How alike one `quality` of the photo coder looks across images, and whether more is better."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean, pstdev

import bmmv
from bench.common.report import markdown_table
from bench.quality.reference import Reference
from bench.quality.run import Run

QUALITIES = (1, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 100)


def report(run: Run) -> Iterator[str]:
    images = run.each(lambda reference: [_measure(reference, q) for q in (*QUALITIES, None)])
    rows = []
    for quality, column in zip((*QUALITIES, "default"), zip(*images, strict=True), strict=True):
        rates, scores = zip(*column, strict=True)
        figures = (fmean(scores), pstdev(scores), min(scores), max(scores))
        rows.append([str(quality), f"{fmean(rates):.3f}", *(f"{n:.1f}" for n in figures)])
    header = ["quality", "Bits per pixel", "SSIMULACRA 2", "Deviation", "Lowest", "Highest"]
    yield markdown_table(header, rows)
    steps = [step for image in images for step in pairwise(image[:-1])]
    shorter = sum(higher[0] < lower[0] for lower, higher in steps)
    worse = sum(higher[1] < lower[1] for lower, higher in steps)
    yield f"Of {len(steps)} steps up, {shorter} shortened a file and {worse} lowered a score."


def _measure(reference: Reference, quality: int | None) -> tuple[float, float]:
    # Version 1 has no sharp layer, whose scores stay far above a low quality.
    data = bmmv.encode(reference.pixels, quality=quality, format_version=1, threads=1)
    rate = 8 * len(data) / (reference.width * reference.height)
    return rate, reference.scorer.score(bmmv.decode(data, threads=1))
