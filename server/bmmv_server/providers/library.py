"""All the images of a server, by the names that URLs give them."""

from contextlib import suppress

from bmmv_server.errors import NotFoundError
from bmmv_server.providers.interface import Image
from bmmv_server.providers.source import Source
from bmmv_server.providers.uploads import IS_ID, Uploads


class Library:
    def __init__(self, uploads: Uploads, source: Source | None) -> None:
        self._uploads, self._source = uploads, source

    async def find(self, name: str, afresh: bool = False) -> Image:
        """An upload by its id, or else a file of the source by its path."""
        if self._source is None:
            if not IS_ID(name):
                raise NotFoundError("this is no upload's id, and the server has no BMMV_SOURCE")
            return await self._uploads.find(name, afresh)
        with suppress(NotFoundError):
            return await self._uploads.find(name, afresh)
        return await self._source.find(name, afresh)
