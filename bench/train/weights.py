"""Searches for the visual tuning: gains by band, colour axes and the masking model."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

from bench.train.scoring import Jury
from bmmv.methods.default.tuning import TUNINGS, Tuning
from bmmv.methods.interface import Pixels

Move = Callable[[Tuning, int], Tuning]

LEAST_GAIN = 0.025
MASKING_STEPS = {
    "strength": 0.1,
    "darkness": 0.4,
    "wide_share": 0.05,
    "pooling": 0.2,
    "centring": 0.25,
}
COLOUR_STEPS = ((7, 7, 7), (10, 0, 0), (0, 0, 12), (0, 8, 0))


def train_weights(images: Sequence[Pixels]) -> None:
    """One round of coordinate search from the present tuning. Prints the entry for TUNINGS."""
    jury, best = Jury(images), TUNINGS["visual"]

    def merit(tuning: Tuning) -> float:
        with patch.dict(TUNINGS, visual=tuning):
            return jury.merit()

    record = merit(best)
    for move in _moves():
        for direction in (1, -1):
            start = best
            while (tried := move(best, direction)) != best:
                if (reached := merit(tried)) < record + LEAST_GAIN:
                    break
                best, record = tried, reached
                print(f"{record:.3f} {best}", flush=True)
            if best != start:
                break
    print(best)


def _moves() -> Iterator[Move]:
    for channel in (2, 1):
        yield partial(_move_gains, channel, slice(0, 6))
    for name, step in MASKING_STEPS.items():
        yield partial(_move_masking, name, step)
    yield _move_calm
    for column in (1, 2):
        for change in COLOUR_STEPS:
            yield partial(_move_axis, column, change)
    for entry in range(8):
        for channel in range(3):
            yield partial(_move_gains, channel, slice(entry, entry + 1))


def _move_gains(channel: int, entries: slice, tuning: Tuning, direction: int) -> Tuning:
    gains = np.array(tuning.gains)
    gains[channel, entries] += direction
    return replace(tuning, gains=tuple(map(tuple, gains.clip(-8, 7).tolist())))


def _move_axis(column: int, change: Sequence[int], tuning: Tuning, direction: int) -> Tuning:
    to_rgb = np.array(tuning.to_rgb)
    to_rgb[:, column] += np.multiply(change, direction)
    return replace(tuning, to_rgb=tuple(map(tuple, to_rgb.clip(-127, 127).tolist())))


def _move_masking(name: str, step: float, tuning: Tuning, direction: int) -> Tuning:
    value = round(getattr(tuning.masking, name) + step * direction, 3)
    return _with_masking(tuning, name, max(value, 0) if name.endswith("share") else value or 0.01)


def _move_calm(tuning: Tuning, direction: int) -> Tuning:
    assert tuning.masking
    return _with_masking(tuning, "calm", tuning.masking.calm * 2.0**direction)


def _with_masking(tuning: Tuning, name: str, value: float) -> Tuning:
    assert tuning.masking
    change: dict[str, Any] = {name: value}
    return replace(tuning, masking=replace(tuning.masking, **change))
