"""The cache that outlives a restart. Processes share it, and it may be deleted at any time.

It is plain files with no index, so that a download is written once and a job opens it by name. A
file appears whole, by a rename, and its modification time is when it was last used.
"""

import hashlib
import logging
import os
import shutil
import tempfile
import threading
import time
import zlib
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractAsyncContextManager, contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import bmmv
from bmmv_server.cache.pinned import Pinned
from bmmv_server.errors import UnavailableError
from bmmv_server.jobs.once import claim
from bmmv_server.settings import Settings

_BLOCK_BYTES = 4096
_SLACK = 0.1
"""The fraction of the limit that all workers together may add before the folder is counted."""
_ABANDONED_SECONDS = 86_400
_FORMER_FOLDERS = {"pictures": "cache.db", "source": "scratch"}
"""Those of release 1.1, each with an entry that shows it to be ours."""

logger = logging.getLogger(__name__)


def release() -> str:
    try:
        return version("bmmv")
    except PackageNotFoundError:
        return "unreleased"


class Disk:
    """Every method blocks. A cache that is off or broken only misses."""

    def __init__(self, settings: Settings, spare: Callable[[], Path] | None = None) -> None:
        """`spare` gives a folder outside the cache, for the files of jobs in hand."""
        self._folder = settings.cache_folder / "files"
        self._limit, self._workers = settings.disk_cache_bytes, settings.workers
        self._spare = spare or (lambda: Path(tempfile.gettempdir()))
        self._maker = release(), bmmv.ENCODER_VERSION
        self._room = 0
        self._counting = threading.Lock()
        self._complaint = ""

    def open(self, group: str, name: Hashable, length: int) -> Pinned | None:
        """A crash may leave a file short, so one of any other length is a miss."""
        with suppress(OSError):
            if self._limit and (pinned := Pinned(self._path(group, name))).length == length:
                os.utime(pinned.file.fileno())
                return pinned
        return None

    def has(self, group: str, name: Hashable) -> bool:
        return bool(self._limit) and os.access(self._path(group, name), os.F_OK)

    def read(self, group: str, name: Hashable) -> bytes | None:
        return _read_checked(self._path(group, name)) if self._limit else None

    def read_all(self, name: Hashable) -> Iterator[bytes]:
        """The entry of this name in every group."""
        paths = self._folder.glob(f"?/*{self._path('', name).suffix}")
        return filter(None, map(_read_checked, paths))

    def write(self, group: str, name: Hashable, data: bytes) -> None:
        if self._holds(len(data)):
            with self._harmless():
                pinned = Pinned.temporary(self._made("tmp"))
                pinned.file.writelines((zlib.crc32(data).to_bytes(4), data))
                self.keep(group, name, pinned)

    def temporary(self) -> Pinned:
        """An empty file, which `keep` can take in."""
        if self._limit:
            with self._harmless():
                return Pinned.temporary(self._made("tmp"))
        with disk_needed():
            return Pinned.temporary(self._spare())

    def keep(self, group: str, name: Hashable, pinned: Pinned) -> None:
        """Takes in a temporary file, which the caller can go on using."""
        with disk_needed():
            pinned.file.flush()
        if self._holds(pinned.length) and pinned.path.is_relative_to(self._folder):
            with self._harmless():
                self._make_room(_on_disk(pinned.length))
                path = self._path(group, name)
                self._made(path.parent.name)
                pinned.move(path)

    def rescued(self, pinned: Pinned) -> Pinned:
        """A copy that deleting the cache cannot reach."""
        with disk_needed():
            return pinned.copy_to(self._spare())

    def claim(self, group: str, name: Hashable) -> AbstractAsyncContextManager[None]:
        """So that only one process fetches or encodes an entry, and the others find it here."""
        return claim(self._folder / "tmp" / self._path(group, name).name)

    def remove(self, *groups: str) -> None:
        """Also while the cache is off, since it may have been on before."""
        stems = set(map(_digest, groups))
        for start in {stem[0] for stem in stems}:
            with suppress(OSError), os.scandir(self._folder / start) as entries:
                for entry in entries:
                    if entry.name.partition(".")[0] in stems:
                        Path(entry).unlink(missing_ok=True)

    def prepare(self) -> None:
        for name, mark in _FORMER_FOLDERS.items():
            if os.path.exists(self._folder.with_name(name) / mark):
                shutil.rmtree(self._folder.with_name(name), ignore_errors=True)
        if self._limit:
            with self._harmless():
                self._made("tmp")

    def _path(self, group: str, name: Hashable) -> Path:
        stem = _digest(group)
        return self._folder / stem[0] / f"{stem}.{_digest((self._maker, name))}"

    def _holds(self, length: int) -> bool:
        """One large file must not push out all the rest."""
        return 0 < self._limit >= 2 * length

    def _made(self, name: str) -> Path:
        if not (folder := self._folder / name).is_dir():
            for each in self._folder.parent, self._folder, folder:
                each.mkdir(0o700, parents=True, exist_ok=True)
        return folder

    def _make_room(self, size: int) -> None:
        self._room -= size
        # Counting a large folder is slow, so no second thread waits for it.
        if self._room < 0 and self._counting.acquire(blocking=False):
            try:
                self._room = int(self._limit * _SLACK / self._workers)
                self._evict(int(self._limit * (1 - _SLACK)) - size)
            finally:
                self._counting.release()

    def _evict(self, target: int) -> None:
        """Removes the least recently used files, until the folder takes at most `target` bytes."""
        files, total = [], 0
        for folder, _, names in os.walk(self._folder):
            total += _on_disk(os.stat(folder).st_size)
            for path in (os.path.join(folder, name) for name in names):
                with suppress(OSError):
                    about = os.stat(path)
                    if not folder.endswith("tmp"):
                        files.append((about.st_mtime, _on_disk(about.st_size), path))
                    elif about.st_mtime < time.time() - _ABANDONED_SECONDS:
                        os.unlink(path)
        total += sum(size for _, size, _ in files)
        for _, size, path in sorted(files):
            if total <= target:
                break
            Path(path).unlink(missing_ok=True)
            total -= size

    @contextmanager
    def _harmless(self) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError:
            pass  # The cache has just been deleted.
        except (OSError, UnavailableError) as error:
            cause = getattr(error, "strerror", None) or str(error)
            if cause != self._complaint:
                logger.warning("nothing can be cached on disk (see BMMV_CACHE_DIR): %s", cause)
            self._complaint = cause


@contextmanager
def disk_needed() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UnavailableError(
            f"no temporary file can be written (see BMMV_CACHE_DIR): {error.strerror}"
        ) from error


def _read_checked(path: Path) -> bytes | None:
    with suppress(OSError), path.open("rb") as file:
        checksum, data = file.read(4), file.read()
        with suppress(OSError):
            os.utime(file.fileno())
        return data if zlib.crc32(data).to_bytes(4) == checksum else None
    return None


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:32]


def _on_disk(size: int) -> int:
    return -(-size // _BLOCK_BYTES) * _BLOCK_BYTES
