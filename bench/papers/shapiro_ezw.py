"""Shapiro's EZW (1993) on the 9/7 wavelet: what the DCT paper compares itself with.

Unlike bmmv-classic, it transforms the whole picture, and refines in a subordinate pass.
"""

import numpy as np

from bmmv.methods.paper_tools import zerotree
from bmmv.methods.paper_tools.arithmetic import SymbolDecoder, SymbolEncoder
from bmmv.methods.paper_tools.arrays import Bytes, Flags, Floats

_PLANE_COUNT_CONTEXT, _REFINEMENT_CONTEXT = 254, 255
_PLANE_COUNT_BITS = 5


def encode(pyramid: Floats, levels: int, room: int) -> bytes:
    magnitudes, negative = np.abs(2 * pyramid).astype(np.int32), pyramid < 0
    found = np.zeros(pyramid.shape, bool)
    encoder = SymbolEncoder()
    planes = int(magnitudes.max()).bit_length()
    encoder.write(planes, _PLANE_COUNT_CONTEXT, _PLANE_COUNT_BITS)
    for plane in range(planes - 1, 0, -1):
        symbols = zerotree.classify(magnitudes >> plane == 1, negative, levels)
        known = _contexts(found)
        for band, visited, contexts in zerotree.scan(symbols, levels):
            zerotree.write_band(
                encoder, symbols[band.window], visited, contexts + known[band.window]
            )
        found |= symbols >= zerotree.POSITIVE
        encoder.write(magnitudes[found] >> plane - 1 & 1, _REFINEMENT_CONTEXT, bits=1)
        if encoder.length > room:
            break
    return encoder.finish()[:room]


def decode(stream: bytes, shape: tuple[int, ...], levels: int) -> Floats:
    pyramid = np.zeros(shape)
    decoder = SymbolDecoder(stream)
    (planes,) = decoder.read(1, _PLANE_COUNT_CONTEXT, _PLANE_COUNT_BITS)
    for plane in range(planes - 1, 0, -1):
        threshold = 2.0 ** (plane - 1)
        symbols = np.zeros(shape, np.uint8)
        known = _contexts(pyramid != 0)
        for band, visited, contexts in zerotree.scan(symbols, levels):
            zerotree.read_band(
                decoder, symbols[band.window], visited, contexts + known[band.window]
            )
        pyramid += 1.5 * threshold * zerotree.SIGNS[symbols]
        found = pyramid != 0
        bits = decoder.read(np.count_nonzero(found), _REFINEMENT_CONTEXT, bits=1)
        moves = bits - 0.5
        if decoder.ended:  # the zeros after the last one may not have been sent
            moves[np.flatnonzero(bits).max(initial=-1) + 1 :] = 0
        pyramid[found] += np.sign(pyramid[found]) * moves * threshold / 2
        if decoder.ended:
            break
    return pyramid


def _contexts(found: Flags) -> Bytes:
    neighbours = np.minimum(zerotree.count_neighbours(found), 4)
    return (neighbours + np.uint8(5) * found) * np.uint8(zerotree.CONTEXTS)
