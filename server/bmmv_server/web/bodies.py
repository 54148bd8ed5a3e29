"""The bytes behind picture addresses: read, cut or decoded once, then served from memory."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable, Sequence
from typing import NamedTuple

import bmmv
from bmmv_server import metrics
from bmmv_server.errors import StoreDamagedError
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.encode import bytes_per_pixel
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.previews.formats import FORMATS
from bmmv_server.previews.plan import PreviewOptions, choose_format, plan_preview, within_format
from bmmv_server.previews.render import render
from bmmv_server.store import layout
from bmmv_server.store.images import Store
from bmmv_server.store.records import sha256
from bmmv_server.web.addresses import CutOptions
from bmmv_server.web.cache import Cache
from bmmv_server.web.catalogue import Ready, etag_of

BMMV_TYPE = b"image/x-bmmv"
_ENTRY_BYTES = 1000
"""What a key and its bookkeeping weigh, so that tiny bodies cannot pass the bound."""
_LARGEST_WINDOW = 1 << 20


class Body(NamedTuple):
    data: bytes
    etag: bytes = b""
    media_type: bytes = BMMV_TYPE
    stage_ends: Sequence[int] = ()


class Bodies:
    def __init__(self, store: Store, sandbox: Sandbox, budget: Budget, cache_bytes: int) -> None:
        self._store = store
        self._sandbox = sandbox
        self._budget = budget
        self._cache: Cache[Body] = Cache(cache_bytes, lambda body: len(body.data) + _ENTRY_BYTES)

    async def range(self, image: Ready, start: int, end: int) -> bytes | None:
        """Part of the stored file, or None if it is so long that it should be streamed."""
        granule = self._store.blobs.granule
        first, last = start - start % granule, min(end + -end % granule, image.encoded.bytes)
        if last - first > _LARGEST_WINDOW:
            metrics.cache_misses.inc()
            return None
        key = image.ref, first, last
        window = await self._get(key, self._read_window, image, first, last)
        return window.data[start - first : end - first]

    def cut(self, image: Ready, options: CutOptions) -> Awaitable[Body]:
        return self._get((image.ref, options), self._cut, image, options)

    def preview(
        self, image: Ready, options: PreviewOptions, formats: tuple[str, ...]
    ) -> Awaitable[Body]:
        return self._get((image.ref, options, formats), self._preview, image, options, formats)

    async def _get(
        self, key: Hashable, work: Callable[..., Awaitable[Body]], *arguments: object
    ) -> Body:
        if body := self._cache.peek(key):
            metrics.cache_hits.inc()
            return body
        (metrics.cache_hits if self._cache.is_under_way(key) else metrics.cache_misses).inc()
        return await self._cache.compute(key, lambda: work(*arguments))

    async def _read_window(self, image: Ready, start: int, end: int) -> Body:
        if end - start == image.encoded.bytes:
            return Body(await asyncio.to_thread(self._store.read_file, image.ref, image.encoded))
        data = await asyncio.to_thread(self._store.blobs.read, layout.file(image.ref), start, end)
        if len(data) != end - start:
            raise StoreDamagedError("the stored file is cut short; run `bmmv verify` to rebuild it")
        return Body(data)

    async def _whole(self, image: Ready) -> bytes:
        key = image.ref, 0, image.encoded.bytes
        body = self._cache.peek(key) or await self._cache.compute(
            key, lambda: self._read_window(image, 0, image.encoded.bytes)
        )
        return body.data

    async def _cut(self, image: Ready, options: CutOptions) -> Body:
        def cut(whole: bytes) -> Body:
            data = bmmv.cut(whole, **options._asdict())
            ends = [stage.end for stage in bmmv.info(data).stages]
            return Body(data, etag_of(sha256(data)), stage_ends=ends)

        async with self._budget.reserve("cut", 2 * image.encoded.bytes):
            return await asyncio.to_thread(cut, await self._whole(image))

    async def _preview(
        self, image: Ready, options: PreviewOptions, formats: tuple[str, ...]
    ) -> Body:
        encoded = image.encoded
        plan = plan_preview(options, encoded.width, encoded.height)
        format_name = choose_format(plan, formats)
        plan = within_format(plan, options, format_name)
        memory = (
            3 * encoded.bytes
            + plan.source_pixels() * bytes_per_pixel(encoded.method)
            + plan.width * plan.height * FORMATS[format_name].extra_bytes_per_pixel
        )

        def draw(whole: bytes) -> Body:
            data = self._sandbox.run(render, whole[: options.prefix], plan, options, format_name)
            return Body(data, etag_of(sha256(data)), FORMATS[format_name].media_type.encode())

        async with self._budget.reserve("preview", memory):
            return await asyncio.to_thread(draw, await self._whole(image))
