"""Work that is done once, however many ask for it: in one process, and across processes."""

import asyncio
import fcntl
import os
from collections.abc import AsyncIterator, Callable, Coroutine, Hashable
from contextlib import ExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

Value = TypeVar("Value")
Work = Callable[[], Coroutine[Any, Any, Value]]

_FIRST_PAUSE, _LONGEST_PAUSE = 0.005, 0.25


@dataclass
class _Shared:
    task: asyncio.Task[Any]
    waiting: int = 0


class Once:
    def __init__(self) -> None:
        self._under_way: dict[Hashable, _Shared] = {}

    def __contains__(self, key: Hashable) -> bool:
        return key in self._under_way

    async def run(self, key: Hashable, work: Work[Value]) -> Value:
        """Do the work, or join it. When all who wait for it are cancelled, so is the work."""
        shared = self._join(key, work)
        try:
            value: Value = await asyncio.shield(shared.task)
            return value
        finally:
            shared.waiting -= 1
            if not shared.waiting and shared.task.cancel():
                self._end(key, shared)

    def start(self, key: Hashable, work: Work[Value]) -> asyncio.Task[Value]:
        """The same for work that goes on to its end, whoever waits."""
        return self._join(key, work).task

    def detach(self, matches: Callable[[Any], bool]) -> None:
        """Nobody new joins this work, since it may have read what has changed by now."""
        for key in list(filter(matches, self._under_way)):
            del self._under_way[key]

    async def close(self) -> None:
        tasks = [shared.task for shared in self._under_way.values() if shared.task.cancel()]
        await asyncio.gather(*tasks, return_exceptions=True)

    def _join(self, key: Hashable, work: Work[Any]) -> _Shared:
        if key not in self._under_way:
            new = self._under_way[key] = _Shared(asyncio.create_task(work()))
            new.task.add_done_callback(lambda _: self._end(key, new))
        self._under_way[key].waiting += 1
        return self._under_way[key]

    def _end(self, key: Hashable, shared: _Shared) -> None:
        if self._under_way.get(key) is shared:
            del self._under_way[key]
        if shared.task.done() and not shared.task.cancelled():
            shared.task.exception()  # Whoever cares has been told, so asyncio need not log it.


@asynccontextmanager
async def claim(path: Path) -> AsyncIterator[None]:
    """One process of this machine at a time. The lock dies with its holder.

    It only saves work, so where the disk takes no lock file, everybody goes ahead.
    """
    pause = _FIRST_PAUSE
    while True:
        with ExitStack() as stack:
            if _locked(path, stack):
                yield
                return
        await asyncio.sleep(pause := min(1.5 * pause, _LONGEST_PAUSE))


def _locked(path: Path, stack: ExitStack) -> bool:
    try:
        descriptor = stack.enter_context(path.open("wb")).fileno()
    except OSError:
        return True
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The last holder removes the file, so a lock counts only on the one that is still there.
        if not os.path.samestat(os.fstat(descriptor), path.stat()):
            return False
    except (BlockingIOError, FileNotFoundError):
        return False
    except OSError:
        return True
    stack.callback(path.unlink, missing_ok=True)
    return True
