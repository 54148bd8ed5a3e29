"""From a path in the source to an image that can be drawn."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from bmmv_server.drawing.facts import Facts
from bmmv_server.errors import NotFoundError, UnavailableError
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.settings import Settings
from bmmv_server.source.checking import Checker
from bmmv_server.source.content import Content
from bmmv_server.source.encoding import Encodes
from bmmv_server.source.fetching import Fetcher
from bmmv_server.source.kept import Kept
from bmmv_server.source.locations import open_origin
from bmmv_server.source.origin import is_allowed, no_such_file


class Source:
    def __init__(self, settings: Settings, sandbox: Sandbox, budget: Budget) -> None:
        self.origin = open_origin(settings)
        # The other half is for pictures.
        self.kept = Kept(settings.cache_folder / "source", settings.disk_cache_bytes // 2)
        self.encodes = Encodes(self.kept, settings, sandbox, budget)
        self._fetcher = Fetcher(self.origin, settings, sandbox, budget)
        self._checker = Checker(self.origin.name, self._fetcher, self.kept, settings)
        self._max_age = int(settings.source_seconds)

    async def close(self) -> None:
        await self._checker.close()
        await self.origin.close()

    async def find(self, path: str) -> "SourceFile":
        if not is_allowed(path):
            raise no_such_file(path)
        content, trusted_until = await self._checker.current(path)
        encoded = self.encodes.result(content)
        if encoded is None and self.kept.touch(content.original_name):
            self.encodes.offer(path, content)
        facts, loop = content.facts(encoded), asyncio.get_running_loop()
        return SourceFile(self, loop, path, content, facts, trusted_until, self._max_age)

    async def encoded(self, file: "SourceFile") -> "SourceFile":
        """The same file once it is encoded, or as it was if it is too large to keep."""
        await self.encodes.encode(file.content)
        return replace(file, facts=file.content.facts(self.encodes.result(file.content)))

    async def restore(self, path: str, content: Content, into: Path) -> None:
        """Fetches an original that was evicted."""
        async with self.kept.claim(content.original_name):
            if self.kept.lend(content.original_name, into):
                return
            try:
                fetched = await self._fetcher.fetch(path, into)
            except NotFoundError:
                self._checker.forget(path)
                raise
            if fetched is None or fetched.sha256 != content.sha256:
                self._checker.forget(path)
                raise UnavailableError("the source's file has just changed; try again")
            await asyncio.to_thread(self.kept.add, content.original_name, into)


@dataclass(frozen=True)
class SourceFile:
    """A `Subject`."""

    source: Source
    loop: asyncio.AbstractEventLoop
    path: str
    content: Content
    facts: Facts
    trusted_until: float
    max_age: int

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @contextmanager
    def original(self) -> Iterator[Path]:
        with self.source.kept.scratch() as file:
            if not self.source.kept.lend(self.content.original_name, file):
                restoring = self.source.restore(self.path, self.content, file)
                asyncio.run_coroutine_threadsafe(restoring, self.loop).result()
            yield file

    @contextmanager
    def stored(self, length: int) -> Iterator[Path]:
        encodes, encoded = self.source.encodes, self.facts.encoded
        assert encoded
        with encodes.stored(encoded) as file:
            if file:
                yield file
                return
        with self.original() as original, encodes.made_again(encoded, original) as file:
            yield file
