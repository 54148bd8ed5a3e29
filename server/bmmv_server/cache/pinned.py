"""Files that a job needs, held open so that no eviction or `rm -r` takes their content away."""

import os
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO


class Pinned:
    """It is closed, and removed if it is temporary, once nothing refers to it."""

    def __init__(self, path: Path, file: BinaryIO | None = None) -> None:
        self.path, self.file = path, file or path.open("rb")
        weakref.finalize(self, _close, self.file)

    @classmethod
    def temporary(cls, folder: Path) -> "Pinned":
        """An empty file that only its owner can read."""
        descriptor, name = tempfile.mkstemp(dir=folder)
        pinned = cls(Path(name), os.fdopen(descriptor, "w+b"))
        # Its name is never used again, so this does no harm after a `move`.
        weakref.finalize(pinned, _remove, Path(name))
        return pinned

    @property
    def length(self) -> int:
        return os.fstat(self.file.fileno()).st_size

    @property
    def changed(self) -> int:
        return os.fstat(self.file.fileno()).st_ctime_ns

    @property
    def is_gone(self) -> bool:
        """Whether another process can no longer open it by its path."""
        with suppress(OSError):
            return not os.path.samestat(os.fstat(self.file.fileno()), self.path.stat())
        return True

    def read(self, length: int) -> bytes:
        return os.pread(self.file.fileno(), length, 0)

    def move(self, path: Path) -> None:
        self.path = self.path.replace(path)

    def copy_to(self, folder: Path) -> "Pinned":
        """By offset, since other threads may share this file."""
        copy = Pinned.temporary(folder)
        while piece := os.pread(self.file.fileno(), 1 << 20, copy.file.tell()):
            copy.file.write(piece)
        copy.file.flush()
        return copy


def _close(file: BinaryIO) -> None:
    with suppress(OSError):  # A full disk refuses the last buffer again.
        file.close()


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
