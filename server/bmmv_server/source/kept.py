"""What is kept of a source: a folder of bounded size, which may be deleted at any time.

Processes share it with no index. A file appears whole, by a rename, and its modification time is
when it was last used. These are plain files, not diskcache's, so that a download is written once
and a child process can open it by name.
"""

import asyncio
import fcntl
import os
import secrets
import threading
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from pathlib import Path

from bmmv_server.errors import UnavailableError

_BLOCK_BYTES = 4096
_SLACK = 0.1
"""The share of the limit that a process may add before it counts the folder again."""
_ABANDONED_SECONDS = 86_400
_LOCK_POLL_SECONDS = 0.02


class Kept:
    """Names are made by the caller from hashes, never from a user's text."""

    def __init__(self, folder: Path, limit: int) -> None:
        self.limit = limit
        self._folder = folder
        self._scratch = folder / "scratch"
        self._room = 0
        self._counting = threading.Lock()

    def touch(self, name: str) -> bool:
        """Marks a file as used, and says whether it is there."""
        try:
            os.utime(self._path(name))
        except OSError:
            return False
        return True

    def read(self, name: str) -> bytes | None:
        with suppress(OSError):
            content = self._path(name).read_bytes()
            self.touch(name)
            return content
        return None

    def write(self, name: str, content: bytes) -> None:
        with self.scratch() as path:
            path.write_bytes(content)
            self.add(name, path)

    def add(self, name: str, file: Path) -> None:
        """Keeps a scratch file, which the caller can go on using."""
        size = _on_disk(file.stat().st_size)
        if size > self.limit:
            return
        self._make_room(size)
        with self.scratch() as link:
            os.link(file, link)
            self._path(name).parent.mkdir(exist_ok=True)
            link.replace(self._path(name))

    def remove(self, name: str) -> None:
        with suppress(OSError):
            self._path(name).unlink()

    def lend(self, name: str, scratch: Path) -> bool:
        """Gives the file a second name, which no eviction takes away. False if it is gone."""
        try:
            os.link(self._path(name), scratch)
        except FileNotFoundError:
            return False
        self.touch(name)
        return True

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A free name on the same file system."""
        path = self._scratch / secrets.token_hex(12)
        with self._faults():
            try:
                yield path
            finally:
                path.unlink(missing_ok=True)

    @asynccontextmanager
    async def claim(self, name: str) -> AsyncIterator[None]:
        """One process at a time. The lock dies with its holder."""
        path = self._scratch / f"{name}.lock"
        while True:
            with self._faults():
                file = path.open("wb")
            with file:
                if _locked(file.fileno(), path):
                    try:
                        yield
                    finally:
                        path.unlink(missing_ok=True)
                    return
            await asyncio.sleep(_LOCK_POLL_SECONDS)

    def _path(self, name: str) -> Path:
        return self._folder / name[:2] / name

    def _make_room(self, size: int) -> None:
        with self._counting:
            if size > self._room:
                free = self.limit - self._evict(int(self.limit * (1 - _SLACK)) - size)
                self._room = min(free, size + int(self.limit * _SLACK))
            self._room -= size

    def _evict(self, target: int) -> int:
        """Removes the least recently used files, and returns the bytes that are left."""
        files = []
        for path in self._folder.glob("*/*"):
            with suppress(OSError):
                about = path.stat()
                if path.parent != self._scratch:
                    files.append((about.st_mtime, _on_disk(about.st_size), path))
                elif about.st_ctime < time.time() - _ABANDONED_SECONDS:
                    path.unlink()
        total = sum(size for _, size, _ in files)
        for _, size, path in sorted(files):
            if total <= target:
                break
            path.unlink(missing_ok=True)
            total -= size
        return total

    @contextmanager
    def _faults(self) -> Iterator[None]:
        try:
            self._scratch.mkdir(parents=True, exist_ok=True)
            yield
        except OSError as error:
            raise UnavailableError(
                f"the cache's folder (BMMV_CACHE_DIR) cannot be used: {error.strerror}"
            ) from error


def _on_disk(size: int) -> int:
    return -(-size // _BLOCK_BYTES) * _BLOCK_BYTES


def _locked(descriptor: int, path: Path) -> bool:
    """The last holder removes the file, so a lock counts only on the one that is still there."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except (BlockingIOError, FileNotFoundError):
        return False
