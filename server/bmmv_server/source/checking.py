"""What is at each path of the source: asked once, trusted for a while, and kept if it is down."""

import asyncio
import copy
import logging
import time
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from cachetools import LRUCache
from pydantic import BaseModel

from bmmv.errors import Error
from bmmv_server.errors import NotFoundError, SourceError, UnavailableError
from bmmv_server.jobs.budget import queue_full
from bmmv_server.settings import Settings
from bmmv_server.source.content import Content
from bmmv_server.source.fetching import MAX_FETCHES, Fetcher
from bmmv_server.source.kept import Kept
from bmmv_server.source.origin import RefusedError
from bmmv_server.store.records import sha256

_PATIENCE_SECONDS = 2
"""A known picture waits no longer than this for the source to say whether it has changed."""
_DOWN_SECONDS = 5
"""A source that failed is asked again after this long."""
_REMEMBERED_PATHS = 16_384

logger = logging.getLogger(__name__)


class _Record(BaseModel, frozen=True):
    content: Content
    validator: str | None
    checked: float
    """The Unix time at which the source was asked."""


class _Seen(NamedTuple):
    found: _Record | Error
    trusted_until: float


@dataclass
class _Check:
    """One question to the source, which all who ask for the path meanwhile share."""

    known: _Record | None
    began: float = field(default_factory=time.monotonic)
    has_content: bool = False
    task: asyncio.Task[_Seen] = field(init=False)


class Checker:
    def __init__(self, location: str, fetcher: Fetcher, kept: Kept, settings: Settings) -> None:
        self._location = location
        self._fetcher = fetcher
        self._kept = kept
        self._settings = settings
        self._started = time.time()
        self._seen: LRUCache[str, _Seen] = LRUCache(_REMEMBERED_PATHS)
        self._checks: dict[str, _Check] = {}

    async def current(self, path: str) -> tuple[Content, float]:
        """What the path holds, and the `time.monotonic()` until which that is trusted."""
        seen = self._seen.get(path)
        if seen is None or seen.trusted_until <= time.monotonic():
            seen = await self._await(self._checks.get(path) or self._begin(path, seen))
        if isinstance(seen.found, Error):
            raise copy.copy(seen.found)  # Each raise would lengthen the one traceback.
        return seen.found.content, seen.trusted_until

    def forget(self, path: str) -> None:
        self._seen.pop(path, None)
        self._kept.remove(self._record_name(path))

    async def close(self) -> None:
        tasks = [check.task for check in self._checks.values()]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    def _begin(self, path: str, seen: _Seen | None) -> _Check:
        remembered = seen.found if seen and isinstance(seen.found, _Record) else None
        check = _Check(self._read_record(path) or remembered)
        self._checks[path] = check
        check.task = asyncio.create_task(self._settle(path, check))
        check.task.add_done_callback(lambda _: self._checks.pop(path))
        return check

    async def _await(self, check: _Check) -> _Seen:
        if check.known:
            patience = check.began + _PATIENCE_SECONDS - time.monotonic()
            await asyncio.wait([check.task], timeout=max(patience, 0))
            if not (check.task.done() or check.has_content):
                return _Seen(check.known, time.monotonic())
        return await asyncio.shield(check.task)

    async def _settle(self, path: str, check: _Check) -> _Seen:
        seconds = self._settings.source_seconds
        try:
            record = await self._ask(path, check)
            seen = _Seen(record, time.monotonic() + record.checked + seconds - time.time())
        except (NotFoundError, RefusedError) as error:
            # Not remembered, so that a new file shows at once.
            self.forget(path)
            return _Seen(error, 0)
        except (SourceError, UnavailableError) as error:
            logger.warning("%r was not fetched: %s", path, error)
            if check.known is None:
                return _Seen(error, 0)
            seen = _Seen(check.known, time.monotonic() + min(seconds, _DOWN_SECONDS))
        except Error as error:
            self.forget(path)
            seen = _Seen(copy.copy(error), check.began + seconds)
        self._seen[path] = seen
        return seen

    async def _ask(self, path: str, check: _Check) -> _Record:
        if len(self._checks) > MAX_FETCHES + self._settings.queue_length:
            raise queue_full()
        name = self._record_name(path)
        fresh_since = max(time.time() - self._settings.source_seconds, self._started)
        async with self._kept.claim(name):
            known = self._read_record(path) or check.known
            if known and fresh_since < known.checked <= time.time():
                return known  # Another process has just asked.
            record = await self._fetch(path, known, check)
            await asyncio.to_thread(self._kept.write, name, record.model_dump_json().encode())
            return record

    async def _fetch(self, path: str, known: _Record | None, check: _Check) -> _Record:
        def on_content() -> None:
            check.has_content = True

        now, validator = time.time(), known.validator if known else None
        with self._kept.scratch() as file:
            fetched = await self._fetcher.fetch(path, file, validator, on_content)
            if fetched is None:
                assert known
                return known.model_copy(update={"checked": now})
            if known and known.content.sha256 == fetched.sha256:
                content = known.content
            else:
                content = await self._fetcher.identify(file, fetched)
            if not self._kept.touch(content.original_name):
                await asyncio.to_thread(self._kept.add, content.original_name, file)
        return _Record(content=content, validator=fetched.validator, checked=now)

    def _read_record(self, path: str) -> _Record | None:
        with suppress(ValueError):
            record = _Record.model_validate_json(self._kept.read(self._record_name(path)) or b"")
            # The limits may have been lowered since.
            content, settings = record.content, self._settings
            within = content.width * content.height <= settings.max_pixels
            if within and content.bytes <= settings.max_upload_bytes:
                return record
        return None

    def _record_name(self, path: str) -> str:
        location = f"{self._location}\0{path}".encode(errors="surrogateescape")
        return f"{sha256(location)}.path"
