"""Memory and disk together, and the purge that reaches every process of the machine."""

import os
from asyncio import to_thread
from collections.abc import Awaitable, Callable, Hashable, Mapping
from contextlib import suppress
from pathlib import Path

from bmmv.errors import Error
from bmmv_server.cache.disk import Disk
from bmmv_server.cache.memory import Memory
from bmmv_server.cache.pinned import Pinned
from bmmv_server.jobs.ledger import FOLDER_VARIABLE
from bmmv_server.jobs.once import Value
from bmmv_server.settings import Settings


class Caches:
    def __init__(self, settings: Settings, spare: Callable[[], Path] | None = None) -> None:
        self.memory, self.disk = Memory(settings.cache_bytes), Disk(settings, spare)
        self.disk.prepare()
        self.purges = 0
        """How many this process has heard of."""
        folder = settings.cache_folder
        if not os.access(folder, os.W_OK):
            folder = Path(os.environ.get(FOLDER_VARIABLE, folder))
        self._bell = str(folder / "purges")
        """A file that grows by a byte with each purge."""
        self._heard = self._bell_state()

    async def file(
        self, group: str, name: Hashable, length: int, fill: Callable[[Pinned], Awaitable[None]]
    ) -> Pinned:
        """A cached file. If it is missing, one process of the machine fills a new one."""

        async def fetch() -> Pinned:
            async with self.disk.claim(group, name):
                if not (pinned := self.disk.open(group, name, length)):
                    await fill(pinned := self.disk.temporary())
                    await to_thread(self.disk.keep, group, name, pinned)
                return pinned

        return self.disk.open(group, name, length) or await self.memory.once.run(
            (group, name), fetch
        )

    async def with_paths(
        self, files: Mapping[str, Pinned], work: Callable[[dict[str, Path]], Awaitable[Value]]
    ) -> Value:
        """A child process opens files by name. If one is deleted under it, it gets copies."""
        try:
            return await work({name: file.path for name, file in files.items()})
        except (Error, FileNotFoundError):
            if not any(file.is_gone for file in files.values()):
                raise
        copies = {name: await to_thread(self.disk.rescued, file) for name, file in files.items()}
        return await work({name: copy.path for name, copy in copies.items()})

    async def remove(self, *groups: str) -> None:
        self.memory.forget(*groups)
        await to_thread(self.disk.remove, *groups)

    def announce_purge(self) -> None:
        """Every process then empties its memory, and refills it from what is left on disk."""
        with suppress(OSError):
            Path(self._bell).parent.mkdir(0o700, parents=True, exist_ok=True)
            with open(self._bell, "ab") as bell:
                bell.write(b".")
        self._heard = None
        self.heed_purges()

    def heed_purges(self) -> None:
        """Costs one system call, so every request may start with it."""
        if (state := self._bell_state()) != self._heard:
            self._heard = state
            self.purges += 1
            self.memory.forget()

    def _bell_state(self) -> tuple[int, ...] | None:
        if not os.access(self._bell, os.F_OK):  # Quicker than the error of a failed stat.
            return ()
        with suppress(OSError):
            about = os.stat(self._bell)
            return about.st_size, about.st_mtime_ns
        return ()
