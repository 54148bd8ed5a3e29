"""Work that is done once: while it is under way, and then for as long as it fits in memory."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Hashable
from typing import Any, Generic, TypeVar

from cachetools import LRUCache

Value = TypeVar("Value")


class Cache(Generic[Value]):
    def __init__(self, capacity: int, weigh: Callable[[Value], int] = lambda _: 1) -> None:
        self._kept: LRUCache[Hashable, Value] = LRUCache(capacity, weigh)
        self._under_way: dict[Hashable, asyncio.Task[Value]] = {}
        self._waiting: Counter[asyncio.Task[Value]] = Counter()
        self._weigh = weigh
        self.heaviest = max(1, capacity // 4)
        """One large value must not push out all the rest."""

    def peek(self, key: Hashable) -> Value | None:
        try:
            return self._kept[key]
        except KeyError:
            return None

    def is_under_way(self, key: Hashable) -> bool:
        return key in self._under_way

    async def compute(self, key: Hashable, work: Callable[[], Awaitable[Value]]) -> Value:
        """Do the work, or join it if it has begun. Failures are shared, but not kept.

        When all who wait for it are cancelled, so is the work.
        """
        if key not in self._under_way:
            self._under_way[key] = asyncio.create_task(self._run(key, work))
        task = self._under_way[key]
        self._waiting[task] += 1
        try:
            return await asyncio.shield(task)
        finally:
            self._waiting[task] -= 1
            if not self._waiting[task]:
                del self._waiting[task]
                if task.cancel() and self._under_way.get(key) is task:
                    del self._under_way[key]

    def forget(self, key: Hashable) -> None:
        """What is under way is forgotten too: it may have read the store before a change."""
        self._kept.pop(key, None)
        self._under_way.pop(key, None)

    def forget_all(self, matches: Callable[[Any], bool]) -> None:
        for key in [key for key in (*self._kept, *self._under_way) if matches(key)]:
            self.forget(key)

    async def _run(self, key: Hashable, work: Callable[[], Awaitable[Value]]) -> Value:
        task = asyncio.current_task()
        try:
            value = await work()
            if self._under_way.get(key) is task and self._weigh(value) <= self.heaviest:
                self._kept[key] = value
            return value
        finally:
            if self._under_way.get(key) is task:
                del self._under_way[key]
