"""What one process remembers: bodies, images that it has found, and the answers to URLs."""

from collections.abc import Hashable
from typing import Any

from cachetools import LRUCache

from bmmv_server.jobs.once import Once, Value, Work

Key = tuple[str, Hashable]
"""The group, and a name within it."""

_ENTRY_BYTES = 2000
"""What a key and its bookkeeping weigh, so that tiny values cannot pass the bound."""


class Memory:
    def __init__(self, capacity: int) -> None:
        self.once = Once()
        self.epoch = 0
        """Changes whenever something is forgotten, so that work from before is not kept."""
        self._kept: LRUCache[Key, Any] = LRUCache(capacity, _weight)

    def get(self, key: Key) -> Any:
        try:
            return self._kept[key]
        except KeyError:
            return None

    def put(self, key: Key, value: object, epoch: int) -> None:
        """`epoch` is the one in which the work on the value began."""
        # One large value must not push out all the rest.
        if epoch == self.epoch and _weight(value) <= self._kept.maxsize // 4:
            self._kept[key] = value

    async def compute(self, key: Key, work: Work[Value]) -> Value:
        """Do the work once for all who ask meanwhile, and keep its value. Errors are not kept."""
        epoch = self.epoch

        async def keep() -> Value:
            self.put(key, value := await work(), epoch)
            return value

        return await self.once.run(key, keep)

    def drop(self, key: Key) -> None:
        self._kept.pop(key, None)

    def forget(self, *groups: str) -> None:
        """Those groups, or with none named, everything."""
        named = set(groups)

        def matches(key: Key) -> bool:
            return not named or key[0] in named

        self.epoch += 1
        self.once.detach(matches)
        for key in list(filter(matches, self._kept)):
            del self._kept[key]


def _weight(value: object) -> int:
    data = value if isinstance(value, bytes) else getattr(value, "data", b"")
    return len(data) + _ENTRY_BYTES
