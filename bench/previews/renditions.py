"""Renditions beside AVIFs that were made from the original for the same width."""

import hashlib
from collections.abc import Iterator, Sequence
from statistics import geometric_mean

import numpy as np

import bmmv
from bench.common.cache import remembered
from bench.common.report import markdown_table
from bench.previews.subjects import Subject, opened
from bmmv.compare.peers import AVIF
from bmmv.methods.interface import Pixels
from bmmv.score import Scorer

_AVIF_QUALITIES = (48, 63, 78)


def report(subjects: Sequence[Subject], widths: Sequence[int]) -> Iterator[str]:
    rows, every = [], []
    for width in widths:
        figures = [_measure(each, width) for each in subjects if width < each.facts.width]
        every += figures
        if figures:
            rows.append(_row(f"{width:,}", figures))
    yield markdown_table(
        [
            "Width",
            "Photos",
            "Bytes over AVIF at equal score",
            "At equal PSNR",
            "Score at `quality=75`",
            "Score of `.avif?quality=100`",
        ],
        [*rows, _row("All", every)],
    )


def _row(name: str, figures: Sequence[Sequence[float]]) -> list[str]:
    by_score, by_psnr, scores, finest = zip(*figures, strict=True)
    ratios = (f"{geometric_mean(column):.2f}" for column in (by_score, by_psnr))
    spans = (f"{np.mean(s):.1f} ({min(s):.1f} to {max(s):.1f})" for s in (scores, finest))
    return [name, str(len(figures)), *ratios, *spans]


def _measure(subject: Subject, width: int) -> list[float]:
    body = subject.preview("bmmv", width=width, quality=75)
    pixels = bmmv.decode(body, threads=1)
    reference = subject.reference(pixels.shape[1], pixels.shape[0])
    scorer = Scorer(reference)

    def judged(pixels: Pixels) -> list[float]:
        error = np.mean(np.square(pixels - reference.astype(np.float32)))
        return [scorer.score(pixels), float(10 * np.log10(255**2 / error))]

    def avifs() -> Iterator[float]:
        for quality in _AVIF_QUALITIES:
            file = AVIF.encode(reference, quality)
            yield from [len(file), *judged(AVIF.decode(file, 3))]

    digest = hashlib.sha256(reference.tobytes()).hexdigest()
    key = f"rendition {digest} {AVIF.recipe} {_AVIF_QUALITIES}"
    lengths, *theirs = np.reshape(remembered(key, avifs), (-1, 3)).T
    ours = judged(pixels)
    ratios = [
        len(body) / np.exp(np.polyval(np.polyfit(merits, np.log(lengths), 2), merit))
        for merits, merit in zip(theirs, ours, strict=True)
    ]
    finest = opened(subject.preview("avif", width=width, quality=100))
    return [*ratios, ours[0], scorer.score(finest)]
