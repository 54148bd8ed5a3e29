"""The store's images. One is trusted only so long that a delete elsewhere soon holds here."""

import asyncio
import re
import time
from collections.abc import Hashable, Iterable
from functools import partial

from bmmv_server import metrics
from bmmv_server.cache.caches import Caches
from bmmv_server.cache.pinned import Pinned
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.errors import NotFoundError, StoreDamagedError, UnavailableError
from bmmv_server.providers.interface import Lifetime
from bmmv_server.store import checksums, layout
from bmmv_server.store.folder import FolderBlobs, disk_faults
from bmmv_server.store.images import Store
from bmmv_server.store.records import ID_PATTERN, Encoded, Failure, Upload

IS_ID = re.compile(ID_PATTERN).fullmatch

_TRUSTED_SECONDS = 1.0
_LIMITING_OPTIONS = ("quality", "max_bytes")
_LARGEST_WINDOW = 1 << 20


def no_such_image() -> NotFoundError:
    return NotFoundError("no image has this id; check the URL, or upload the image")


class Uploads:
    def __init__(self, store: Store, caches: Caches) -> None:
        self.store, self.caches = store, caches

    async def find(self, name: str, afresh: bool = False) -> "StoredImage":
        if not IS_ID(name):
            raise no_such_image()
        known: StoredImage | None = self.caches.memory.get((name, "upload"))
        if known and known.is_current() and not afresh:
            return known
        return await self.caches.memory.compute((name, "upload"), partial(self._read, name, known))

    async def forget(self, upload: Upload) -> None:
        """After a delete, with all that was made from it."""
        self.caches.memory.forget(upload.id)
        await self.caches.remove(str(upload.ref))

    async def _read(self, image_id: str, known: "StoredImage | None") -> "StoredImage":
        began = time.monotonic()
        upload = await asyncio.to_thread(self.store.upload, image_id)
        if known and upload and known.upload.ref == upload.ref:
            known.seen = began
            return known
        if known:  # Another process has deleted it.
            await self.forget(known.upload)
        if upload is None:
            raise no_such_image()
        result = await asyncio.to_thread(self.store.result, upload.ref)
        if result is None:
            raise UnavailableError("the image is still queued for encoding; try again shortly")
        if isinstance(result, Failure):
            raise result.error()
        return StoredImage(self, upload, result, began)


class StoredImage:
    lifetime = Lifetime(None)

    def __init__(self, uploads: Uploads, upload: Upload, encoded: Encoded, seen: float) -> None:
        self.upload, self.encoded, self.seen = upload, encoded, seen
        self.path, self.name = upload.id, upload.name
        self._uploads, self._caches, self._blobs = uploads, uploads.caches, uploads.store.blobs
        self._checked: tuple[int, int] = 0, 0
        """The change time of the stored file in a folder, and how much of it was sound then."""
        # Whoever limited the stored picture, or chose a paper's method, wants that one shown.
        limited = encoded.method != "bmmv" or upload.options.keys() & _LIMITING_OPTIONS
        self.facts = Facts(
            str(upload.ref),
            encoded.width,
            encoded.height,
            encoded.channels,
            encoded,
            upload.bytes if encoded.original_kept and not limited else None,
            encoded.original_format,
            encoded.frames,
            encoded.colour_space,
            encoded.copyright,
            encoded.author,
            remote=not isinstance(self._blobs, FolderBlobs),
            orientation=encoded.orientation,
        )

    def is_current(self) -> bool:
        """An image in demand is looked up again early, so that no request waits for that."""
        age, once = time.monotonic() - self.seen, self._caches.memory.once
        if _TRUSTED_SECONDS * 0.7 < age < _TRUSTED_SECONDS:
            once.start((self.path, "renewal"), partial(self._uploads.find, self.path, afresh=True))
        return age < _TRUSTED_SECONDS

    async def prepared_for(self, recipe: Recipe) -> "StoredImage":
        return self

    async def was_deleted(self) -> bool:
        key = layout.result(self.upload.ref)
        return not await asyncio.to_thread(self._uploads.store.holds, key)

    async def original(self) -> Pinned:
        key = layout.original(self.upload.ref)
        if not self.facts.remote:
            return self._in_place(key)

        return await self._copied(
            "original", self.upload.bytes, self._blobs.pieces(key, 0, self.upload.bytes)
        )

    async def stored(self, length: int) -> Pinned:
        """The bytes are checked for damage."""
        key, ends = layout.file(self.upload.ref), checksums.ends_from(self.encoded, length)
        pieces = checksums.checked(self._blobs.pieces(key, 0, ends[0]), self.encoded, ends[0])
        if not self.facts.remote:
            # Once, so that a tile of a large image does not cost a pass over its file.
            changed = (file := self._in_place(key)).changed
            if self._checked[0] != changed or self._checked[1] < ends[0]:
                await asyncio.to_thread(sum, map(len, pieces))
                self._checked = changed, ends[0]
            return file

        group = self.facts.key
        longer = filter(None, (self._caches.disk.open(group, end, end) for end in ends[1:]))
        return next(longer, None) or await self._copied(ends[0], ends[0], pieces)

    async def part(self, start: int, end: int) -> bytes | None:
        """Of the stored file, or None if it is so long that it should be streamed."""
        granule, memory = self._blobs.granule, self._caches.memory
        first, last = start - start % granule, min(end + -end % granule, self.encoded.bytes)
        if last - first > _LARGEST_WINDOW:
            metrics.cache_misses.inc()
            return None
        key = self.facts.key, (first, last)
        window: bytes | None = memory.get(key)
        (metrics.cache_hits if window or key in memory.once else metrics.cache_misses).inc()
        window = window or await memory.compute(
            key, partial(asyncio.to_thread, self._read, *key[1])
        )
        return window[start - first : end - first]

    def _read(self, start: int, end: int) -> bytes:
        if end - start == self.encoded.bytes:
            return self._uploads.store.read_file(self.upload.ref, self.encoded)
        data = self._blobs.read(layout.file(self.upload.ref), start, end)
        if len(data) != end - start:
            raise StoreDamagedError("the stored file is cut short; run `bmmv verify` to rebuild it")
        return data

    async def _copied(self, name: Hashable, length: int, pieces: Iterable[bytes]) -> Pinned:
        """From a bucket into the disk cache, unless it is there."""

        async def fill(copy: Pinned) -> None:
            with disk_faults():
                await asyncio.to_thread(copy.file.writelines, pieces)

        return await self._caches.file(self.facts.key, name, length, fill)

    def _in_place(self, key: str) -> Pinned:
        with self._blobs.on_disk(key) as path:
            return Pinned(path)
