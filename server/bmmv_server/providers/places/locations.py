"""From BMMV_SOURCE and BMMV_SOURCES to one place, in which each named source is a folder."""

from collections.abc import Iterator
from contextlib import AbstractAsyncContextManager
from heapq import merge
from pathlib import Path

from bmmv.errors import OptionError
from bmmv_server.providers.places.folder import Folder
from bmmv_server.providers.places.place import Download, Place, no_such_file
from bmmv_server.settings import Settings


class Places:
    """Sends no request yet, so that a server can start while its source is down."""

    def __init__(self, settings: Settings) -> None:
        named = {f"{name}/": location for name, location in settings.sources.items()}
        locations = ({"": settings.source} if settings.source else {}) | named
        if not locations:
            raise OptionError("there is no source; name one with --source or BMMV_SOURCE")
        self.by_folder = {folder: _open(where, settings) for folder, where in locations.items()}
        self.name = ", ".join(place.name for place in self.by_folder.values())
        self.can_list = bool(named) or self.by_folder[""].can_list

    def holding(self, path: str) -> tuple[Place, str]:
        """The place of a file or folder, and its path there."""
        name, slash, rest = path.partition("/")
        if slash and (place := self.by_folder.get(f"{name}/")):
            return place, rest
        if "" not in self.by_folder:
            raise no_such_file(path)
        return self.by_folder[""], path

    def open(self, path: str, version: str | None) -> AbstractAsyncContextManager[Download]:
        place, inner = self.holding(path)
        return place.open(inner, version)

    def entries(self, folder: str, after: str = "") -> Iterator[str]:
        """A web server has none, since it cannot be listed."""
        if folder:
            return self._entries(folder, after)
        named = sorted(name for name in self.by_folder if name > after)
        own = self._entries("", after) if "" in self.by_folder else ()
        return merge(named, (path for path in own if path not in self.by_folder))

    async def close(self) -> None:
        for place in self.by_folder.values():
            await place.close()

    def _entries(self, folder: str, after: str) -> Iterator[str]:
        place, inner = self.holding(folder)
        name = folder.removesuffix(inner)
        found = place.entries(inner, after.removeprefix(name)) if place.can_list else ()
        return (name + path for path in found)


def _open(location: str, settings: Settings) -> Place:
    scheme, separator, _ = location.partition("://")
    if not separator:
        private = Path(settings.store).expanduser(), settings.cache_folder
        return Folder(Path(location).expanduser().absolute(), private)
    if scheme == "s3":
        from bmmv_server.providers.places.bucket import Bucket

        return Bucket(location, settings.stall_seconds, settings.store)
    if scheme in ("http", "https"):
        from bmmv_server.providers.places.site import Site

        return Site(location)
    raise OptionError(
        f"a source is a folder, s3://bucket/prefix or https://host/prefix/, not {scheme}://"
    )
