"""The significance map, with its signs, one level at a time: by zerotrees or by run lengths.

Both work on a pyramid of zerotree symbols. Run lengths leave every zero a root.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from bmmv.errors import DamagedError
from bmmv.methods.paper_tools import zerotree
from bmmv.methods.paper_tools.arithmetic import SymbolDecoder, SymbolEncoder
from bmmv.methods.paper_tools.arrays import Bytes, Flags
from bmmv.methods.paper_tools.blocks import LEVELS
from bmmv.methods.paper_tools.pyramid import Band, bands, enlarge

_RUN_COUNT_CONTEXT = 200
_FIRST_RUN_CONTEXT = 201


def write_trees(encoder: SymbolEncoder, symbols: Bytes, depth: int) -> None:
    for band, visited, contexts in _scan_level(symbols, depth):
        zerotree.write_band(encoder, symbols[band.window], visited, contexts)


def read_trees(decoder: SymbolDecoder, symbols: Bytes, depth: int) -> None:
    for band, visited, contexts in _scan_level(symbols, depth):
        zerotree.read_band(decoder, symbols[band.window], visited, contexts)


def write_runs(encoder: SymbolEncoder, symbols: Bytes, depth: int) -> None:
    """For each band and channel: how many are significant, then the zeros before each of them."""
    for context, plane in _level_planes(symbols, depth):
        places = np.flatnonzero(plane >= zerotree.POSITIVE)
        runs = np.diff(places, prepend=-1) - 1
        encoder.write(len(places), _RUN_COUNT_CONTEXT)
        encoder.write(2 * (runs + 1) + (plane.flat[places] == zerotree.NEGATIVE), context)


def read_runs(decoder: SymbolDecoder, symbols: Bytes, depth: int) -> None:
    for context, plane in _level_planes(symbols, depth):
        (count,) = decoder.read(1, _RUN_COUNT_CONTEXT)
        if count > plane.size:
            raise DamagedError("a band has more runs than coefficients")
        runs = decoder.read(count, context)
        runs = runs[runs > 1]
        places = np.cumsum(runs >> 1, dtype=np.int64) - 1
        if places.max(initial=0) >= plane.size:
            raise DamagedError("a run of zeros passes the end of its band")
        plane.flat[places] = zerotree.POSITIVE + (runs & 1)


def _scan_level(symbols: Bytes, depth: int) -> Iterator[tuple[Band, Flags, Bytes]]:
    scan = (step for step in zerotree.scan(symbols, LEVELS) if step[0].depth == depth)
    for band, visited, contexts in islice(scan, 3 if depth else 1):
        if band.parent:
            around = zerotree.count_neighbours(symbols[band.parent] >= zerotree.POSITIVE)
            around = np.minimum((around + 1) // 2, 3) * np.uint8(zerotree.CONTEXTS)
            contexts += enlarge(around) if depth > 1 else around
        yield band, visited, contexts


def _level_planes(symbols: Bytes, depth: int) -> Iterator[tuple[int, Bytes]]:
    """Each band's channels, with a context for each channel."""
    for band in bands(symbols.shape, LEVELS):
        if band.depth == depth:
            yield from enumerate(symbols[band.window], _FIRST_RUN_CONTEXT)
