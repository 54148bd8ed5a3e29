"""Which uploads are ready, remembered only so long that a delete elsewhere soon holds here."""

import asyncio
import time

from bmmv_server.errors import UnavailableError
from bmmv_server.pictures.cache import Cache
from bmmv_server.pictures.copies import LocalCopies
from bmmv_server.pictures.uploaded import Ready
from bmmv_server.store.images import Store
from bmmv_server.store.records import Failure
from bmmv_server.web.replies.problems import no_such_image

_TRUSTED_SECONDS = 1.0
_REMEMBERED_IMAGES = 4096


def etag_of(sha256: str) -> bytes:
    return f'"{sha256[:32]}"'.encode()


class Catalogue:
    def __init__(self, store: Store, copies: LocalCopies | None = None) -> None:
        self._store = store
        self._copies = copies or LocalCopies(store.blobs)
        self._cache: Cache[Ready] = Cache(_REMEMBERED_IMAGES)
        self.changes = 0
        """Counts each time that an image is forgotten."""

    def known(self, image_id: str) -> Ready | None:
        ready = self._cache.peek(image_id)
        return ready if ready and time.monotonic() < ready.trusted_until else None

    async def look_up(self, image_id: str) -> Ready:
        """The image, or the reason why it has no picture."""
        stale = self._cache.peek(image_id)
        return await self._cache.compute(
            image_id, lambda: asyncio.to_thread(self._read, image_id, stale)
        )

    def forget(self, image_id: str) -> None:
        self._cache.forget(image_id)
        self.changes += 1

    def _read(self, image_id: str, stale: Ready | None) -> Ready:
        trusted_until = time.monotonic() + _TRUSTED_SECONDS
        upload = self._store.upload(image_id)
        if stale and upload and stale.ref == upload.ref:
            stale.trusted_until = trusted_until
            return stale
        if stale and stale.trusted_until:  # Perhaps another machine deleted it.
            stale.trusted_until = 0
            self._copies.purge(stale.ref)
        if upload is None:
            raise no_such_image()
        result = self._store.result(upload.ref)
        if result is None:
            raise UnavailableError("the image is still queued for encoding; try again shortly")
        if isinstance(result, Failure):
            raise result.error()
        return Ready(upload, result, etag_of(result.sha256), trusted_until, self._copies)
