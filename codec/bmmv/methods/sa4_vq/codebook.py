"""Codebooks and their indices as they stand in the file."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bmmv.errors import DamagedError
from bmmv.methods.paper_tools.arithmetic import (
    SymbolDecoder,
    SymbolEncoder,
    signed_symbols,
    signed_values,
)
from bmmv.methods.paper_tools.arrays import Bytes, Floats, Integers
from bmmv.methods.sa4_vq.clustering import Clusters
from bmmv.methods.sa4_vq.vectors import DIRECTIONS, LENGTH, SCALES

# An index is 0 for the most used codeword, this for one that no other vector uses, and 1 more
# than its rank for the rest. Unshared codewords follow the shared ones, in the vectors' order.
UNSHARED = 1
_ROUNDING = 0.36  # below a half: a smaller magnitude saves more in bits than it costs in error
_INDEX_CONTEXTS = 224
_ACTIVITY_CLASSES = np.array([1, 2, 3, 5, 8, 12, 20, 32, 56, 100])


@dataclass
class Book:
    indices: Integers
    """(direction, blocks)"""
    words: Integers
    """(component, codewords), quantised."""

    @classmethod
    def quantise(cls, clusters: Clusters, step: float) -> "Book":
        order = np.argsort(-clusters.members, kind="stable")
        indices = np.argsort(order).astype(np.int32)[clusters.indices]
        indices += indices > 0
        indices[(clusters.members[clusters.indices] == 1) & (indices > 0)] = UNSHARED
        scaled = clusters.centroids[order].T * np.sqrt(clusters.members[order]) / step
        words = (scaled + np.copysign(_ROUNDING, scaled)).astype(np.int32)
        return cls(indices.reshape(DIRECTIONS, -1), words)

    def vectors(self, step: float, length: int) -> Floats:
        """The first components of every vector, as (blocks, direction, component)."""
        chosen = _codeword_numbers(self.indices)
        # An error in a codeword is repeated in each of its vectors, so its step is that much finer.
        members = np.bincount(chosen.ravel(), minlength=self.words.shape[1]).clip(1)
        words: Floats = (self.words[:length] * (step / np.sqrt(members))).T
        return words[chosen.T]


def write_streams(books: Sequence[Book]) -> list[bytes]:
    """One stream for each scale. The first also holds the indices."""
    encoders = [SymbolEncoder() for _ in SCALES]
    for book in books:
        for direction, indices in enumerate(book.indices):
            encoders[0].write(indices, _index_contexts(book.indices, direction))
        _write_component(encoders[0], book, 0)
    for encoder, scale in zip(encoders[1:], SCALES[1:], strict=True):
        for component in scale:
            for book in books:
                _write_component(encoder, book, component)
    return [encoder.finish() for encoder in encoders]


def read_streams(streams: Sequence[bytes], block_counts: Sequence[int]) -> list[Book]:
    """The books whose indices have arrived, with zeros for the components that have not."""
    books: list[Book] = []
    decoder = SymbolDecoder(streams[0])
    for count in block_counts:
        indices = np.zeros((DIRECTIONS, count), np.int32)
        for direction in range(DIRECTIONS):
            indices[direction] = decoder.read(count, _index_contexts(indices, direction))
        if decoder.ended:
            return books
        if indices.max() > indices.size:
            raise DamagedError("an index lies past the end of its codebook")
        size = int(_codeword_numbers(indices).max()) + 1
        books.append(Book(indices, np.zeros((LENGTH, size), np.int32)))
        _read_component(decoder, books[-1], 0)
    for stream, scale in zip(streams[1:], SCALES[1:], strict=False):
        if decoder.ended:  # the contexts need all of the scale before
            break
        decoder = SymbolDecoder(stream)
        for component in scale:
            for book in books:
                _read_component(decoder, book, component)
    return books


def _codeword_numbers(indices: Integers) -> Integers:
    numbers = np.maximum(indices - 1, 0)
    unshared = indices == UNSHARED
    numbers[unshared] = numbers.max() + 1 + np.arange(np.count_nonzero(unshared))
    return numbers


def _index_contexts(indices: Integers, direction: int) -> Bytes:
    """What the same block holds in the directions before."""
    contexts = np.zeros(indices.shape[1], np.uint8)
    for earlier in indices[:direction]:
        contexts = 3 * contexts + 1 + np.minimum(earlier, 2).astype(np.uint8)
    return contexts + _INDEX_CONTEXTS


def _word_contexts(words: Integers, component: int) -> Bytes:
    """The component, and how large the codeword's last four components were."""
    recent = np.abs(words[max(component - 4, 0) : component]).sum(axis=0)
    classes: Bytes = np.searchsorted(_ACTIVITY_CLASSES, recent, side="right").astype(np.uint8)
    first = (component - 1) * (len(_ACTIVITY_CLASSES) + 1) + 1 if component else 0
    return first + classes


def _write_component(encoder: SymbolEncoder, book: Book, component: int) -> None:
    encoder.write(signed_symbols(book.words[component]), _word_contexts(book.words, component))


def _read_component(decoder: SymbolDecoder, book: Book, component: int) -> None:
    if not decoder.ended:
        symbols = decoder.read(book.words.shape[1], _word_contexts(book.words, component))
        book.words[component] = signed_values(symbols)
