"""Puts the levels and the sheets into one file: a thumbnail, the sheets, and then the photos."""

from collections.abc import Sequence
from dataclasses import replace

from bmmv.methods.interface import Coded
from bmmv.versions import Feature

Chunks = Sequence[tuple[int, bytes]]

# The sheets take turns, so that those side by side sharpen together.
_TURN_BYTES, _MOST_TURNS = 2048, 16


def data_length(chunks: Chunks) -> int:
    return sum(len(data) for _, data in chunks)


def shortened(levels: Coded, length: int) -> Coded:
    """Only its first `length` bytes of data."""
    return replace(
        levels,
        chunks=_split(levels.chunks, length)[0],
        ends=[min(end, length) for end in levels.ends],
        finished=[min(end, length) for end in levels.finished],
    )


def stack(levels: Coded, sheets: dict[int, bytes], exact: bool) -> Coded:
    """Every size but 1/64 is drawn from the sheets, and with `exact` that one is too."""
    start = levels.ends[0] if exact else levels.finished[0]
    before, after = _split(levels.chunks, start)
    turns = min(1 + max(map(len, sheets.values())) // _TURN_BYTES, _MOST_TURNS)
    between = [
        (stream, data[len(data) * turn // turns : len(data) * (turn + 1) // turns])
        for turn in range(turns)
        for stream, data in sheets.items()
    ]
    ends, finished = (
        [max(mark, start) + data_length(between) for mark in marks]
        for marks in (levels.ends, levels.finished)
    )
    ends[0] = min(levels.ends[0], start)
    if not exact:
        finished[0] = start
    features = levels.features | Feature.SHARP_LAYER
    return Coded(levels.parameters, [*before, *between, *after], ends, finished, features)


def _split(chunks: Chunks, length: int) -> tuple[Chunks, Chunks]:
    before, after = [], []
    for stream, data in chunks:
        before.append((stream, data[:length]))
        after.append((stream, data[length:]))
        length = max(length - len(data), 0)
    return before, after
