"""Work that is done once: while it is under way, and then for as long as it fits in memory."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable
from typing import Generic, TypeVar

from cachetools import LRUCache

Value = TypeVar("Value")


class Cache(Generic[Value]):
    def __init__(self, capacity: int, weigh: Callable[[Value], int] = lambda _: 1) -> None:
        self._kept: LRUCache[Hashable, Value] = LRUCache(capacity, weigh)
        self._under_way: dict[Hashable, asyncio.Task[Value]] = {}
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
        """Do the work, or join it if it has begun. Failures are shared, but not kept."""
        if key not in self._under_way:
            self._under_way[key] = asyncio.create_task(self._run(key, work))
        return await asyncio.shield(self._under_way[key])

    def forget(self, key: Hashable) -> None:
        """What is under way is forgotten too: it may have read the store before a change."""
        self._kept.pop(key, None)
        self._under_way.pop(key, None)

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
