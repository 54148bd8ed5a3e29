"""The parts that a server process is made of, and their life from start to shutdown."""

import asyncio
import logging
import multiprocessing
import signal
import time
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from typing import Annotated, cast

from fastapi import Depends, Request

from bmmv.errors import Error
from bmmv_server.jobs import tasks
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.local import LocalQueue
from bmmv_server.jobs.queue import EncodeQueue
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.settings import Settings
from bmmv_server.store import open_store
from bmmv_server.store.index import Index
from bmmv_server.web.bodies import Bodies
from bmmv_server.web.catalogue import Catalogue

_STORE_THREADS = 64

logger = logging.getLogger(__name__)


class Services:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.store = open_store(settings.store)
        self.index = Index(self.store)
        self.catalogue = Catalogue(self.store)
        self.sandbox = Sandbox(settings.job_seconds, spare=settings.jobs + 1)
        self.budget = Budget(settings)
        self.bodies = Bodies(self.store, self.sandbox, self.budget, settings.cache_bytes)
        self.queue = self._make_queue()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        # A thread waits for each child, and those must leave enough for the store.
        threads = ThreadPoolExecutor(_STORE_THREADS + 3 * self.settings.jobs)
        asyncio.get_running_loop().set_default_executor(threads)
        chores = [self._warm_up(), self._keep_sweeping(), _stop_with_parent()]
        background = [asyncio.create_task(chore) for chore in chores]
        try:
            yield
        finally:
            for task in background:
                task.cancel()
            await self.queue.close()
            self.sandbox.close()

    def _make_queue(self) -> EncodeQueue:
        if not self.settings.broker:
            return LocalQueue(self.store, self.settings, self.sandbox, self.budget)
        from bmmv_server.jobs.remote import RemoteQueue

        return RemoteQueue(self.store, self.settings)

    async def _warm_up(self) -> None:
        with suppress(Error):
            await asyncio.to_thread(self.sandbox.run, tasks.warm_up)

    async def _keep_sweeping(self) -> None:
        first, complaint = True, ""
        while True:
            try:
                if first:
                    await asyncio.to_thread(self.store.prepare)
                await asyncio.to_thread(self.index.ensure)
                await self.queue.sweep(first)
                await asyncio.to_thread(self._clear_scratch)
                first, complaint = False, ""
            except Exception as error:
                if str(error) != complaint:
                    unexpected = None if isinstance(error, Error) else error
                    logger.warning("the sweep failed: %s", error, exc_info=unexpected)
                complaint = str(error)
            await asyncio.sleep(self.settings.sweep_seconds)

    def _clear_scratch(self) -> None:
        """Remove what a killed process left half written."""
        in_use_since = time.time() - max(self.settings.upload_seconds, self.settings.job_seconds)
        for path in self.store.blobs.scratch().iterdir():
            with suppress(OSError):
                if path.stat().st_mtime < in_use_since - 600:
                    path.unlink()


async def _stop_with_parent() -> None:
    """A worker whose supervisor was killed would otherwise keep the port for ever."""
    if parent := multiprocessing.parent_process():
        while parent.is_alive():
            await asyncio.sleep(0.2)
        signal.raise_signal(signal.SIGTERM)


async def _services(request: Request) -> Services:
    return cast(Services, request.app.state.services)


WithServices = Annotated[Services, Depends(_services)]
