"""What a server does for its store between requests."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path

from bmmv.errors import Error
from bmmv_server.jobs.queue import EncodeQueue
from bmmv_server.settings import Settings
from bmmv_server.store.images import Store
from bmmv_server.store.index import Index

logger = logging.getLogger(__name__)


async def keep_sweeping(store: Store, queue: EncodeQueue, settings: Settings) -> None:
    first = True
    in_use_seconds = max(settings.upload_seconds, settings.job_seconds) + 600

    async def sweep() -> None:
        nonlocal first
        if first:
            await asyncio.to_thread(store.prepare)
        await queue.sweep(first)
        await asyncio.to_thread(lambda: _clear(store.blobs.scratch(), in_use_seconds))
        first = False

    await _repeat("the sweep", sweep, settings.sweep_seconds)


async def keep_index(store: Store, index: Index, settings: Settings) -> None:
    async def rebuild() -> None:
        # This refuses the store of a newer release, whose index is not ours to write.
        if await asyncio.to_thread(store.exists):
            while await asyncio.to_thread(index.rebuild.step) is False:
                pass

    await _repeat("the rebuild of the index", rebuild, settings.sweep_seconds)


async def _repeat(name: str, work: Callable[[], Awaitable[None]], seconds: float) -> None:
    """For ever. A fault that lasts is logged once."""
    complaint = ""
    while True:
        try:
            await work()
            complaint = ""
        except Exception as error:
            if str(error) != complaint:
                unexpected = None if isinstance(error, Error) else error
                logger.warning("%s failed: %s", name, error, exc_info=unexpected)
            complaint = str(error)
        await asyncio.sleep(seconds)


def _clear(scratch: Path, in_use_seconds: float) -> None:
    """Removes what a killed process left half written."""
    for path in scratch.iterdir():
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - in_use_seconds:
                path.unlink()
