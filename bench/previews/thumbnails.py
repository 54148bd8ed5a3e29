"""JPEG previews beside libvips' `thumbnail` of the same original."""

import os
import time
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from statistics import geometric_mean

import numpy as np
import pyvips
from PIL import Image

from bench.common.report import markdown_table
from bench.common.timing import Stopwatch
from bench.previews.subjects import Subject, opened
from bmmv import resampling
from bmmv.methods.interface import Pixels
from bmmv.score import Scorer
from bmmv.sizes import MAX_SIDE

_QUALITY = 85


def times(subjects: Mapping[str, Subject], widths: Sequence[int], repeats: int) -> Iterator[str]:
    rows, ratios = [], []
    for name, subject in subjects.items():
        for width in widths:
            jobs = {
                "stored": partial(_uncached, subject, width),
                "first": partial(_uncached, subject.having(encoded=None), width),
                "libvips": partial(_thumbnail, subject, width),
            }
            pyvips.concurrency_set(1)
            cpu = Stopwatch(repeats, time.process_time).best(jobs)
            pyvips.concurrency_set(os.cpu_count())
            wall = Stopwatch(repeats).best({key: jobs[key] for key in ("stored", "libvips")})
            pairs = (cpu, "stored"), (wall, "stored"), (cpu, "first")
            ratios.append([seconds[job] / seconds["libvips"] for seconds, job in pairs])
            cells = (f"{ratio:.2f}" for ratio in ratios[-1])
            rows.append([name, f"{width:,}", f"{cpu['stored'] * 1000:.0f} ms", *cells])
    means = (f"{geometric_mean(column):.2f}" for column in zip(*ratios, strict=True))
    header = ["Original", "Width", "Time", "Over libvips", "Over libvips on every core"]
    rows.append(["Geometric mean", "", "", *means])
    yield markdown_table([*header, "Not yet encoded, over libvips"], rows)


def scores(kinds: Mapping[str, Sequence[Subject]], widths: Sequence[int]) -> Iterator[str]:
    def cell(subjects: Sequence[Subject], width: int) -> str:
        leads = [_lead(each, width) for each in subjects if width < each.facts.width]
        if len(leads) < 2:
            return "".join(f"{lead:+.1f}" for lead in leads)
        return f"{np.mean(leads):+.1f} ({min(leads):+.1f})"

    rows = [[name, *(cell(each, width) for width in widths)] for name, each in kinds.items()]
    yield markdown_table(["Score over libvips' (worst)", *(f"{n:,}" for n in widths)], rows)


def scalers(pixels: Pixels, widths: Sequence[int], repeats: int) -> Iterator[str]:
    pyvips.concurrency_set(1)
    picture, image = Image.fromarray(pixels), pyvips.Image.new_from_array(pixels)

    def row(width: int) -> list[str]:
        scale = width / picture.width
        size = width, round(picture.height * scale)
        jobs = {
            "ours": lambda: resampling.resample(pixels, *size),
            "Pillow": lambda: picture.resize(size, Image.Resampling.LANCZOS),
            "libvips": lambda: image.resize(scale).write_to_memory(),
        }
        seconds = Stopwatch(repeats, time.process_time).best(jobs)
        ours = seconds.pop("ours")
        return [f"{width:,}", *(f"{ours / theirs:.2f}" for theirs in seconds.values())]

    rows = [row(width) for width in widths]
    yield markdown_table(["Scaling alone, to a width of", "Over Pillow", "Over libvips"], rows)


def _uncached(subject: Subject, width: int) -> bytes:
    resampling.axis_weights.cache_clear()
    return subject.preview("jpeg", width=width, quality=_QUALITY)


def _thumbnail(subject: Subject, width: int) -> bytes:
    pyvips.cache_set_max(0)
    image = pyvips.Image.thumbnail(str(subject.original), width, height=MAX_SIDE)
    return bytes(image.jpegsave_buffer(Q=_QUALITY, keep="none"))


def _lead(subject: Subject, width: int) -> float:
    """Our score less theirs, at our highest quality that takes no more bytes."""

    def score(body: bytes) -> float:
        pixels = opened(body)
        return Scorer(subject.reference(pixels.shape[1], pixels.shape[0])).score(pixels)

    @cache
    def ours(quality: int) -> bytes:
        return subject.preview("jpeg", width=width, quality=quality)

    theirs, qualities = _thumbnail(subject, width), range(_QUALITY - 4, _QUALITY + 5)
    fitting = bisect_right(qualities, len(theirs), key=lambda quality: len(ours(quality)))
    if not fitting:
        raise SystemExit(f"no quality in {qualities} is as small as libvips' at a width of {width}")
    return score(ours(qualities[fitting - 1])) - score(theirs)
