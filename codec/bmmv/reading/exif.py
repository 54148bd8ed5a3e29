"""The few Exif tags that matter here. A TIFF file is read as an Exif block.

Each tag is read by itself, so that no fault elsewhere in the block can matter.
"""

import struct
from contextlib import suppress

from bmmv.reading.stored import MAX_METADATA_BYTES

_INTEGER_TYPES = {1: "B", 3: "H", 4: "I", 8: "h", 9: "i", 13: "I", 16: "Q", 18: "Q"}
_TYPE_BYTES = {1: 1, 2: 1, 4: 4, 5: 8, 7: 1, 129: 1}
_BIG_TIFF = 43
_MAX_ENTRIES = 1 << 16


class Directory:
    """The block's first directory, or the one at `start`. What cannot be read is absent."""

    def __init__(self, exif: bytes | memoryview, start: int | None = None) -> None:
        block = memoryview(exif)
        while bytes(block[:5]) == b"Exif\0":
            block = block[6:]
        self._block = block
        self._entries: dict[int, tuple[int, int, int]] = {}
        self._order = {b"II": "<", b"MM": ">"}.get(bytes(block[:2]), "")
        with suppress(struct.error, OverflowError):
            if self._order and start != 0:
                self._list_entries(start)

    def number(self, tag: int) -> int | None:
        with suppress(KeyError, struct.error):
            kind, _, place = self._entries[tag]
            return self._read(_INTEGER_TYPES[kind], place)
        return None

    def data(self, tag: int) -> bytes:
        with suppress(KeyError, struct.error):
            kind, count, place = self._entries[tag]
            length = count * _TYPE_BYTES[kind]
            if length > struct.calcsize(f"<{self._offset}"):
                place = self._read(self._offset, place)
            return bytes(self._block[place:][: min(length, MAX_METADATA_BYTES)])
        return b""

    def fractions(self, tag: int, count: int) -> list[float]:
        """Exactly so many, or none."""
        if len(data := self.data(tag)) != 8 * count:
            return []
        return [top / (bottom or 1) for top, bottom in struct.iter_unpack(f"{self._order}II", data)]

    def child(self, tag: int) -> "Directory":
        return Directory(self._block, max(self.number(tag) or 0, 0))

    def _list_entries(self, start: int | None) -> None:
        big = self._read("H", 2) == _BIG_TIFF
        self._offset, word, count_bytes = ("Q", 8, 8) if big else ("I", 4, 2)
        start = start or self._read(self._offset, word)
        for index in range(min(self._read("Q" if big else "H", start), _MAX_ENTRIES)):
            entry = start + count_bytes + index * (4 + 2 * word)
            tag, kind, count = struct.unpack_from(
                f"{self._order}HH{self._offset}", self._block, entry
            )
            self._entries.setdefault(tag, (kind, count, entry + 4 + word))

    def _read(self, kind: str, place: int) -> int:
        return int(struct.unpack_from(self._order + kind, self._block, place)[0])
