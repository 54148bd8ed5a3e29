"""Finds an image by the name that an address gives it."""

from contextlib import suppress

from bmmv_server.drawing.recipe import Recipe
from bmmv_server.errors import NotFoundError
from bmmv_server.pictures.catalogue import Catalogue
from bmmv_server.pictures.subject import Subject
from bmmv_server.pictures.uploaded import Ready
from bmmv_server.source.finding import Source, SourceFile
from bmmv_server.web.paths import IS_ID
from bmmv_server.web.replies.problems import no_such_image

_SLOW_ORIGINAL_PIXELS = 4_000_000


class Library:
    def __init__(self, catalogue: Catalogue, source: Source | None) -> None:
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

    async def fit_for(self, subject: Subject, recipe: Recipe) -> Subject:
        """Each tile of a large file would decode all of its original, so tiles await the encode."""
        facts = subject.facts
        slow = facts.encoded is None and facts.width * facts.height > _SLOW_ORIGINAL_PIXELS
        is_part = recipe.region[2:] != (facts.width, facts.height)
        if slow and recipe.tiled and is_part and isinstance(subject, SourceFile):
            return await subject.source.encoded(subject)
        return subject

    async def again(self, subject: Subject) -> Subject:
        """After one of its files was missing: another process may just have deleted it."""
        if not isinstance(subject, Ready):
            return subject
        self._catalogue.forget(subject.ref.id)
        return await self._catalogue.look_up(subject.ref.id)
