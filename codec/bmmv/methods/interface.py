"""What a method gives to the container, and what it gets back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from bmmv.options import EncodeOptions
from bmmv.sizes import Pixels, Shape
from bmmv.versions import Feature

__all__ = ["Coded", "Encoded", "PaperMethod", "Pixels", "Shape"]


@dataclass(frozen=True)
class Coded:
    """A coded picture, before it gets its header and framing."""

    parameters: bytes
    """Kept in the header, under its checksum: at most 128 bytes."""
    chunks: Sequence[tuple[int, bytes]]
    """(stream, its next bytes) in the order of the file."""
    ends: Sequence[int]
    """For 1/64, 1/16, 1/4 and full: the bytes of chunk data, framing apart, that show it well."""
    finished: Sequence[int]
    """Likewise, the bytes after which each size is finished."""
    features: Feature = Feature.NONE
    """The tools beyond version 1 that a decoder needs for it."""


Encoded = Coded
"""Its released name."""


class PaperMethod(Protocol):
    """A module that codes four streams, S1 to S4. A cut for the k-th size keeps the first k."""

    MAX_PIXELS: int
    OPTIONS: frozenset[str]

    def encode(self, pixels: Pixels, options: EncodeOptions) -> Coded:
        """Code a picture. The container drops whatever passes `options.max_bytes`."""

    def decode(
        self, shape: Shape, parameters: bytes, streams: Sequence[bytes], reduction: int
    ) -> Pixels:
        """The picture, halved 0 to 3 times, from any prefix of each stream."""
