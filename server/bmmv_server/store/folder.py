"""Blobs as files in a folder."""

import errno
import fcntl
import os
import secrets
import shutil
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bmmv_server.errors import StoreDownError, StoreFullError
from bmmv_server.store.blobs import MissingError

PIECE_BYTES = 256 << 10
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_NO_HARD_LINKS = (errno.EPERM, errno.ENOTSUP, errno.ENOSYS)


@contextmanager
def disk_faults() -> Iterator[None]:
    """Turn the system's errors into refusals that name no path."""
    try:
        yield
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise StoreFullError(
                "the server's disk is full; delete images or make room, then try again"
            ) from error
        raise StoreDownError(f"the store's folder cannot be used: {error.strerror}") from error


class FolderBlobs:
    granule = 256 << 10

    def __init__(self, root: Path) -> None:
        self._root = root

    def prepare(self) -> None:
        self._root.mkdir(parents=True, exist_ok=True)

    def scratch(self) -> Path:
        # Inside the store, since a rename is atomic only within one file system.
        folder = self._root / "tmp"
        with disk_faults():
            folder.mkdir(exist_ok=True)
        return folder

    def read(self, key: str, start: int = 0, end: int | None = None) -> bytes:
        with self._reading(key) as path, path.open("rb") as file:
            file.seek(start)
            return file.read(-1 if end is None else end - start)

    def pieces(self, key: str, start: int, end: int) -> Generator[bytes, None, None]:
        with self._reading(key) as path, path.open("rb") as file:
            file.seek(start)
            while piece := file.read(min(PIECE_BYTES, end - file.tell())):
                yield piece

    @contextmanager
    def on_disk(self, key: str) -> Iterator[Path]:
        with self._reading(key) as path:
            path.stat()
            yield path

    def write(self, key: str, content: bytes | Path) -> None:
        self._put(key, content, replace=True)

    def create(self, key: str, content: bytes) -> bool:
        return self._put(key, content, replace=False)

    def delete(self, key: str) -> None:
        path = self._root / key
        with disk_faults(), suppress(FileNotFoundError):
            path.unlink()
            _sync(path.parent)
        # Empty folders would slow a listing down.
        with suppress(OSError):
            for folder in path.parents[: key.count("/") - 1]:
                folder.rmdir()

    def keys(self, folder: str, after: str = "") -> Iterator[str]:
        with disk_faults():
            try:
                with os.scandir(self._root / folder) as entries:
                    names = sorted(e.name + "/" * e.is_dir() for e in entries)
            except FileNotFoundError:
                self._root.stat()
                return
        for name in names:
            key = f"{folder}/{name}"
            if not name.endswith("/"):
                if key > after:
                    yield key
            elif key > after or after.startswith(key):
                yield from self.keys(key[:-1], after)

    @contextmanager
    def _reading(self, key: str) -> Iterator[Path]:
        with disk_faults():
            try:
                yield self._root / key
            except FileNotFoundError:
                self._root.stat()  # A store that has gone away is down, not empty.
                raise MissingError(key) from None

    def _put(self, key: str, content: bytes | Path, replace: bool) -> bool:
        draft = self.scratch() / secrets.token_hex(16)
        with disk_faults():
            try:
                if isinstance(content, Path):
                    shutil.copyfile(content, draft)
                else:
                    draft.write_bytes(content)
                _sync(draft)
                return self._publish(draft, self._root / key, replace)
            finally:
                draft.unlink(missing_ok=True)

    def _publish(self, draft: Path, path: Path, replace: bool) -> bool:
        while True:
            try:
                self._make_folder(path.parent)
                if replace:
                    draft.replace(path)
                elif not _link(draft, path):
                    return False
                _sync(path.parent)
                return True
            except FileNotFoundError:
                # A delete may prune the folder at any moment. Nothing else is worth a retry.
                draft.stat()

    def _make_folder(self, folder: Path) -> None:
        if folder != self._root and not folder.is_dir():
            self._make_folder(folder.parent)
            with suppress(FileExistsError):
                folder.mkdir()
            _sync(folder.parent)


def _link(draft: Path, path: Path) -> bool:
    try:
        os.link(draft, path)
    except FileExistsError:
        return False
    except OSError as error:
        if error.errno not in _NO_HARD_LINKS:
            raise
        if path.exists():
            return False
        draft.replace(path)
    return True


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
        # On macOS, fsync leaves the bytes in the drive's cache. Not every file system has this.
        if flush := getattr(fcntl, "F_FULLFSYNC", None):
            with suppress(OSError):
                fcntl.fcntl(descriptor, flush)
    finally:
        os.close(descriptor)
