"""Adaptive arithmetic coding of whole numbers. A prefix yields only the symbols that it holds.

A symbol's model follows its context, one of 256 that the caller picks, and the symbol before it
in the same call. So a decoder must read in the same calls as the encoder wrote.
"""

import ctypes
import weakref

import numpy as np
from numpy.typing import ArrayLike

from bmmv.methods.paper_tools.arrays import Bytes, Integers
from bmmv.methods.paper_tools.library import library

CONTEXTS = 256
MAX_SYMBOL_BITS = 28


class _Coder:
    def __init__(self, handle: int | None) -> None:
        if not handle:
            raise MemoryError
        self.handle = handle
        weakref.finalize(self, library().papers_coder_free, handle)

    def _code(self, symbols: Integers, contexts: ArrayLike, bits: int) -> int:
        each: Bytes = np.empty(len(symbols), np.uint8)
        each[:] = np.ravel(contexts)
        return int(library().papers_code_symbols(self.handle, symbols, each, len(symbols), bits))


class SymbolEncoder(_Coder):
    def __init__(self) -> None:
        super().__init__(library().papers_encoder_new(CONTEXTS))

    @property
    def length(self) -> int:
        """The bytes written so far."""
        return int(library().papers_encoder_length(self.handle))

    def write(self, symbols: ArrayLike, contexts: ArrayLike, bits: int = MAX_SYMBOL_BITS) -> None:
        """Symbols below 2**bits, under one context or one each."""
        self._code(np.ascontiguousarray(symbols, np.int32).ravel(), contexts, bits)

    def finish(self) -> bytes:
        address = library().papers_encoder_finish(self.handle)
        if not address:
            raise MemoryError
        return ctypes.string_at(address, self.length)


class SymbolDecoder(_Coder):
    def __init__(self, data: bytes) -> None:
        self._borrowed = bytes(data)
        super().__init__(library().papers_decoder_new(CONTEXTS, self._borrowed, len(data)))
        self.ended = False
        """Whether a read has asked for more than the bytes hold."""

    def read(
        self, count: int | np.integer, contexts: ArrayLike, bits: int = MAX_SYMBOL_BITS
    ) -> Integers:
        """The next `count` symbols, with zeros for those that lie past the end."""
        symbols = np.zeros(count, np.int32)
        self.ended |= self._code(symbols, contexts, bits) < len(symbols)
        return symbols


def signed_symbols(values: Integers) -> Integers:
    """Magnitudes with the sign as their lowest bit, so that both signs share their models."""
    return np.where(values < 0, 1 - 2 * values, 2 * values)


def signed_values(symbols: Integers) -> Integers:
    return np.where(symbols & 1, -(symbols >> 1), symbols >> 1)


Encoder, Decoder = SymbolEncoder, SymbolDecoder
"""Their released names."""
