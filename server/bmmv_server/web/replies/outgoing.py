"""Long bodies while they are being sent. A slow reader may hold one for minutes."""

import asyncio
import os
import tempfile
from collections.abc import AsyncGenerator, Callable, Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from bmmv_server.errors import UnavailableError
from bmmv_server.jobs.budget import Budget
from bmmv_server.store.folder import disk_faults
from bmmv_server.web.replies.sending import PIECE_BYTES


@dataclass
class _Held:
    length: int
    content: bytes | asyncio.Task[IO[bytes]]
    readers: int = 0


class Outgoing:
    """Keeps one copy of each: in memory while the budget lends that, and otherwise in a file."""

    def __init__(self, budget: Budget, scratch: Callable[[], Path], most_spilt: int) -> None:
        self._budget = budget
        self._scratch = scratch
        self._room = most_spilt
        self._held: dict[Hashable, _Held] = {}

    async def pieces(
        self, key: Hashable, data: bytes, start: int, end: int
    ) -> AsyncGenerator[bytes, None]:
        """The caller must let go of `data`."""
        held = self._held.get(key) or self._held.setdefault(key, self._hold(data))
        del data
        held.readers += 1
        try:
            for first in range(start, end, PIECE_BYTES):
                length = min(PIECE_BYTES, end - first)
                if isinstance(held.content, bytes):
                    yield held.content[first : first + length]
                else:
                    file = await asyncio.shield(held.content)
                    yield await asyncio.to_thread(os.pread, file.fileno(), length, first)
        finally:
            held.readers -= 1
            if not held.readers:
                self._let_go(self._held.pop(key))

    def _hold(self, data: bytes) -> _Held:
        if self._budget.lend(len(data)):
            return _Held(len(data), data)
        if len(data) > self._room:
            raise UnavailableError("too many long pictures are being sent; try again shortly")
        self._room -= len(data)
        return _Held(len(data), asyncio.create_task(asyncio.to_thread(self._spill, data)))

    def _spill(self, data: bytes) -> IO[bytes]:
        with disk_faults():
            file = tempfile.TemporaryFile(dir=self._scratch())  # noqa: SIM115
            file.write(data)
            file.flush()
        return file

    def _let_go(self, held: _Held) -> None:
        if isinstance(held.content, bytes):
            self._budget.repay(held.length)
        else:
            self._room += held.length
            held.content.add_done_callback(_close)


def _close(spilt: asyncio.Task[IO[bytes]]) -> None:
    if not spilt.cancelled() and not spilt.exception():
        spilt.result().close()
