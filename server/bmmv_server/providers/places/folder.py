"""A source in a local folder."""

import asyncio
import errno
import logging
import os
import stat
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path
from typing import BinaryIO

from bmmv.errors import OptionError
from bmmv_server.errors import SourceError
from bmmv_server.providers.places.place import (
    PIECE_BYTES,
    Download,
    RefusedError,
    no_such_file,
    spellings,
)

_ABSENT = (errno.ENOENT, errno.ENOTDIR, errno.ELOOP, errno.ENAMETOOLONG, errno.ENXIO)


logger = logging.getLogger(__name__)


class Folder:
    can_list = True

    def __init__(self, root: Path, private: Sequence[Path] = ()) -> None:
        """`private` names the server's own folders, which may lie inside this one."""
        if not root.is_dir():
            raise OptionError(f"the source {str(root)!r} is not a folder; check --source")
        self.name = str(root)
        self._root = root
        self._private = private

    @asynccontextmanager
    async def open(self, path: str, version: str | None) -> AsyncIterator[Download]:
        with await asyncio.to_thread(self._open, path) as file:
            about = os.fstat(file.fileno())
            # A copy may carry the old modification time along, but never the change time.
            current = f"{about.st_ino}-{about.st_size}-{about.st_mtime_ns}-{about.st_ctime_ns}"
            pieces = self._pieces(path, file) if current != version else None
            yield Download(pieces, current, about.st_size)

    def entries(self, folder: str, after: str = "") -> Iterator[str]:
        with self._faults(folder):
            root, parts = self._locate(folder)
            with os.scandir(root.joinpath(*parts)) as found:
                # A linked folder is listed under its own name, and could lead round in a circle.
                paths = [
                    folder + entry.name + "/" * entry.is_dir()
                    for entry in found
                    if not entry.is_symlink() or os.path.isfile(entry)
                ]
        return (path for path in sorted(paths) if path > after and self._inside(root, path))

    async def close(self) -> None:
        """Nothing stays open."""

    def _open(self, path: str) -> BinaryIO:
        with self._faults(path):
            root, parts = self._locate(path)
            descriptor = os.open(root, os.O_RDONLY | os.O_DIRECTORY)
            # Step by step, so that a link put there since is not followed. A pipe must not block.
            for part in parts:
                parent = descriptor
                try:
                    flags = os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK
                    descriptor = os.open(part, flags, dir_fd=parent)
                finally:
                    os.close(parent)
        if not stat.S_ISREG(os.fstat(descriptor).st_mode):
            os.close(descriptor)
            raise no_such_file(path)
        return os.fdopen(descriptor, "rb")

    async def _pieces(self, path: str, file: BinaryIO) -> AsyncIterator[bytes]:
        with self._faults(path):
            while piece := await asyncio.to_thread(file.read, 4 * PIECE_BYTES):
                yield piece

    def _locate(self, path: str) -> tuple[Path, tuple[str, ...]]:
        """The root is resolved each time, since a deployment may point it at a new folder."""
        root = Path(os.path.realpath(self._root))
        if not root.is_dir():
            raise SourceError("the source's folder is gone; check BMMV_SOURCE")
        stored = ""
        for part in path.split("/"):
            names = (os.path.join(stored, name) for name in spellings(part))
            found = (name for name in names if part.isascii() or os.path.lexists(root / name))
            stored = next(found, os.path.join(stored, part))
        target = self._inside(root, stored)
        if target is None:
            if not Path(os.path.realpath(root / stored)).is_relative_to(root):
                logger.warning(
                    "%r is a 404, since a link on its way leads out of the source's folder; "
                    "make the link's target a named source, or copy the file in",
                    path,
                )
            raise no_such_file(path)
        return root, target.relative_to(root).parts

    def _inside(self, root: Path, path: str) -> Path | None:
        """Where a path leads, unless that is outside, hidden or private."""
        target = Path(os.path.realpath(root / path))
        if not target.is_relative_to(root):
            return None
        private = (Path(os.path.realpath(folder)) for folder in self._private)
        if any(target.is_relative_to(each) and each.is_relative_to(root) for each in private):
            return None
        hidden = any(part.startswith(".") for part in target.relative_to(root).parts)
        return None if hidden else target

    @contextmanager
    def _faults(self, path: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno in _ABSENT:
                raise no_such_file(path) from None
            kind = RefusedError if isinstance(error, PermissionError) else SourceError
            raise kind(f"the source's folder cannot be read: {error.strerror}") from error
