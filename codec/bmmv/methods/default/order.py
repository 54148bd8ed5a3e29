"""Interleaves the streams: pass by pass across all layers, so that the best bytes come first."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bmmv.methods.default.coefficients import PASSES, S2_LEVEL, STEPS, Coefficients

# A stream waits until its chunk is worth the framing: this long, and this part of the stream's
# even share of the file so far.
_LEAST_CHUNK, _LEAST_SHARE = 12, 1 / 8
# The areas of a level take turns within a pass, so that the picture sharpens evenly.
_TURN_BYTES, _MOST_TURNS = 4096, 4
# Weight maps would crowd out a tiny preview, so S2 waits for a file this many times their length.
_MAP_PATIENCE = 6


class Order(NamedTuple):
    spans: list[tuple[int, int, int]]
    """Stream, start and stop."""
    positions: NDArray[np.int64]
    """The bytes of data that have been placed when each step is over."""
    first_fine_step: int
    """Before this step, only S1 is placed."""


class _Placer:
    def __init__(self, coefficients: Coefficients) -> None:
        self.parents = coefficients.parents
        self.placed = [0] * len(self.parents)
        self.spans: list[tuple[int, int, int]] = []
        self.total = 0

    def place(self, stream: int, stop: int, ends: list[int]) -> None:
        """A stream cannot be decoded ahead of its ancestors, so they catch up first."""
        if stream:
            self.place(self.parents[stream], ends[self.parents[stream]], ends)
        if stop > self.placed[stream]:
            self.spans.append((stream, self.placed[stream], stop))
            self.total += stop - self.placed[stream]
            self.placed[stream] = stop

    def place_in_turns(self, streams: list[int], stops: list[int], ancestors: list[int]) -> None:
        starts = [self.placed[stream] for stream in streams]
        longest = max((stops[s] - self.placed[s] for s in streams), default=0)
        turns = min(1 + longest // _TURN_BYTES, _MOST_TURNS)
        for turn in range(1, turns + 1):
            for stream, start in zip(streams, starts, strict=True):
                self.place(stream, start + (stops[stream] - start) * turn // turns, ancestors)


def _latest_zerotree_step(step: int) -> int:
    """The step itself or the nearest before it. Steps count down, and a plane's last but one is
    its zerotree pass, so those are the steps that leave 1 when divided by PASSES."""
    return min(step + (1 - step) % PASSES, STEPS)


def order_chunks(coefficients: Coefficients, last_step: int, complete: bool) -> Order:
    """`complete` also places the streams that have found nothing, to show that they are over."""
    layers = defaultdict(list)
    for stream, level in enumerate(coefficients.levels):
        layers[level].append(stream)
    first_steps = coefficients.first_steps.tolist()
    top_step = max(*first_steps, last_step)
    # Before its first coefficient, all that a stream of S2 holds is its weight map.
    map_bytes = int(coefficients.ends[layers[S2_LEVEL], min(top_step + 1, STEPS)].sum())
    placer, positions, first_fine_step = _Placer(coefficients), np.zeros(STEPS + 1, np.int64), -1
    for step in range(top_step, last_step - 1, -1):
        # The last two steps flush every stream, since the file ends between them.
        closing = step <= last_step + 1
        ends = coefficients.ends[:, step].tolist()
        # A pass depends on the latest zerotree pass of its ancestors, and on nothing after it.
        ancestors = coefficients.ends[:, _latest_zerotree_step(step)].tolist()
        least = 1 if closing else max(_LEAST_CHUNK, placer.total * _LEAST_SHARE / len(ends))
        if closing or placer.total >= _MAP_PATIENCE * map_bytes:
            first_fine_step = max(first_fine_step, step)
        for level, streams in layers.items():
            if level > S2_LEVEL or step <= first_fine_step:
                due = [
                    stream
                    for stream in streams
                    if ends[stream] - placer.placed[stream] >= least
                    and (step <= first_steps[stream] or (complete and closing))
                ]
                placer.place_in_turns(due, ends, ancestors)
        positions[: step + 1] = placer.total
    return Order(placer.spans, positions, first_fine_step)
