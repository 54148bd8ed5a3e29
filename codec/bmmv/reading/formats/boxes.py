"""The boxes of which AVIF, HEIC, JPEG XL and JPEG 2000 files are made."""

from collections.abc import Iterator
from typing import NamedTuple

MAX_BOXES = 1 << 16


class Box(NamedTuple):
    kind: bytes
    start: int
    """Where the body starts in the file."""
    body: memoryview

    def children(self, skip: int = 0) -> Iterator["Box"]:
        position = skip
        for _ in range(MAX_BOXES):
            head = self.body[position : position + 16]
            if len(head) < 8:
                return
            length, head_bytes = int.from_bytes(head[:4]), 8
            if length == 1:
                length, head_bytes = int.from_bytes(head[8:]), 16
            end = position + length if length >= head_bytes else len(self.body)
            position += head_bytes
            yield Box(bytes(head[4:8]), self.start + position, self.body[position:end])
            position = end

    def child(self, kind: bytes, skip: int = 0) -> "Box":
        """The first of a kind, or an empty box."""
        found = (box for box in self.children(skip) if box.kind == kind)
        return next(found, Box(kind, self.start, memoryview(b"")))


def exif_of_box(body: bytes) -> bytes:
    """The block follows a count of bytes to skip."""
    return body[4 + int.from_bytes(body[:4]) :]


def whole_file(data: memoryview) -> Box:
    return Box(b"", 0, data)
