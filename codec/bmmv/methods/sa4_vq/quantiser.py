"""Coding a three-level pyramid: its lowest band by itself, and all the rest as vectors."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bmmv.methods.paper_tools import speck, wavelet97
from bmmv.methods.paper_tools.arrays import Floats
from bmmv.methods.sa4_vq import codebook
from bmmv.methods.sa4_vq.clustering import cluster
from bmmv.methods.sa4_vq.vectors import DIRECTIONS, LENGTH, SCALES, from_pyramid, to_pyramid

# The search takes time as the square of a book's vectors, so each run of blocks has its own book.
_MAX_BLOCKS_PER_BOOK = 4096
_THRESHOLD_IN_STEPS = 1.8
_LOWEST_BAND_STEP = 0.75


class PyramidEncoder:
    """Codes one pyramid at any number of steps."""

    def __init__(self, pyramid: Floats) -> None:
        lowest, self._vectors = from_pyramid(pyramid)
        self._lowest_levels = wavelet97.levels_for(*lowest.shape[1:])
        self._lowest = wavelet97.forward(lowest, self._lowest_levels)

    def streams(self, step: float, capacity: int | None = None) -> list[bytes]:
        """S1 to S4. `capacity` is the most codewords that a book may have."""
        books = []
        for channel, run in _book_runs(*self._vectors.shape[:2]):
            vectors = self._vectors[channel, run].swapaxes(0, 1).reshape(-1, LENGTH)
            size = min(capacity or len(vectors), len(vectors))
            clusters = cluster(vectors, _THRESHOLD_IN_STEPS * step, size)
            books.append(codebook.Book.quantise(clusters, step))
        lowest = speck.encode(self._lowest, self._lowest_levels, _LOWEST_BAND_STEP * step)
        return [lowest, *codebook.write_streams(books)]


def decode_pyramid(streams: Sequence[bytes], grid: tuple[int, int, int], step: float) -> Floats:
    """A pyramid with a level for each stream after the first. `grid` is its lowest band's shape."""
    channels, rows, columns = grid
    levels = wavelet97.levels_for(rows, columns)
    shape = wavelet97.pyramid_shape(grid, levels)
    lowest = speck.decode(streams[0], shape, levels, _LOWEST_BAND_STEP * step)
    lowest = wavelet97.inverse(lowest, rows, columns, levels)
    scales = len(streams) - 1
    if not scales:
        return lowest

    length = SCALES[scales - 1].stop
    vectors = np.zeros((channels, rows * columns, DIRECTIONS, length))
    runs = _book_runs(channels, rows * columns)
    books = codebook.read_streams(streams[1:], [run.stop - run.start for _, run in runs])
    for place, book in zip(runs, books, strict=False):
        vectors[place] = book.vectors(step, length)
    return to_pyramid(lowest, vectors, scales)


def _book_runs(channels: int, blocks: int) -> list[tuple[int, slice]]:
    count = -(-blocks // _MAX_BLOCKS_PER_BOOK)
    edges = [blocks * index // count for index in range(count + 1)]
    return [(channel, slice(*run)) for channel in range(channels) for run in pairwise(edges)]
