"""An upload's files on this machine: in place in a folder, and fetched once from a bucket."""

import tempfile
import threading
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from weakref import WeakValueDictionary

from cachetools import LRUCache

from bmmv_server.pictures.disk import DiskCache
from bmmv_server.store import checksums, layout
from bmmv_server.store.blobs import Blobs
from bmmv_server.store.folder import FolderBlobs, disk_faults
from bmmv_server.store.records import Encoded, Ref

_CHECKED_FILES = 4096


class LocalCopies:
    """Every method blocks."""

    def __init__(self, blobs: Blobs, disk: DiskCache | None = None) -> None:
        self._blobs = blobs
        self._disk = disk or DiskCache.off()
        self.are_remote = not isinstance(blobs, FolderBlobs)
        self._lock = threading.Lock()
        self._checked: LRUCache[Hashable, int] = LRUCache(_CHECKED_FILES)
        self._fetching: WeakValueDictionary[Ref, threading.Semaphore] = WeakValueDictionary()

    @contextmanager
    def stored(self, ref: Ref, encoded: Encoded, length: int) -> Iterator[Path]:
        """A file that starts with `length` stored bytes, which are checked for damage."""
        key, ends = layout.file(ref), checksums.ends_from(encoded, length)
        if isinstance(self._blobs, FolderBlobs):
            with self._blobs.on_disk(key) as path:
                self._check_once(key, path, encoded, ends[0])
                yield path
        else:
            pieces = checksums.checked(self._blobs.pieces(key, 0, ends[0]), encoded, ends[0])
            with self._copy(ref, ends, lambda: self._spooled(pieces)) as path:
                yield path

    def original(self, ref: Ref) -> AbstractContextManager[Path]:
        key = layout.original(ref)
        if isinstance(self._blobs, FolderBlobs):
            return self._blobs.on_disk(key)
        return self._copy(ref, ["original"], lambda: self._blobs.on_disk(key))

    def purge(self, ref: Ref) -> None:
        """Remove the copies, and every picture that was drawn from them."""
        self._disk.purge(str(ref))

    def _check_once(self, key: str, path: Path, encoded: Encoded, end: int) -> None:
        """Once, so that a tile of a large image does not cost a pass over its file."""
        status = path.stat()
        version = key, status.st_size, status.st_ctime_ns
        with self._lock:
            if self._checked.get(version, 0) >= end:
                return
        for _ in checksums.checked(self._blobs.pieces(key, 0, end), encoded, end):
            pass
        with self._lock:
            self._checked[version] = end

    @contextmanager
    def _copy(
        self,
        ref: Ref,
        names: list[int] | list[str],
        fetch: Callable[[], AbstractContextManager[Path]],
    ) -> Iterator[Path]:
        """A copy under any of the names, or else a new one under the first."""
        with self._lock:
            turn = self._fetching.setdefault(ref, threading.Semaphore())
        with ExitStack() as stack:
            with turn:
                path = next(filter(None, (self._disk.path(str(ref), name) for name in names)), None)
                if path is None:
                    path = stack.enter_context(fetch())
                    with path.open("rb") as file:
                        self._disk.write(str(ref), names[0], file, path.stat().st_size)
            yield path

    @contextmanager
    def _spooled(self, pieces: Iterable[bytes]) -> Iterator[Path]:
        with ExitStack() as stack:
            with disk_faults():
                file = stack.enter_context(tempfile.NamedTemporaryFile(dir=self._blobs.scratch()))
                file.writelines(pieces)
                file.flush()
            yield Path(file.name)
