"""The four methods side by side."""

import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import bmmv
from bench.common.images import load
from bench.papers.grey_images import decibels, decoded, show
from bmmv.methods.interface import Pixels
from bmmv.score import Scorer

_HALF_A_BIT = 16384
_PAPER_METHODS = bmmv.METHODS[1:]


def half_a_bit(lena: Pixels) -> None:
    rows = []
    for method in _PAPER_METHODS:
        data = bmmv.encode(lena, method=method, max_bytes=_HALF_A_BIT)
        rows.append([method, f"{len(data):,}", decibels(lena, decoded(data))])
    data = bmmv.encode(lena, tune="psnr", max_bytes=_HALF_A_BIT)
    rows.append(["bmmv, tune=psnr", f"{len(data):,}", decibels(lena, decoded(data))])
    show("Lena 512² in 16,384 bytes", ["Method", "Bytes", "dB"], rows)


def on_photos(paths: Sequence[Path]) -> None:
    rows = []
    for method in _PAPER_METHODS:
        trials = np.array([_trial(load(path), method) for path in paths])
        rate, score = trials[:, :2].mean(axis=0)
        times = [f"{seconds.mean():.1f} ({seconds.max():.1f})" for seconds in trials.T[2:]]
        rows.append([method, f"{rate:.2f}", f"{score:.1f}", *times])
    show(
        f"Means over {len(paths)} photos; seconds to encode and decode (and the most)",
        ["Method", "Default: bits a pixel", "SSIMULACRA 2", "Seconds", "Seconds at 1 bit a pixel"],
        rows,
    )


def _trial(pixels: Pixels, method: str) -> tuple[float, float, float, float]:
    count = pixels.shape[0] * pixels.shape[1]
    start = time.process_time()
    data = bmmv.encode(pixels, method=method)
    shown = decoded(data)
    middle = time.process_time()
    decoded(bmmv.encode(pixels, method=method, max_bytes=count // 8))
    end = time.process_time()
    return 8 * len(data) / count, Scorer(pixels).score(shown), middle - start, end - middle
