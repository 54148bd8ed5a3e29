"""The bytes behind picture addresses: from memory, from disk, or else cut or drawn."""

import asyncio
import io
from collections.abc import Awaitable, Callable, Hashable, Sequence
from contextlib import ExitStack
from typing import NamedTuple

import bmmv
from bmmv.cuts import needed_prefix
from bmmv.sizes import Region
from bmmv_server import metrics
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.facts import Inputs, Needs
from bmmv_server.drawing.plan import needs
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.errors import StoreDamagedError
from bmmv_server.jobs import drawing
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.pictures.cache import Cache
from bmmv_server.pictures.catalogue import etag_of
from bmmv_server.pictures.disk import DiskCache
from bmmv_server.pictures.subject import Subject
from bmmv_server.pictures.uploaded import Ready
from bmmv_server.store import layout
from bmmv_server.store.images import Store
from bmmv_server.store.records import sha256

BMMV_TYPE = FORMATS["bmmv"].media_type.encode()
_ENTRY_BYTES = 1000
"""What a key and its bookkeeping weigh, so that tiny bodies cannot pass the bound."""
_LARGEST_WINDOW = 1 << 20
_ETAG_BYTES = 34


class CutOptions(NamedTuple):
    size: str | None = None
    region: Region | None = None
    max_bytes: int | None = None
    have: str | None = None


class Body(NamedTuple):
    data: bytes
    etag: bytes = b""
    media_type: bytes = BMMV_TYPE
    stage_ends: Sequence[int] = ()

    @classmethod
    def of(cls, data: bytes, media_type: bytes) -> "Body":
        return cls(data, etag_of(sha256(data)), media_type)


def format_of(what: Recipe | CutOptions | None) -> str:
    return what.format if isinstance(what, Recipe) else "bmmv"


class Bodies:
    def __init__(
        self,
        store: Store,
        sandbox: Sandbox,
        budget: Budget,
        cache_bytes: int,
        disk: DiskCache | None = None,
    ) -> None:
        self._store = store
        self._sandbox = sandbox
        self._budget = budget
        self._memory: Cache[Body] = Cache(cache_bytes, lambda body: len(body.data) + _ENTRY_BYTES)
        self._disk = disk or DiskCache.off()

    def in_memory(self, subject: Subject, what: Hashable) -> Body | None:
        if body := self._memory.peek((subject.facts.key, what)):
            metrics.cache_hits.inc()
        return body

    async def get(self, subject: Subject, what: Recipe | CutOptions) -> Body:
        return self.in_memory(subject, what) or await self._once(
            subject, what, lambda: self._from_disk_or_made(subject, what)
        )

    async def range(self, image: Ready, start: int, end: int) -> bytes | None:
        """Part of the stored file, or None if it is so long that it should be streamed."""
        granule = self._store.blobs.granule
        first, last = start - start % granule, min(end + -end % granule, image.encoded.bytes)
        if last - first > _LARGEST_WINDOW:
            metrics.cache_misses.inc()
            return None
        window = self.in_memory(image, (first, last)) or await self._once(
            image, (first, last), lambda: asyncio.to_thread(self._read_window, image, first, last)
        )
        return window.data[start - first : end - first]

    async def purge(self, image_key: str) -> None:
        self._memory.forget_all(lambda key: key[0] == image_key)
        await asyncio.to_thread(self._disk.purge, image_key)

    def _once(
        self, subject: Subject, what: Hashable, work: Callable[[], Awaitable[Body]]
    ) -> Awaitable[Body]:
        key = subject.facts.key, what
        if self._memory.is_under_way(key):
            metrics.cache_hits.inc()
        return self._memory.compute(key, work)

    def _read_window(self, image: Ready, start: int, end: int) -> Body:
        metrics.cache_misses.inc()
        if end - start == image.encoded.bytes:
            return Body(self._store.read_file(image.ref, image.encoded))
        data = self._store.blobs.read(layout.file(image.ref), start, end)
        if len(data) != end - start:
            raise StoreDamagedError("the stored file is cut short; run `bmmv verify` to rebuild it")
        return Body(data)

    async def _from_disk_or_made(self, subject: Subject, what: Recipe | CutOptions) -> Body:
        media_type = FORMATS[format_of(what)].media_type.encode()
        body = await asyncio.to_thread(self._recall, subject, what, media_type)
        (metrics.cache_hits if body else metrics.cache_misses).inc()
        if body is None:
            if isinstance(what, Recipe):
                data = await self._draw(subject, what)
            else:
                data = await self._cut(subject, what)
            body = await asyncio.to_thread(self._keep, subject, what, data, media_type)
        if media_type != BMMV_TYPE:
            return body
        return body._replace(stage_ends=[stage.end for stage in bmmv.info(body.data).stages])

    def _recall(self, subject: Subject, what: Hashable, media_type: bytes) -> Body | None:
        """The tag is kept with the bytes, because a power cut may leave a file half written."""
        kept = self._disk.read(subject.facts.key, what) or b""
        body = Body.of(kept[_ETAG_BYTES:], media_type)
        return body if body.etag == kept[:_ETAG_BYTES] else None

    def _keep(self, subject: Subject, what: Hashable, data: bytes, media_type: bytes) -> Body:
        body = Body.of(data, media_type)
        self._disk.write(subject.facts.key, what, io.BytesIO(body.etag + data), len(data))
        # A delete may have purged the cache while this was being made.
        if isinstance(subject, Ready) and not self._store.holds(layout.result(subject.ref)):
            self._disk.purge(subject.facts.key)
        return body

    async def _cut(self, subject: Subject, options: CutOptions) -> bytes:
        encoded = subject.facts.encoded
        assert encoded

        def read(length: int) -> bytes:
            with subject.stored(length) as path, path.open("rb") as file:
                return file.read(length)

        def cut() -> bytes:
            return bmmv.cut(read(length), **options._asdict())

        async with self._budget.reserve("cut", encoded.header_bytes):
            header = await asyncio.to_thread(read, encoded.header_bytes)
        length = needed_prefix(header, **options._asdict())
        async with self._budget.reserve("cut", 3 * length):
            return await asyncio.to_thread(cut)

    async def _draw(self, subject: Subject, recipe: Recipe) -> bytes:
        facts = subject.facts
        need = needs(recipe, facts)
        async with self._budget.reserve("preview", need.memory, need.seconds):
            with ExitStack() as files:
                inputs = await asyncio.to_thread(_gather, files, subject, need)
                drawn = await self._sandbox.call(
                    drawing.draw, recipe, facts, inputs, topic=facts.key
                )
                return drawn.data


def _gather(files: ExitStack, subject: Subject, need: Needs) -> Inputs:
    return Inputs(
        files.enter_context(subject.stored(need.stored_bytes)) if need.stored_bytes else None,
        files.enter_context(subject.original()) if need.original else None,
    )
