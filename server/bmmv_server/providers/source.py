"""A site's own files: asked for once, trusted for a while, and still served if it is down."""

import asyncio
import copy
import logging
import time
from dataclasses import dataclass, replace
from functools import partial

from bmmv.errors import Error, LimitError
from bmmv_server.cache.caches import Caches
from bmmv_server.cache.pinned import Pinned
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.errors import NotFoundError, SourceError, UnavailableError
from bmmv_server.jobs import drawing
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.providers.downloads import download
from bmmv_server.providers.interface import ChangedError, Lifetime
from bmmv_server.providers.places.locations import Places
from bmmv_server.providers.places.place import RefusedError, is_allowed, no_such_file, tidy
from bmmv_server.providers.records import Record, Records, Rejection
from bmmv_server.providers.scans import Scans, needs_layers
from bmmv_server.settings import Settings
from bmmv_server.store.records import sha256

_PATIENCE_SECONDS = 2
"""A known picture waits no longer than this for the source to say whether it has changed."""
_DOWN_SECONDS = 5
"""A source that failed is asked again after this long."""
_UNFINISHED_SECONDS = 1
"""A file that may be half written is asked for again after this long."""

logger = logging.getLogger(__name__)


@dataclass
class SourceFile:
    source: "Source"
    path: str
    record: Record
    facts: Facts
    lifetime: Lifetime
    trusted_until: float
    is_overdue: bool = False
    """Whether a check of it has outlasted a visitor's patience."""
    layers: Pinned | None = None

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    def is_current(self) -> bool:
        return time.monotonic() < self.trusted_until

    async def prepared_for(self, recipe: Recipe) -> "SourceFile":
        if not needs_layers(recipe, self.facts):
            return self
        encoded, layers = await self.source.scans.encoded(self)
        return replace(self, facts=self.facts._replace(encoded=encoded), layers=layers)

    async def original(self) -> Pinned:
        length, fill = self.facts.original_bytes or 0, partial(self.source.fetch_again, self)
        return await self.source.caches.file(self.facts.key, "original", length, fill)

    async def stored(self, length: int) -> Pinned:
        assert self.layers
        return self.layers

    async def was_deleted(self) -> bool:
        return False  # Its pictures are kept by its content, so no URL would lead to them.


