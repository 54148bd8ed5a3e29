"""Fitting a method's streams into `max_bytes`."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from bmmv import container
from bmmv.methods.interface import Coded, Shape
from bmmv.sizes import SIZES

_FULL_ENOUGH = 0.985
_MAX_TRIES = 12


class Draft(NamedTuple):
    """A coded picture whose stages are not yet known."""

    parameters: bytes
    streams: Sequence[bytes]

    @property
    def length(self) -> int:
        return sum(map(len, self.streams))

    def prefix(self, length: int) -> "Draft":
        """The first bytes of the streams, which are sent one after another."""
        kept = []
        for stream in self.streams:
            kept.append(stream[:length])
            length -= len(kept[-1])
        return Draft(self.parameters, kept)


def room_in(max_bytes: int | None, shape: Shape, parameters: bytes, streams: int) -> int | None:
    """The bytes that the header and the framing leave for the streams."""
    if max_bytes is None:
        return None
    # The framing's length follows only the number of digits, so a huge budget needs no buffer.
    share = min(max_bytes // streams, 1 << 22)
    chunks = [(stream, bytes(share)) for stream in range(streams)]
    marks = [share * min(stage + 1, streams) for stage in range(len(SIZES))]
    framed = container.file_length(shape, Coded(parameters, chunks, marks, marks))
    return max(max_bytes - (framed - share * streams), 1)


def fit(
    attempt: Callable[[float], Draft], room: int, guess: float, least: float, most: float
) -> Draft:
    """Correct a setting until its draft just fits. Drafts grow about in proportion to it.

    Where no setting lands close, the shortest draft that is too long is cut to fit.
    """
    under: tuple[float, Draft] | None = None
    over: tuple[float, Draft] | None = None
    aim = room * (1 + _FULL_ENOUGH) / 2
    setting = min(max(guess, least), most)
    for tries in range(_MAX_TRIES):
        draft = attempt(setting)
        if draft.length > room:
            over = setting, draft
            if setting == least:
                break
        elif draft.length >= _FULL_ENOUGH * room or setting == most:
            return draft
        else:
            under = setting, draft
        if under and over:
            short, long = (math.log(max(end[1].length, 1) / aim) for end in (under, over))
            share = min(max(short / (short - long), 0.1), 0.9)
            setting = under[0] * (over[0] / under[0]) ** share
        else:
            # Bolder each time, to get past the target soon where lengths respond slowly.
            setting *= (aim / max(draft.length, 1)) ** (1 + tries / 2)
            setting = min(max(setting, least), most)
    return (over[1] if over else attempt(most)).prefix(room)
