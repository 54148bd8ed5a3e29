"""The queue of encodes is the store's pending marks. This watches it from a server."""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from bmmv.errors import Error
from bmmv_server.jobs.budget import queue_full
from bmmv_server.settings import Settings
from bmmv_server.store.images import Store
from bmmv_server.store.records import Image, Ref, Upload

logger = logging.getLogger(__name__)


class EncodeQueue(ABC):
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store = store
        self._settings = settings
        self._tasks: dict[Ref, asyncio.Task[None]] = {}
        self._arriving = 0

    @asynccontextmanager
    async def place(self) -> AsyncIterator[None]:
        """Hold a place for an upload while it arrives. Half of the queue is kept for readers."""
        pending = await asyncio.to_thread(self._store.pending)
        if len(pending) + self._arriving >= max(1, self._settings.queue_length // 2):
            raise queue_full()
        self._arriving += 1
        try:
            yield
        finally:
            self._arriving -= 1

    def start(self, upload: Upload, new: bool) -> asyncio.Task[None]:
        """See an accepted upload through. `new` is false where another request brought it."""
        ref = upload.ref
        if ref not in self._tasks:
            self._tasks[ref] = asyncio.create_task(self._complete(upload, new))
            self._tasks[ref].add_done_callback(lambda task: self._ended(ref, task))
        return self._tasks[ref]

    async def wait(self, upload: Upload, new: bool) -> Image | None:
        """The image once it is done, or once no worker has come for too long. None if deleted."""
        task = self.start(upload, new)
        while not task.done():
            await asyncio.wait([task], timeout=self._settings.wait_seconds)
            if not task.done() and not await self._is_running(upload.ref):
                break
        if task.done() and not task.cancelled():
            task.result()
        return await asyncio.to_thread(self._store.find, upload.ref)

    async def sweep(self, first: bool) -> None:
        """Take up the pending images that nobody is working on."""
        pending = await asyncio.to_thread(self._store.pending)
        for ref in await self._lost(pending, first):
            with suppress(Error):  # One bad record must not hold up the rest.
                image = await asyncio.to_thread(self._store.settle, ref)
                if image and not image.result:
                    await self._recover(image.upload)

    async def close(self) -> None:
        for task in self._tasks.values():
            task.cancel()

    def _ended(self, ref: Ref, task: asyncio.Task[None]) -> None:
        del self._tasks[ref]
        if not task.cancelled() and (error := task.exception()):
            unexpected = None if isinstance(error, Error) else error
            logger.warning("image %s stays queued: %s", ref.id, error, exc_info=unexpected)

    @abstractmethod
    async def _complete(self, upload: Upload, new: bool) -> None:
        """Return when the image has a result or is gone."""

    @abstractmethod
    async def _is_running(self, ref: Ref) -> bool: ...

    @abstractmethod
    async def _lost(self, pending: list[Ref], first: bool) -> list[Ref]: ...

    @abstractmethod
    async def _recover(self, upload: Upload) -> None: ...
