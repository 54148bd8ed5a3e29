"""Finds an image by the name that an address gives it."""

from contextlib import suppress
from typing import Protocol

from bmmv_server.errors import NotFoundError
from bmmv_server.pictures.catalogue import Catalogue
from bmmv_server.pictures.subject import Subject
from bmmv_server.pictures.uploaded import Ready
from bmmv_server.replies.problems import no_such_image
from bmmv_server.requests.paths import IS_ID


class Finder(Protocol):
    async def find(self, path: str) -> Subject: ...


class Library:
    def __init__(self, catalogue: Catalogue, source: Finder | None) -> None:
        self._catalogue = catalogue
        self._source = source

    async def upload(self, image_id: str) -> Ready:
        if not IS_ID(image_id):
            raise no_such_image()
        return self._catalogue.known(image_id) or await self._catalogue.look_up(image_id)

    async def find(self, identifier: str) -> Subject:
        """An upload by its id, or else a file of the source by its path."""
        if self._source is None:
            if not IS_ID(identifier):
                raise NotFoundError("this is no upload's id, and the server has no BMMV_SOURCE")
            return await self.upload(identifier)
        with suppress(NotFoundError):
            return await self.upload(identifier)
        return await self._source.find(identifier)

    async def again(self, subject: Subject) -> Subject:
        """After one of its files was missing: another process may just have deleted it."""
        if not isinstance(subject, Ready):
            return subject
        self._catalogue.forget(subject.ref.id)
        return await self._catalogue.look_up(subject.ref.id)
