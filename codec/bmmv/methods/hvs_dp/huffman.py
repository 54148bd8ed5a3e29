"""Canonical Huffman codes for magnitudes of 1 or more, most significant bit first.

A magnitude below 16 is its own symbol. A larger one keeps its top four bits in the symbol, and
the rest follow the code as they are.
"""

import heapq
from collections.abc import Sequence

import numpy as np

from bmmv.errors import DamagedError
from bmmv.methods.paper_tools.arrays import Integers

MAX_CODE_BITS = 15
_MAX_EXTRA_BITS = 12
SYMBOLS = 16 + 8 * _MAX_EXTRA_BITS

_EXTRA_BITS = np.maximum(np.arange(SYMBOLS) // 8 - 1, 0)
_LEAST_MAGNITUDES = (np.arange(SYMBOLS) - 8 * _EXTRA_BITS) << _EXTRA_BITS


def code_lengths(magnitudes: Integers) -> Integers:
    """The length of each symbol's code, or 0, up to the last symbol that occurs."""
    counts = np.bincount(_symbols(magnitudes))
    while (lengths := _huffman_lengths(counts.tolist())).max(initial=0) > MAX_CODE_BITS:
        counts = (counts + 1) // 2
    return lengths


def pack(groups: Sequence[tuple[Integers, Integers]]) -> bytes:
    """Groups of (magnitudes, their code lengths), one after another."""
    parts = []
    for magnitudes, lengths in groups:
        symbols = _symbols(magnitudes)
        extra = _EXTRA_BITS[symbols]
        words = (
            _canonical_codes(lengths)[symbols] << extra | magnitudes - _LEAST_MAGNITUDES[symbols]
        )
        bits = np.unpackbits(words.astype(">u4").view(np.uint8)).reshape(-1, 32)
        parts.append(bits[np.arange(32, 0, -1) <= (lengths[symbols] + extra)[:, None]])
    return np.packbits(np.concatenate(parts)).tobytes()


class Reader:
    def __init__(self, data: bytes) -> None:
        self._data = bytes(data) + bytes(8)
        self._position, self._end = 0, 8 * len(data)

    def read(self, count: int, lengths: Integers) -> Integers:
        """The next magnitudes, with 1 for those that lie past the end."""
        table = _lookup_table(lengths)
        drop = 40 - int(lengths.max(initial=0))
        data, position, end = self._data, self._position, self._end
        found = []
        for _ in range(count):
            start = position >> 3
            window = int.from_bytes(data[start : start + 5]) << (position & 7) & (1 << 40) - 1
            entry = table[window >> drop]
            if entry is None:
                raise DamagedError("a magnitude has no Huffman code")
            bits, extra_mask, least = entry
            position += bits
            if position > end:
                position = end + 1
                break
            found.append(least + (window >> 40 - bits & extra_mask))
        self._position = position
        return np.array(found + [1] * (count - len(found)), np.int32)


def _symbols(magnitudes: Integers) -> Integers:
    return (np.searchsorted(_LEAST_MAGNITUDES, magnitudes, side="right") - 1).astype(np.int32)


def _huffman_lengths(counts: list[int]) -> Integers:
    lengths = np.zeros(len(counts), np.int32)
    trees = [(count, [symbol]) for symbol, count in enumerate(counts) if count]
    if len(trees) == 1:
        lengths[trees[0][1]] = 1
    heapq.heapify(trees)
    while len(trees) > 1:
        (count, symbols), (other_count, others) = heapq.heappop(trees), heapq.heappop(trees)
        lengths[symbols + others] += 1
        heapq.heappush(trees, (count + other_count, symbols + others))
    return lengths


def _canonical_codes(lengths: Integers) -> Integers:
    """Codes count upward in order of length, and of symbol within a length."""
    codes = np.zeros(len(lengths), np.int32)
    used = 0  # of the 2**MAX_CODE_BITS longest codes
    for length, symbol in sorted((int(n), symbol) for symbol, n in enumerate(lengths) if n):
        codes[symbol] = used >> MAX_CODE_BITS - length
        used += 1 << MAX_CODE_BITS - length
    if used > 1 << MAX_CODE_BITS:
        raise DamagedError("a Huffman table has more codes than its lengths allow")
    return codes


def _lookup_table(lengths: Integers) -> list[tuple[int, int, int] | None]:
    """For every pattern as long as the longest code: bits taken, extra bits' mask, magnitude."""
    longest = int(lengths.max(initial=0))
    table: list[tuple[int, int, int] | None] = [None] * (1 << longest)
    for symbol, code in enumerate(_canonical_codes(lengths).tolist()):
        if length := int(lengths[symbol]):
            extra, span = int(_EXTRA_BITS[symbol]), 1 << longest - length
            entry = length + extra, (1 << extra) - 1, int(_LEAST_MAGNITUDES[symbol])
            table[code * span : (code + 1) * span] = [entry] * span
    return table