class Source:
    def __init__(
        self, settings: Settings, sandbox: Sandbox, budget: Budget, caches: Caches | None = None
    ) -> None:
        self.origin, self.caches = Places(settings), caches or Caches(settings)
        self.records = Records(self.origin, self.caches, settings)
        self.scans = Scans(self.caches, settings, sandbox, budget)
        self._settings, self._sandbox, self._budget = settings, sandbox, budget
        self._started = time.time()

    async def close(self) -> None:
        await self.caches.memory.once.close()
        await self.origin.close()

    async def find(self, path: str, afresh: bool = False) -> SourceFile:
        if not is_allowed(path := tidy(path)):
            raise no_such_file(path)
        memory, key = self.caches.memory, (self.records.group(path), "file")
        known: SourceFile | None = memory.get(key)
        if known and known.is_current() and not afresh:
            return known
        if known is None and (record := self.records.read(path)):
            known = replace(self._file(path, record), trusted_until=0)
            memory.put(key, known, memory.epoch)
        check = partial(self._check, path, known, afresh)
        if known is None or afresh:
            return await memory.once.run((key[0], afresh), check)
        # The check outlives this visitor's patience, so that a later one gets the new file.
        task = memory.once.start((key[0], afresh), check)
        await asyncio.wait([task], timeout=0 if known.is_overdue else _PATIENCE_SECONDS)
        known.is_overdue = not task.done()
        return task.result() if task.done() else _stand_in(known, 0)

    async def purge(self, name: str, is_prefix: bool) -> int:
        """Returns how many files were cached. `name` is canonical."""
        self.caches.announce_purge()  # So that no fetch under way puts its record back.
        records = await asyncio.to_thread(self.records.matching, name, is_prefix)
        await self.records.remove(*records)
        self.caches.announce_purge()
        return len(records)

    async def fetch_again(self, file: SourceFile, into: Pinned) -> None:
        """For an original that has left the cache."""
        try:
            async with self._budget.reserve("fetch", 0):
                fetched = await download(self.origin, file.path, into, self._settings)
            if fetched.sha256 != file.record.sha256:
                raise ChangedError("the source's file has just changed; try again")
        except (NotFoundError, RefusedError, ChangedError):
            await self.records.remove(file.record)
            raise

    async def _check(self, path: str, known: SourceFile | None, afresh: bool) -> SourceFile:
        memory, group, purges = self.caches.memory, self.records.group(path), self.caches.purges
        try:
            # Slow checks of known files, which nobody waits for, must not keep new files out.
            lane = self._budget.reserve("recheck" if known and not afresh else "fetch", 0)
            async with lane, self.caches.disk.claim(group, "file"):
                record = None if afresh else self._checked_by_another(path)
                if record is None:
                    record = await self._ask(path, None if afresh or not known else known.record)
                    self.caches.heed_purges()
                    if purges == self.caches.purges:
                        await self.records.write(record)
        except Error as error:
            is_outage = isinstance(error, SourceError | UnavailableError)
            if is_outage:
                logger.warning("%r was not fetched: %s", path, error)
            if known and (not is_outage or isinstance(error, RefusedError)):
                await self.records.remove(known.record)
            elif known and known.lifetime.audience != "no-store":
                stand_in = _stand_in(known, min(self._settings.source_seconds, _DOWN_SECONDS))
                memory.put((group, "file"), stand_in, memory.epoch)
                return stand_in
            raise
        if known and known.facts.key != record.facts.key:
            await self.caches.remove(known.facts.key)
        file = self._file(path, record)
        if purges == self.caches.purges:
            memory.put((group, "file"), file, memory.epoch)
        return file

    def _checked_by_another(self, path: str) -> Record | None:
        record = self.records.read(path)
        if record is None or not self._started < record.checked <= time.time():
            return None
        return record if self._file(path, record).is_current() else None

    async def _ask(self, path: str, known: Record | None) -> Record:
        memory, key = self.caches.memory, (self.records.group(path), "rejection")
        rejection: Rejection | None = None if known else memory.get(key)
        version = known.version if known else rejection.version if rejection else None
        now, file = time.time(), self.caches.disk.temporary()
        fetched = await download(self.origin, path, file, self._settings, version)
        if fetched.sha256 is None and rejection:
            raise copy.copy(rejection.error)  # Each raise would lengthen the one traceback.
        if known and fetched.sha256 in (None, known.sha256):
            checksum, facts = known.sha256, known.facts
        else:
            assert fetched.sha256
            try:
                checksum, facts = fetched.sha256, await self._describe(file, fetched.sha256)
            except Error as error:
                # A web server's version may have come with a body that was cut short.
                is_sure = self.origin.holding(path)[0].can_list or isinstance(error, LimitError)
                if fetched.version and is_sure and not isinstance(error, UnavailableError):
                    memory.put(key, Rejection(fetched.version, copy.copy(error)), memory.epoch)
                raise
        if fetched.sha256:
            await asyncio.to_thread(self.caches.disk.keep, facts.key, "original", file)
        kept_control = known.cache_control if known else ""
        return Record(
            path=path,
            facts=facts,
            sha256=checksum,
            version=fetched.version,
            cache_control=kept_control if fetched.cache_control is None else fetched.cache_control,
            checked=now,
        )

    async def _describe(self, file: Pinned, checksum: str) -> Facts:
        call = partial(self._sandbox.call, drawing.describe)
        async with self._budget.reserve("probe", 0):
            facts = await self.caches.with_paths(
                {"": file}, lambda paths: call(paths[""], self._settings.max_pixels)
            )
        # The key is never an upload's, even for the same bytes.
        key = sha256(f"source {checksum}".encode())[:32]
        return facts._replace(key=key, original_bytes=file.length)

    def _file(self, path: str, record: Record) -> SourceFile:
        lifetime = record.lifetime(self._settings)
        seconds = 0 if lifetime.audience == "no-store" else self._settings.source_seconds
        if record.facts.lacks_end:
            seconds = min(seconds, _UNFINISHED_SECONDS)
            lifetime = _shortened(lifetime)
        left = record.checked + seconds - time.time()
        return SourceFile(self, path, record, record.facts, lifetime, time.monotonic() + left)


def _stand_in(known: SourceFile, seconds: float) -> SourceFile:
    """The file as it last was."""
    lifetime = _shortened(known.lifetime)
    return replace(known, lifetime=lifetime, trusted_until=time.monotonic() + seconds)


def _shortened(lifetime: Lifetime) -> Lifetime:
    """Nobody may keep for long what is likely to be outdated."""
    return lifetime._replace(seconds=min(lifetime.seconds or 0, 60))
