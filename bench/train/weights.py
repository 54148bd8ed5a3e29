"""Measures what each part of the visual tunings is worth to each of the five judges.

The judges are too slow to try one change at a time on every image. So each trial moves many knobs
at random, on one crop, and a least-squares fit tells their effects apart.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.common.judges import JUDGES
from bench.common.report import markdown_table
from bench.train.photo_coder import encode_levels
from bench.train.savings import savings
from bmmv.methods.default.masking import measure_cells
from bmmv.methods.default.tuning import TUNINGS, Tuning, visual_kind
from bmmv.methods.interface import Pixels

Knob = Callable[[Tuning, int], Tuning]

CROP, TRIALS = 320, 8
# About those of the AVIFs that bench/quality compares with.
QUALITIES = (40, 58, 72, 82)
LEAST_BYTES = 700
MASKING_NOTCHES = {"strength": 0.2, "darkness": 0.3, "pooling": 0.3, "centring": 0.4, "calm": 24}


def train_weights(images: Sequence[Pixels]) -> None:
    """Prints a table for photos and one for graphics. Turn the knobs that gain, and run again."""
    knobs, random = dict(_knobs()), np.random.default_rng(0)
    trials: dict[str, list[tuple[NDArray[np.int64], NDArray[np.float64]]]] = {}
    for index, image in enumerate(images):
        top, left = random.integers(np.maximum(np.subtract(image.shape[:2], CROP), 0) + 1)
        crop = np.ascontiguousarray(image[top : top + CROP, left : left + CROP])
        length = len(encode_levels(crop, QUALITIES[index % len(QUALITIES)]))
        if length >= LEAST_BYTES:
            kind = visual_kind(measure_cells(crop, 1))
            turns = random.integers(-1, 2, (TRIALS, len(knobs)))
            tried = [_turned(TUNINGS[kind], knobs, row) for row in (*turns, *-turns)]
            trials.setdefault(kind, []).append((turns, savings(crop, length, TUNINGS[kind], tried)))
    for kind, results in trials.items():
        effects = 100 * fit_effects(results)
        rows = [
            [name, *(f"{value:+.2f}" for value in (*row, row.mean()))]
            for name, row in zip(knobs, effects, strict=True)
        ]
        print(f"{kind}, {len(results)} crops: percent of bytes saved by one notch up\n")
        print(markdown_table(["Knob", *JUDGES, "All five"], rows), end="\n\n")


def fit_effects(
    results: Sequence[tuple[NDArray[np.int64], NDArray[np.float64]]],
) -> NDArray[np.float64]:
    """A row for each knob. Each result has its turns, and the savings of those and then of their
    opposites, so that what any move away from the best costs cancels out."""
    turns = np.vstack([turns for turns, _ in results])
    slopes = np.vstack([np.subtract(*np.split(saved, 2)) / 2 for _, saved in results])
    return np.asarray(np.linalg.lstsq(turns, slopes, rcond=None)[0])


def _turned(tuning: Tuning, knobs: dict[str, Knob], turns: NDArray[np.int64]) -> Tuning:
    for knob, turn in zip(knobs.values(), turns.tolist(), strict=True):
        tuning = knob(tuning, turn)
    return tuning


def _knobs() -> Iterator[tuple[str, Knob]]:
    for level in 1, 2, 3, 4:
        entries = np.s_[level - 1 : level if level < 4 else 6]
        yield f"Luma, level {level}", partial(_turn_gains, np.s_[0, entries])
        yield f"Chroma, level {level}", partial(_turn_gains, np.s_[1:, entries])
    yield "Luma, diagonal of level 1", partial(_turn_gains, np.s_[0, 6])
    yield "Luma, other diagonals", partial(_turn_gains, np.s_[0, 7])
    yield "Chroma, diagonals", partial(_turn_gains, np.s_[1:, 6:])
    yield "Chroma 2", partial(_turn_gains, np.s_[2, :6])
    for name, notch in MASKING_NOTCHES.items():
        yield f"{name}, by {notch}", partial(_turn_masking, name, notch)
    yield "tilt, by 0.25", lambda tuning, turn: replace(tuning, tilt=(tuning.tilt or 0) + turn / 4)


def _turn_gains(entries: Any, tuning: Tuning, turn: int) -> Tuning:
    gains = np.array(tuning.gains)
    gains[entries] += turn
    return replace(tuning, gains=tuple(map(tuple, gains.clip(-8, 7).tolist())))


def _turn_masking(name: str, notch: float, tuning: Tuning, turn: int) -> Tuning:
    assert tuning.masking
    change: dict[str, Any] = {name: getattr(tuning.masking, name) + notch * turn}
    return replace(tuning, masking=replace(tuning.masking, **change))
