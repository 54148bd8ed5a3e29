"""Files as memory, so that a header is read without reading the rest."""

import io
import mmap
import os
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


def contents(file: IO[bytes]) -> memoryview:
    """All of a file: mapped if it lies on a disk, read if it is a pipe or in memory."""
    # A wrapper such as gzip's has the descriptor of other bytes than those that it gives.
    if isinstance(getattr(file, "raw", file), io.FileIO):
        try:
            file.flush()
            return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        except (OSError, ValueError):
            pass
    if getattr(file, "seekable", bool)():
        file.seek(0)
    return memoryview(file.read())


def as_file(data: memoryview) -> IO[bytes]:
    """Like BytesIO, with no copy."""
    return io.BufferedReader(_MemoryFile(data))


class _MemoryFile(io.RawIOBase):
    def __init__(self, data: memoryview) -> None:
        self._data = data
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, len(self._data))[whence])
        return self._position

    def readinto(self, buffer: "WriteableBuffer") -> int:
        target = memoryview(buffer).cast("B")
        piece = self._data[self._position : self._position + len(target)]
        target[: len(piece)] = piece
        self._position += len(piece)
        return len(piece)
