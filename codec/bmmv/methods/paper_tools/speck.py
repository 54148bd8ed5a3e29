"""SPECK coding of a pyramid. The splitting of sets is in core/papers/speck.c."""

import sys

import numpy as np

from bmmv.methods.paper_tools.arithmetic import SymbolDecoder, SymbolEncoder
from bmmv.methods.paper_tools.arrays import Floats, Integers
from bmmv.methods.paper_tools.library import library


def encode(pyramid: Floats, levels: int, step: float, room: int | None = None) -> bytes:
    """The bit planes down to a threshold of `step`, or as much of them as fits in `room`."""
    encoder = SymbolEncoder()
    _code(encoder, (pyramid / step).astype(np.int32, order="C"), levels, room)
    return encoder.finish()[:room]


def decode(stream: bytes, shape: tuple[int, ...], levels: int, step: float) -> Floats:
    half_steps = np.zeros(shape, np.int32)
    _code(SymbolDecoder(stream), half_steps, levels, None)
    return half_steps * np.float64(step / 2)


def _code(
    coder: SymbolEncoder | SymbolDecoder, values: Integers, levels: int, room: int | None
) -> None:
    limit = sys.maxsize if room is None else min(room, sys.maxsize)
    if not library().papers_code_speck(coder.handle, values, *values.shape, levels, limit):
        raise MemoryError
