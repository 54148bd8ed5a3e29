"""Encodes handed to `bmmv worker` processes through the broker."""

import asyncio
import logging
import time

from bmmv_server import metrics
from bmmv_server.errors import UnavailableError
from bmmv_server.jobs.broker import Broker
from bmmv_server.jobs.queue import EncodeQueue
from bmmv_server.settings import Settings
from bmmv_server.store.images import Store
from bmmv_server.store.records import Ref, Upload

logger = logging.getLogger(__name__)


class RemoteQueue(EncodeQueue):
    def __init__(self, store: Store, settings: Settings) -> None:
        super().__init__(store, settings)
        self._broker = Broker(settings)

    async def _complete(self, upload: Upload, new: bool) -> None:
        if new:
            await self._recover(upload)
        began = time.monotonic()
        while True:
            # Short pauses while the answer may be near, then cheaper ones.
            pause = max(0.03, (time.monotonic() - began) / 5)
            await asyncio.sleep(min(pause, self._settings.sweep_seconds))
            image = await asyncio.to_thread(self._store.find, upload.ref)
            if image is None:
                return
            if image.result:
                if new:  # Workers serve no metrics, so the server that took the upload counts it.
                    metrics.count_encode(image.result)
                return

    async def _is_running(self, ref: Ref) -> bool:
        try:
            return await asyncio.to_thread(self._broker.is_leased, ref)
        except UnavailableError:
            return False

    async def _lost(self, pending: list[Ref], first: bool) -> list[Ref]:
        return await asyncio.to_thread(self._broker.unattended, pending) if pending else []

    async def _recover(self, upload: Upload) -> None:
        try:
            await asyncio.to_thread(self._broker.send, upload.ref)
        except UnavailableError as error:
            logger.warning("image %s waits in the store: %s", upload.id, error)
