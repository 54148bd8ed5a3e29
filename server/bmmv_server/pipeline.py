"""The story of a request for a picture, whatever its dialect: find, plan, cache, render."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from functools import partial
from typing import NamedTuple

from bmmv.errors import DamagedError, Error, TruncatedError, UnsupportedError
from bmmv_server import metrics
from bmmv_server.cache.bodies import Body
from bmmv_server.cache.caches import Caches
from bmmv_server.cache.memory import Key
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.errors import UnavailableError
from bmmv_server.orders import Job, Order, Workshop
from bmmv_server.providers.interface import ChangedError, Image, Provider
from bmmv_server.store.blobs import MissingError

Plan = Callable[[Facts], Order | None]
"""What to make of an image. None makes nothing."""
Admit = Callable[[str], Awaitable[None]]
"""Raises if the visitor may not see the image at this path."""

_PERHAPS_OUTDATED = (ChangedError, MissingError, TruncatedError, DamagedError, UnsupportedError)
"""The file may have been half written, cut short on its way, replaced or deleted."""
_IMPROVE_AGAIN_SECONDS = 600

logger = logging.getLogger(__name__)


class Answer(NamedTuple):
    images: tuple[Image, ...]
    """The one that was asked for, and its overlays."""
    key: Key | None = None
    body: Body | None = None
    is_draft: bool = False


class Pipeline:
    def __init__(self, caches: Caches, workshop: Workshop, progressive: bool) -> None:
        self._progressive = progressive
        self._memory, self._disk, self._workshop = caches.memory, caches.disk, workshop

    async def answer(
        self, provider: Provider, path: str, plan: Plan, admit: Admit | None = None
    ) -> Answer:
        image = await provider.find(path)
        try:
            return await self._answer(provider, image, plan, admit)
        except _PERHAPS_OUTDATED as error:
            fresh = await provider.find(path, afresh=True)
            if fresh.facts.key == image.facts.key and not isinstance(error, ChangedError):
                raise
            return await self._answer(provider, fresh, plan, admit)

    async def _answer(
        self, provider: Provider, image: Image, plan: Plan, admit: Admit | None
    ) -> Answer:
        order = plan(image.facts)
        if order is None:
            return Answer((image,))
        if isinstance(order, Recipe) and not self._progressive:
            order = order._replace(progressive=False)

        overlays = {}
        for path in order.overlays if isinstance(order, Recipe) else ():
            if admit:
                await admit(path)
            overlays[path] = await provider.find(path)
        job = Job(image, order, overlays)

        final = job.final()
        if final and (body := await self._cached(final.key)):
            return Answer(job.images, final.key, body)
        if body := await self._cached(job.key):
            if final:
                self._improve(final)
        else:
            is_shared = job.key in self._memory.once
            (metrics.cache_hits if is_shared else metrics.cache_misses).inc()
            body = await self._memory.compute(job.key, partial(self._render, job))
        return Answer(job.images, job.key, body, is_draft=final is not None)

    async def _cached(self, key: Key) -> Body | None:
        body: Body | None = self._memory.get(key)
        if body is None and self._disk.has(*key):
            epoch = self._memory.epoch
            if content := await asyncio.to_thread(self._disk.read, *key):
                self._memory.put(key, body := Body.unpacked(content), epoch)
        if body:
            metrics.cache_hits.inc()
        return body

    async def _render(self, job: Job, in_background: bool = False) -> Body:
        body = await self._workshop.make(job, in_background)
        await asyncio.to_thread(lambda: self._disk.write(*job.key, body.packed()))
        # A delete may have cleared the cache while this was being made.
        if await job.image.was_deleted():
            await asyncio.to_thread(self._disk.remove, job.image.facts.key)
        return body

    def _improve(self, final: Job) -> None:
        """Makes the final picture of a draft that was asked for again, when no visitor waits."""
        attempt, epoch = (final.key[0], ("improved", final.key[1])), self._memory.epoch

        async def work() -> None:
            try:
                async with self._disk.claim(*final.key):
                    if not self._disk.has(*final.key):
                        self._memory.put(final.key, await self._render(final, True), epoch)
            except UnavailableError:
                return
            except Error as error:
                logger.warning("%r stays a draft: %s", final.image.path, error)
            # A final that fails, or that no cache holds, must not be made for every visitor.
            self._memory.put(attempt, time.monotonic() + _IMPROVE_AGAIN_SECONDS, epoch)

        if time.monotonic() > (self._memory.get(attempt) or 0):
            self._memory.once.start(attempt, work)
