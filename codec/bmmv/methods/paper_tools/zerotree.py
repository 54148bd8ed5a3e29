"""Shapiro's four symbols: where a pyramid is significant, told by zerotrees."""

from collections.abc import Iterator

import numpy as np

from bmmv.methods.paper_tools.arithmetic import SymbolDecoder, SymbolEncoder
from bmmv.methods.paper_tools.arrays import Bytes, Flags
from bmmv.methods.paper_tools.pyramid import Band, bands, enlarge

ROOT, ISOLATED, POSITIVE, NEGATIVE = range(4)
SIGNS = np.array([0, 0, 1, -1], np.int8)
"""The sign that each symbol stands for."""

CONTEXTS = 16
"""The contexts that a band takes by itself. A caller's own go in multiples of this."""


def classify(significant: Flags, negative: Flags, levels: int) -> Bytes:
    """Every coefficient's symbol. All that lie under a root are roots too."""
    in_tree = significant.copy()
    for band in reversed(list(bands(significant.shape, levels))):
        if band.parent:
            children = in_tree[band.window]
            if band.depth > 1:
                children = children[:, ::2] | children[:, 1::2]
                children = children[:, :, ::2] | children[:, :, 1::2]
            in_tree[band.parent] |= children
    return in_tree.astype(np.uint8) + significant + (significant & negative)


def scan(symbols: Bytes, levels: int) -> Iterator[tuple[Band, Flags, Bytes]]:
    """Each band, the coefficients in it that lie under no root, and their contexts.

    A band depends on its parent's symbols alone, so a decoder can fill `symbols` as it goes.
    """
    for band in bands(symbols.shape, levels):
        if band.parent:
            parents = symbols[band.parent]
            parents = enlarge(parents) if band.depth > 1 else parents
        else:
            parents = np.full_like(symbols[band.window], ISOLATED)
        visited = parents != ROOT
        kind = min(levels - band.depth, 2) + 1 if band.depth else 0
        contexts = (parents >> 1) + np.uint8(4 * kind)
        contexts[1:] += 2
        yield band, visited, contexts


def write_band(encoder: SymbolEncoder, symbols: Bytes, visited: Flags, contexts: Bytes) -> None:
    encoder.write(symbols[visited], contexts[visited], bits=2)


def read_band(decoder: SymbolDecoder, symbols: Bytes, visited: Flags, contexts: Bytes) -> None:
    chosen = contexts[visited]
    symbols[visited] = decoder.read(len(chosen), chosen, bits=2)


def count_neighbours(flags: Flags) -> Bytes:
    """How many flags are set in the 3×3 square around each place."""
    padded = np.pad(flags, ((0, 0), (1, 1), (1, 1))).view(np.uint8)
    rows = padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:]
    squares: Bytes = rows[:, :, :-2] + rows[:, :, 1:-1] + rows[:, :, 2:]
    return squares
