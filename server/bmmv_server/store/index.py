"""The list of images, newest first. It is made from the records, and made again when it is lost."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import islice

from bmmv_server.errors import StoreDamagedError, UnavailableError
from bmmv_server.store import layout
from bmmv_server.store.images import Store
from bmmv_server.store.rebuild import Rebuild
from bmmv_server.store.records import Image, Ref

_READERS = 16
_POLL_SECONDS = 0.1
_REBUILD_WAIT_SECONDS = 5


class Index:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.rebuild = Rebuild(store, self._enter)

    def page(self, limit: int, after: Ref | None = None) -> tuple[list[Image], Ref | None]:
        """Up to `limit` images, and where the next page starts if there is one."""
        self.ensure()
        keys = self._store.blobs.keys(layout.NEWEST, layout.newest(after) if after else "")
        refs = filter(None, map(layout.ref_of, keys))
        images: list[Image] = []
        with ThreadPoolExecutor(_READERS) as pool:
            while batch := list(islice(refs, limit + 1 - len(images))):
                images += filter(None, pool.map(self._listed, batch))
        return images[:limit], images[limit - 1].upload.ref if len(images) > limit else None

    def ensure(self) -> None:
        """Helps to rebuild a lost index, and refuses if that takes more than a few seconds."""
        deadline = time.monotonic() + _REBUILD_WAIT_SECONDS
        while not (complete := self.rebuild.step()):
            if time.monotonic() > deadline:
                raise UnavailableError("the list of images is being rebuilt; try again shortly")
            if complete is None:
                time.sleep(_POLL_SECONDS)

    def lacking(self, image: Image) -> list[str]:
        """The entries that an image should have, and has not."""
        ref = image.upload.ref
        keys = [layout.newest(ref)] + ([] if image.result else [layout.pending(ref)])
        return [key for key in keys if not self._store.holds(key)]

    def add(self, entries: list[str]) -> None:
        for key in entries:
            self._store.blobs.write(key, b"")

    def _enter(self, image_id: str) -> None:
        with suppress(StoreDamagedError):
            if image := self._store.get(image_id):
                self.add(self.lacking(image))

    def _listed(self, ref: Ref) -> Image | None:
        with suppress(StoreDamagedError):  # One damaged record must not hide the rest.
            return self._store.find(ref)
        return None
