"""The cache that outlives a restart. Processes share it, and it may be deleted at any time."""

import hashlib
import logging
import os
import secrets
import sqlite3
import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, BinaryIO

import diskcache

import bmmv

_LOCK_SECONDS = 5

logger = logging.getLogger(__name__)


def release() -> str:
    try:
        return version("bmmv")
    except PackageNotFoundError:
        return "unreleased"


class _Files(diskcache.Disk):  # type: ignore[misc]
    def filename(self, key: Any = None, value: Any = None) -> tuple[str, str]:
        """One level of folders. With two, the folders would outweigh the thumbnails in them."""
        name = f"{secrets.token_hex(1)}/{secrets.token_hex(15)}"
        return name, f"{self._directory}/{name}"


class DiskCache:
    """Every method blocks. None fails: a cache that is broken only misses."""

    def __init__(self, folder: Path, capacity: int) -> None:
        self._folder = folder
        self._capacity = capacity
        self._maker = f"{release()} {bmmv.ENCODER_VERSION}"
        self._lock = threading.Lock()
        self._open: tuple[int, diskcache.Cache] | None = None
        self._complaint = ""

    @classmethod
    def off(cls) -> "DiskCache":
        return cls(Path(os.devnull, "cache"), 0)

    def read(self, image: str, what: Hashable) -> bytes | None:
        if path := self.path(image, what):
            with self._harmless():
                return path.read_bytes()
        return None

    def path(self, image: str, what: Hashable) -> Path | None:
        """The file may go at any moment, though the least recently used go first."""
        if self._capacity:
            with self._harmless():
                if file := self._cache().get(self._key(image, what), read=True):
                    with file:
                        return Path(file.name)
        return None

    def write(self, image: str, what: Hashable, content: BinaryIO, length: int) -> None:
        # One large value must not push out all the rest.
        if length <= self._capacity // 4:
            with self._harmless():
                cache = self._cache()
                cache.set(self._key(image, what), content, read=True, tag=image)
                if cache.volume() > self._capacity:
                    cache.cull()

    def purge(self, image: str) -> None:
        """Also while the cache is off, since it may have been on before."""
        if self._folder.exists():
            with self._harmless():
                self._cache().evict(image, retry=True)

    def _key(self, image: str, what: Hashable) -> str:
        return hashlib.sha256(ascii((self._maker, image, what)).encode()).hexdigest()[:32]

    def _cache(self) -> diskcache.Cache:
        """Opened again after a delete, or it would write files that no index knows of."""
        index = self._folder / "cache.db"
        with self._lock:
            if not (self._open and index.exists() and index.stat().st_ino == self._open[0]):
                self._folder.parent.mkdir(0o700, parents=True, exist_ok=True)
                self._folder.mkdir(0o700, exist_ok=True)
                cache = diskcache.Cache(
                    self._folder,
                    _LOCK_SECONDS,
                    _Files,
                    **({"size_limit": self._capacity} if self._capacity else {}),
                    eviction_policy="least-recently-used",
                    cull_limit=0,
                    tag_index=True,
                    sqlite_mmap_size=0,
                    sqlite_cache_size=256,
                    sqlite_wal_autocheckpoint=64,
                )
                self._open = index.stat().st_ino, cache
            return self._open[1]

    @contextmanager
    def _harmless(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error, diskcache.Timeout) as error:
            self._open = None
            if str(error) != self._complaint:
                logger.warning("the cache on disk failed (see BMMV_CACHE_DIR): %r", error)
            self._complaint = str(error)
