"""Splitting a budget between the layers, so that each byte goes where it removes most error."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Point(NamedTuple):
    length: int
    gain: float
    """The squared error that a prefix of this length removes."""


def split_budget(curves: Sequence[Sequence[Point]], room: int) -> list[int]:
    """How many bytes of each stream to keep. Every curve starts at no bytes."""
    stretches = [
        (slope, index, length)
        for index, curve in enumerate(curves)
        for slope, length in _convex_stretches(curve)
    ]
    lengths = [0] * len(curves)
    for _, index, length in sorted(stretches, reverse=True):
        lengths[index] += min(length, room - sum(lengths))
    return lengths


def _convex_stretches(curve: Sequence[Point]) -> Iterator[tuple[float, int]]:
    """The gain per byte and the bytes of each side of the curve's upper hull."""
    start = curve[0]
    while later := [point for point in curve if point.length > start.length]:
        slope, end = max(
            ((point.gain - start.gain) / (point.length - start.length), point) for point in later
        )
        yield slope, end.length - start.length
        start = end
