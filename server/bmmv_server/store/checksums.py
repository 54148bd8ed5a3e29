"""Checksums of prefixes, so that a part of a stored file is checked without reading the rest."""

import hashlib
import zlib
from collections.abc import Iterable, Iterator

from bmmv_server.errors import StoreDamagedError
from bmmv_server.store.records import Encoded

_SHORTEST = 4096
_GROWTH = 1.25
"""A read is at most this much longer than it needs to be."""


def prefix_checksums(data: bytes, wanted_ends: Iterable[int]) -> dict[int, int]:
    """The CRC-32 of the prefixes with these lengths, and of a series that covers all others."""
    ends, end = {len(data), *wanted_ends}, _SHORTEST
    while end < len(data):
        ends.add(end)
        end = int(end * _GROWTH)
    checksums, start, checksum = {}, 0, 0
    for end in sorted(ends):
        checksums[end] = checksum = zlib.crc32(memoryview(data)[start:end], checksum)
        start = end
    return checksums


def ends_from(encoded: Encoded, length: int) -> list[int]:
    """The lengths from this one up that can be checked. Older records have only the whole."""
    return sorted({encoded.bytes, *(end for end in encoded.prefix_crc32 if end >= length)})


def checked(pieces: Iterable[bytes], encoded: Encoded, end: int) -> Iterator[bytes]:
    """The pieces of a prefix, and after the last a refusal if they are not what was stored."""
    expected, checksum, digest = encoded.prefix_crc32.get(end), 0, hashlib.sha256()
    for piece in pieces:
        if expected is None:
            digest.update(piece)
        else:
            checksum = zlib.crc32(piece, checksum)
        yield piece
    if not (digest.hexdigest() == encoded.sha256 if expected is None else checksum == expected):
        raise StoreDamagedError("the stored file is damaged; run `bmmv verify` to rebuild it")
