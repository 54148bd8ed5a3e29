"""What a source last said of a path, in memory and on disk."""

import asyncio
import re
from contextlib import suppress
from typing import NamedTuple

from pydantic import BaseModel

from bmmv.errors import Error
from bmmv_server.cache.caches import Caches
from bmmv_server.drawing.facts import Facts
from bmmv_server.errors import NotFoundError
from bmmv_server.providers.interface import Lifetime
from bmmv_server.providers.places.locations import Places
from bmmv_server.providers.places.place import canonical, spellings
from bmmv_server.setting_types import YEAR_SECONDS
from bmmv_server.settings import Settings

_NAME = "record"


class Record(BaseModel, frozen=True):
    path: str
    facts: Facts
    sha256: str
    version: str | None
    cache_control: str
    checked: float
    """The Unix time at which the source was asked."""

    def lifetime(self, settings: Settings) -> Lifetime:
        """BMMV_MAX_AGE outranks the source's own time, but never makes a private file public."""
        told = dict(re.findall(r'([\w-]+)(?:="?([0-9]{1,15}))?', self.cache_control.lower()))
        own = "0" if "no-cache" in told else told.get("s-maxage") or told.get("max-age")
        seconds = min(int(own or settings.source_seconds), YEAR_SECONDS)
        if "no-store" in told:
            return Lifetime(0, "no-store")
        seconds = seconds if settings.max_age is None else settings.max_age
        return Lifetime(seconds, "private" if "private" in told else "public")


class Rejection(NamedTuple):
    """Why this version of a file is no picture, so that it need not be fetched again."""

    version: str
    error: Error


class Records:
    def __init__(self, places: Places, caches: Caches, settings: Settings) -> None:
        self._places, self._caches, self._settings = places, caches, settings

    def group(self, path: str) -> str:
        """By location, since servers with other sources may share the cache."""
        place, inner = self._places.holding(path)
        return f"{place.name}\0{inner}"

    def read(self, path: str) -> Record | None:
        record = _parsed(self._caches.disk.read(self.group(path), _NAME))
        if record is None:
            return None
        # The limits may have been lowered since.
        facts, settings = record.facts, self._settings
        within = facts.width * facts.height <= settings.max_pixels
        return (
            record if within and (facts.original_bytes or 0) <= settings.max_upload_bytes else None
        )

    async def write(self, record: Record) -> None:
        content = record.model_dump_json().encode()
        await asyncio.to_thread(self._caches.disk.write, self.group(record.path), _NAME, content)

    def matching(self, name: str, is_prefix: bool) -> list[Record]:
        disk, paths, records = self._caches.disk, spellings(name), []
        if is_prefix:
            every = filter(None, map(_parsed, disk.read_all(_NAME)))
            paths = [each.path for each in every if canonical(each.path).startswith(name)]
        # By path again, since a record in a shared cache may be of another server's source.
        for path in dict.fromkeys(paths):
            with suppress(NotFoundError):
                records.append(_parsed(disk.read(self.group(path), _NAME)))
        return list(filter(None, records))

    async def remove(self, *records: Record) -> None:
        """With the originals, and all that was made from them."""
        groups = [group for each in records for group in (self.group(each.path), each.facts.key)]
        if groups:
            await self._caches.remove(*groups)


def _parsed(content: bytes | None) -> Record | None:
    with suppress(ValueError):
        return Record.model_validate_json(content) if content else None
    return None
