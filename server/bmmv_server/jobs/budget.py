"""The one scheduler: slots, the memory budget, and fair turns for all the work of a server."""

import asyncio
import math
import time
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal

from bmmv.errors import LimitError
from bmmv_server.errors import UnavailableError
from bmmv_server.jobs.ledger import Ledger
from bmmv_server.settings import MIB, Settings

Lane = Literal["encode", "probe", "preview", "thumbnail", "cut", "fetch", "recheck", "background"]
"""Each has its own slots, so that a thumbnail never waits for a long encode to end."""

CLIENT = ContextVar("client", default="")
"""Whose request the current task works for."""

SMALL_SECONDS = 0.3
"""A picture that should take less is a thumbnail."""
_SLOTS: dict[Lane, int] = {"cut": 16, "fetch": 32, "recheck": 32, "background": 1}
"""The other lanes keep a core busy, and have BMMV_JOBS slots each."""
_ALWAYS_COUNTED = ("encode", "probe", "thumbnail", "cut")
_PATIENCE = 4
"""A job lets its client's shorter ones pass for this many times its own length."""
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
    seconds: float
    client: str = field(default_factory=CLIENT.get)
    task: asyncio.Task[object] | None = field(default_factory=asyncio.current_task)
    arrived: float = field(default_factory=time.monotonic)
    short_since: float = math.inf
    """When it was first passed over for lack of memory."""
    began: float | None = None
    decided: asyncio.Event = field(default_factory=asyncio.Event)


class Budget:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._ledger = Ledger.of_this_server(settings.memory_bytes)
        # Workers that share no ledger keep to equal parts.
        self._share = settings.memory_bytes // (1 if self._ledger else settings.workers)
        self._used = self._lent = 0
        self._running: list[_Job] = []
        self._waiting: list[_Job] = []
        self._turns: dict[str, float] = {}
        """When each client that has jobs is due again."""

    @asynccontextmanager
    async def reserve(self, lane: Lane, memory: int, seconds: float = 0) -> AsyncIterator[None]:
        """Wait for a slot and for memory. `seconds` guesses the job's length.

        A background job is cancelled if a visitor's job needs its memory.
        """
        check_memory(memory, self._settings)
        if lane == "preview" and 0 < seconds < SMALL_SECONDS:
            lane = "thumbnail"
        # A job that is larger than this process's share takes all of it, and runs alone.
        job = _Job(lane, min(memory, self._share), seconds)
        self._waiting.append(job)
        self._turns.setdefault(job.client, job.arrived)
        try:
            self._admit()
            if job.began is None:
                self._bound_queue(job)
                await self._decision(job)
            if job.began is None:
                raise queue_full()
            yield
        finally:
            self._leave(job)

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

    def counts(self) -> dict[str, int]:
        jobs = {"running": self._running, "waiting": self._waiting}
        counts = {name: sum(job.lane != "background" for job in its) for name, its in jobs.items()}
        return counts | {"background": len(self._running + self._waiting) - sum(counts.values())}

    def _bound_queue(self, new: _Job) -> None:
        """A full queue drops the latest job of the client that has the most in it."""
        if new.lane in ("encode", "probe"):  # An upload already has its place.
            return
        # A queue that is full of large pictures or slow fetches still takes small ones.
        counted = [j for j in self._waiting if j.lane in (new.lane, *_ALWAYS_COUNTED)]
        if len(counted) > self._settings.queue_length:
            rivals = [job for job in counted if job.lane not in ("encode", "probe")]
            held = Counter(job.client for job in rivals)
            by_load = max(rivals, key=lambda job: (held[job.client], job.arrived))
            dropped = new if new.lane == "background" else by_load
            self._waiting.remove(dropped)
            dropped.decided.set()

    async def _decision(self, job: _Job) -> None:
        # Nothing tells this process when another gives memory back.
        while self._ledger and not job.decided.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(job.decided.wait(), _LEDGER_SECONDS)
            if job is next(iter(self._waiting), None):
                self._admit()
        await job.decided.wait()

    def _admit(self) -> None:
        running, blocked = Counter(job.lane for job in self._running), set[Lane]()
        saving_up = False

        def may_start(job: _Job) -> bool:
            slots = _SLOTS.get(job.lane, self._settings.jobs)
            free = running[job.lane] < slots and job.lane not in blocked
            return free and not (saving_up and job.memory)

        while job := min(filter(may_start, self._waiting), key=self._place, default=None):
            if job.lane == "background" and self._is_busy():
                return
            if self._take(job.memory):
                self._begin(job)
                running[job.lane] += 1
                continue
            blocked.add(job.lane)
            saving_up = job.lane != "background" and self._save_up_for(job)

    def _place(self, job: _Job) -> tuple[bool, float, float, float]:
        """Clients take turns, and within one client short jobs go first."""
        own_turn = job.arrived + _PATIENCE * job.seconds
        return job.lane == "background", job.short_since, self._turns[job.client], own_turn

    def _is_busy(self) -> bool:
        working = sum(job.lane not in _SLOTS for job in self._running)
        return working >= self._settings.jobs or any(j.lane != "background" for j in self._waiting)

    def _save_up_for(self, job: _Job) -> bool:
        """Others may pass a job that lacks memory, until they are all that is in its way."""
        job.short_since = min(job.short_since, time.monotonic())
        earlier = self._lent
        for other in self._running:
            if other.lane == "background" and other.task and not other.task.cancelling():
                other.task.cancel()
            elif other.began and other.began < job.short_since:
                earlier += other.memory
        saving_up = earlier + job.memory <= self._share
        if saving_up and self._ledger:
            self._ledger.ask_for(self._used + job.memory)
        return saving_up

    def _begin(self, job: _Job) -> None:
        self._waiting.remove(job)
        self._running.append(job)
        job.began = time.monotonic()
        if job.lane != "background":
            self._turns[job.client] = job.began + job.seconds
        job.decided.set()

    def _leave(self, job: _Job) -> None:
        with suppress(ValueError):  # A job that was dropped is in neither.
            (self._waiting if job.began is None else self._running).remove(job)
        if all(other.client != job.client for other in self._running + self._waiting):
            self._turns.pop(job.client, None)
        self._release(0 if job.began is None else job.memory)

    def _take(self, memory: int) -> bool:
        used = self._used + memory
        if memory and (used > self._share or (self._ledger and not self._ledger.raise_to(used))):
            return False
        self._used = used
        return True

    def _release(self, memory: int) -> None:
        self._used -= memory
        if self._ledger:
            self._ledger.lower_to(self._used)
        self._admit()
