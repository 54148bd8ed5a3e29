"""The parts that a server process is made of, and their life from start to shutdown."""

import asyncio
import multiprocessing
import signal
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from typing import Annotated, cast

from fastapi import Depends, Request

from bmmv.errors import Error
from bmmv_server.cache.caches import Caches
from bmmv_server.jobs import drawing, upkeep
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.local import LocalQueue
from bmmv_server.jobs.queue import EncodeQueue
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.orders import Workshop
from bmmv_server.pipeline import Pipeline
from bmmv_server.providers.library import Library
from bmmv_server.providers.source import Source
from bmmv_server.providers.uploads import Uploads
from bmmv_server.settings import Settings
from bmmv_server.store import open_store
from bmmv_server.store.index import Index
from bmmv_server.urls.imgix.presets import Presets
from bmmv_server.urls.unsigned import Limits
from bmmv_server.web.replies.outgoing import Outgoing
from bmmv_server.web.status import Status

_STORE_THREADS = 64
_SPILT_BUDGETS = 8
"""Bodies that slow readers hold on disk take at most this many times the memory budget."""


class Services:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.presets, self.limits = Presets(settings.presets), Limits(settings)
        self.store = open_store(settings.store)
        self.index = Index(self.store)
        self.sandbox = Sandbox(settings.job_seconds, spare=2 * settings.jobs)
        self.budget = Budget(settings)
        self.queue = self._make_queue()
        self.status = Status(self.budget)

        scratch = self.store.blobs.scratch
        self.caches = caches = Caches(settings, scratch)
        self.uploads = Uploads(self.store, caches)
        has_source = settings.source or settings.sources
        self.source = Source(settings, self.sandbox, self.budget, caches) if has_source else None
        self.library = Library(self.uploads, self.source)
        self._idle = Sandbox(settings.job_seconds, niceness=19)
        workshop = Workshop(settings, caches, self.budget, self.sandbox, self._idle)
        self.pipeline = Pipeline(caches, workshop, settings.progressive)
        self.outgoing = Outgoing(self.budget, scratch, _SPILT_BUDGETS * settings.memory_bytes)
        self._chores: list[asyncio.Task[None]] = []

    async def start(self) -> None:
        """Does nothing once it has started. A mounted server starts with its first request."""
        if self._has_started():
            return
        with suppress(Error):  # Each request that needs the store will say why it failed.
            await asyncio.to_thread(self.store.prepare)
        self._start_chores()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """For a server that has the process to itself."""
        # A thread waits for each child, and those must leave enough for the store.
        threads = ThreadPoolExecutor(_STORE_THREADS + 3 * self.settings.jobs)
        asyncio.get_running_loop().set_default_executor(threads)
        self._start_chores()
        self._chores.append(asyncio.create_task(_stop_with_parent()))
        try:
            yield
        finally:
            for task in self._chores:
                task.cancel()
            await self.queue.close()
            await self.caches.memory.once.close()
            if self.source:
                await self.source.close()
            self.sandbox.close()
            self._idle.close()

    def _has_started(self) -> bool:
        return bool(self._chores and self._chores[0].get_loop() is asyncio.get_running_loop())

    def _start_chores(self) -> None:
        if not self._has_started():
            chores = [
                upkeep.keep_store(self.store, self.index, self.queue, self.settings),
                self._warm_up(),
                self.status.share(),
            ]
            self._chores = [asyncio.create_task(chore) for chore in chores]

    def _make_queue(self) -> EncodeQueue:
        if not self.settings.broker:
            return LocalQueue(self.store, self.settings, self.sandbox, self.budget)
        from bmmv_server.jobs.remote import RemoteQueue

        return RemoteQueue(self.store, self.settings)

    async def _warm_up(self) -> None:
        with suppress(Error):
            await self.sandbox.call(drawing.warm_up)


async def _stop_with_parent() -> None:
    """A worker whose supervisor was killed would otherwise keep the port for ever."""
    if parent := multiprocessing.parent_process():
        while parent.is_alive():
            await asyncio.sleep(0.2)
        signal.raise_signal(signal.SIGTERM)


async def _services(request: Request) -> Services:
    return cast(Services, request.app.state.services)


WithServices = Annotated[Services, Depends(_services)]
