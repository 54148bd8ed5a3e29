"""One memory budget and one bounded queue for all the work of a server process."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from typing import Literal

from bmmv.errors import LimitError
from bmmv_server.errors import UnavailableError
from bmmv_server.settings import MIB, Settings

Lane = Literal["encode", "probe", "preview", "cut"]
"""Each has its own slots, so that a thumbnail never waits for a long encode to end."""

_CUT_SLOTS = 16  # Cuts mostly wait for the store.


def check_memory(need: int, settings: Settings) -> None:
    if need > settings.memory_bytes:
        raise LimitError(
            f"this picture needs about {need // MIB} MiB of memory, and BMMV_MEMORY_BYTES allows "
            f"{settings.memory_bytes // MIB} MiB; use a smaller picture or raise the limit"
        )


def queue_full() -> UnavailableError:
    return UnavailableError("the server's queue is full (BMMV_QUEUE_LENGTH); try again shortly")


@dataclass(eq=False)
class _Job:
    lane: Lane
    memory: int
    admitted: asyncio.Event = field(default_factory=asyncio.Event)


class Budget:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._share = settings.memory_bytes // settings.workers
        self._used = 0
        self._running: Counter[Lane] = Counter()
        self._waiting: list[_Job] = []

    @asynccontextmanager
    async def reserve(self, lane: Lane, memory: int) -> AsyncIterator[None]:
        """Wait for a slot and for memory. An upload already has its place in the queue."""
        check_memory(memory, self._settings)
        # A job that is larger than this process's share takes all of it, and runs alone.
        job = _Job(lane, min(memory, self._share))
        self._waiting.append(job)
        try:
            self._admit()
            overflows = len(self._waiting) > self._settings.queue_length
            if overflows and lane in ("preview", "cut") and not job.admitted.is_set():
                raise queue_full()
            await job.admitted.wait()
            yield
        finally:
            if job.admitted.is_set():
                self._used -= job.memory
                self._running[lane] -= 1
            else:
                self._waiting.remove(job)
            self._admit()

    def _admit(self) -> None:
        """First come, first served within a lane."""
        blocked: set[Lane] = set()
        for job in list(self._waiting):
            slots = _CUT_SLOTS if job.lane == "cut" else self._settings.jobs
            fits = self._running[job.lane] < slots and self._used + job.memory <= self._share
            if job.lane in blocked or not fits:
                blocked.add(job.lane)
                continue
            self._waiting.remove(job)
            self._used += job.memory
            self._running[job.lane] += 1
            job.admitted.set()
