"""One memory budget and one bounded queue for all the work of a server."""

import asyncio
import time
from bisect import insort
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Literal

from bmmv.errors import LimitError
from bmmv_server.errors import UnavailableError
from bmmv_server.jobs.ledger import Ledger
from bmmv_server.settings import MIB, Settings

Lane = Literal["encode", "probe", "preview", "thumbnail", "cut"]
"""Each has its own slots, so that a thumbnail never waits for a long encode to end."""

SMALL_SECONDS = 0.3
"""A preview that should take less is a thumbnail."""
_CUT_SLOTS = 16  # Cuts mostly wait for the store.
_PATIENCE = 4
"""A job lets shorter ones pass for this many times its own length."""
_LENT_PART = 4
"""Slow readers hold at most a quarter of the memory, so that they cannot stop the jobs."""
_LEDGER_SECONDS = 0.05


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
    turn: float
    admitted: asyncio.Event = field(default_factory=asyncio.Event)


class Budget:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._ledger = Ledger.of_this_server(settings.memory_bytes)
        # Workers that share no ledger keep to equal parts.
        self._share = settings.memory_bytes // (1 if self._ledger else settings.workers)
        self._used = 0
        self._lent = 0
        self._running: Counter[Lane] = Counter()
        self._waiting: list[_Job] = []

    @asynccontextmanager
    async def reserve(self, lane: Lane, memory: int, seconds: float = 0) -> AsyncIterator[None]:
        """Wait for a slot and for memory. An upload already has its place in the queue.

        `seconds` guesses the job's length. A short job passes longer ones, but not for ever.
        """
        check_memory(memory, self._settings)
        if lane == "preview" and 0 < seconds < SMALL_SECONDS:
            lane = "thumbnail"
        # A job that is larger than this process's share takes all of it, and runs alone.
        job = _Job(lane, min(memory, self._share), time.monotonic() + _PATIENCE * seconds)
        insort(self._waiting, job, key=attrgetter("turn"))
        try:
            self._admit()
            if not job.admitted.is_set() and self._overflows(lane):
                raise queue_full()
            await self._admission(job)
            yield
        finally:
            if job.admitted.is_set():
                self._running[lane] -= 1
                self._release(job.memory)
            else:
                self._waiting.remove(job)
            self._admit()

    def lend(self, memory: int) -> bool:
        """Memory for a body on its way to a reader, if it is free now and no job waits for it."""
        most = self._settings.memory_bytes // (_LENT_PART * self._settings.workers)
        if self._waiting or self._lent + memory > most or not self._take(memory):
            return False
        self._lent += memory
        return True

    def repay(self, memory: int) -> None:
        self._lent -= memory
        self._release(memory)
        self._admit()

    def _overflows(self, lane: Lane) -> bool:
        """A queue that is full of large jobs still takes small ones."""
        if lane in ("encode", "probe"):
            return False
        rivals = (job for job in self._waiting if lane == "preview" or job.lane != "preview")
        return sum(1 for _ in rivals) > self._settings.queue_length

    async def _admission(self, job: _Job) -> None:
        # Nothing tells this process when another gives memory back.
        while self._ledger and not job.admitted.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(job.admitted.wait(), _LEDGER_SECONDS)
            if job is next(iter(self._waiting), None):
                self._admit()
        await job.admitted.wait()

    def _admit(self) -> None:
        """In turn within a lane."""
        blocked: set[Lane] = set()
        for job in list(self._waiting):
            slots = _CUT_SLOTS if job.lane == "cut" else self._settings.jobs
            if (
                job.lane in blocked
                or self._running[job.lane] >= slots
                or not self._take(job.memory)
            ):
                blocked.add(job.lane)
                continue
            self._waiting.remove(job)
            self._running[job.lane] += 1
            job.admitted.set()

    def _take(self, memory: int) -> bool:
        used = self._used + memory
        if used > self._share or (self._ledger and not self._ledger.raise_to(used)):
            return False
        self._used = used
        return True

    def _release(self, memory: int) -> None:
        self._used -= memory
        if self._ledger:
            self._ledger.lower_to(self._used)
