"""Encodes on the server's own machine."""

import asyncio

from bmmv_server import metrics
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.encode import Encoder, encode_memory
from bmmv_server.jobs.once import claim
from bmmv_server.jobs.queue import EncodeQueue
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.settings import Settings
from bmmv_server.store.images import Store
from bmmv_server.store.records import Ref, Upload

_HEAD_START_SWEEPS = 3
"""A new upload is left to the server that took it, which may be on another machine."""


class LocalQueue(EncodeQueue):
    def __init__(self, store: Store, settings: Settings, sandbox: Sandbox, budget: Budget) -> None:
        super().__init__(store, settings)
        self._encoder = Encoder(store, sandbox, settings)
        self._budget = budget
        self._running: set[Ref] = set()

    async def close(self) -> None:
        if self._tasks:
            await asyncio.wait(self._tasks.values(), timeout=self._settings.shutdown_seconds)
        await super().close()

    async def _complete(self, upload: Upload, new: bool) -> None:
        ref = upload.ref
        # One that is past the budget, lowered since it was accepted, gets its error from the job.
        memory = min(encode_memory(upload), self._settings.memory_bytes)
        scratch = await asyncio.to_thread(self._store.blobs.scratch)
        async with claim(scratch / f"{ref}.lock"), self._budget.reserve("encode", memory):
            self._running.add(ref)
            try:
                if result := await asyncio.to_thread(self._encoder.run, ref, new):
                    metrics.count_encode(result)
            finally:
                self._running.discard(ref)

    async def _is_running(self, ref: Ref) -> bool:
        return ref in self._running

    async def _lost(self, pending: list[Ref], first: bool) -> list[Ref]:
        head_start = _HEAD_START_SWEEPS * self._settings.sweep_seconds
        others = (ref for ref in pending if ref not in self._tasks)
        return [ref for ref in others if first or abs(ref.age_seconds) > head_start]

    async def _recover(self, upload: Upload) -> None:
        self.start(upload, new=False)
