"""Makes a lost index again from the store's keys, a short step at a time.

Its progress is kept in the store, so it resumes after a stop, and other processes leave it alone.
"""

import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import groupby, islice

from pydantic import BaseModel, ValidationError

from bmmv_server.store import layout
from bmmv_server.store.blobs import MissingError
from bmmv_server.store.images import Store

STEP_IMAGES = 500
ABANDONED_SECONDS = 30
"""Another process takes over a rebuild that has not moved for this long."""
_WRITERS = 32


class _Progress(BaseModel):
    after: str = ""
    owner: str = ""
    time: float = 0


class Rebuild:
    def __init__(self, store: Store, enter_by_record: Callable[[str], None]) -> None:
        self._store = store
        self._enter_by_record = enter_by_record
        self._name = secrets.token_hex(8)
        self._stepping = threading.Lock()

    def step(self) -> bool | None:
        """Whether the index is now complete, or None while another is at work on it."""
        if self._store.holds(layout.INDEX_COMPLETE):
            return True
        if not self._stepping.acquire(blocking=False):
            return None
        try:
            return self._advance()
        finally:
            self._stepping.release()

    def _advance(self) -> bool | None:
        blobs, progress = self._store.blobs, self._progress()
        idle_seconds = abs(time.time() - progress.time) if progress else ABANDONED_SECONDS
        if progress and progress.owner != self._name and idle_seconds < ABANDONED_SECONDS:
            return None
        after = progress.after if progress else ""
        keys = filter(layout.id_of, blobs.keys(layout.IMAGES, after))
        groups = (list(group) for _, group in groupby(keys, layout.id_of))
        images = list(islice(groups, STEP_IMAGES))
        is_last = len(images) < STEP_IMAGES
        if not (progress or is_last or blobs.create(layout.INDEX_PROGRESS, self._record(after))):
            return None
        with ThreadPoolExecutor(_WRITERS) as pool:
            list(pool.map(self._enter, images))
        if (progress or not is_last) and not self._progress():
            return False  # The index was deleted again, with what earlier steps entered.
        if is_last:
            blobs.write(layout.INDEX_COMPLETE, b"")
            blobs.delete(layout.INDEX_PROGRESS)
        else:
            blobs.write(layout.INDEX_PROGRESS, self._record(images[-1][-1]))
        return is_last

    def _enter(self, keys: list[str]) -> None:
        """The names of an image's files usually say all that the index needs."""
        image_id = next(filter(None, map(layout.id_of_upload, keys)), None)
        refs = set(filter(None, map(layout.ref_of, keys)))
        if image_id is None:
            return
        if len(refs) == 1 and layout.result(ref := refs.pop()) in keys:
            self._store.blobs.write(layout.newest(ref), b"")
        else:
            self._enter_by_record(image_id)

    def _progress(self) -> _Progress | None:
        with suppress(MissingError):
            try:
                return _Progress.model_validate_json(self._store.blobs.read(layout.INDEX_PROGRESS))
            except ValidationError:
                return _Progress()
        return None

    def _record(self, after: str) -> bytes:
        return _Progress(after=after, owner=self._name, time=time.time()).model_dump_json().encode()
