"""What a server does for its store between requests."""

import asyncio
import logging
import time
from contextlib import suppress
from pathlib import Path

from bmmv.errors import Error
from bmmv_server.jobs.queue import EncodeQueue
from bmmv_server.settings import Settings
from bmmv_server.store.images import Store
from bmmv_server.store.index import Index

logger = logging.getLogger(__name__)


async def keep_store(store: Store, index: Index, queue: EncodeQueue, settings: Settings) -> None:
    """For ever. A rebuild of the index goes a step at a time, with a sweep after each."""
    in_use_seconds = max(settings.upload_seconds, settings.job_seconds) + 600
    first, complaint = True, ""
    while True:
        try:
            if first:
                await asyncio.to_thread(store.prepare)
            complete = await asyncio.to_thread(index.rebuild.step)
            await queue.sweep(first)
            await asyncio.to_thread(lambda: _clear(store.blobs.scratch(), in_use_seconds))
            first, complaint = first and not complete, ""
            if complete is False:
                continue
        except Exception as error:
            if str(error) != complaint:
                unexpected = None if isinstance(error, Error) else error
                logger.warning("the sweep failed: %s", error, exc_info=unexpected)
            complaint = str(error)
        await asyncio.sleep(min(settings.sweep_seconds, 1) if first else settings.sweep_seconds)


def _clear(scratch: Path, in_use_seconds: float) -> None:
    """Removes what a killed process left half written."""
    for path in scratch.iterdir():
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - in_use_seconds:
                path.unlink()
