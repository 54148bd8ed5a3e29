"""The life of an image in the store, in an order that is safe to interrupt at any point.

A pending mark comes first and goes last, so whatever a crash leaves is found by listing the marks.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import Field, TypeAdapter, ValidationError

from bmmv.errors import Error, UnsupportedError
from bmmv_server.errors import StoreDamagedError, StoreDownError, StoreFullError
from bmmv_server.store import layout
from bmmv_server.store.blobs import Blobs, MissingError
from bmmv_server.store.records import Encoded, Failure, Image, Ref, Upload, sha256

ABANDONED_SECONDS = 1200
"""After this long, a pending mark with no upload record is a crash's leftover."""

_UPLOAD = TypeAdapter(Upload)
_RESULT: TypeAdapter[Encoded | Failure] = TypeAdapter(
    Annotated[Encoded | Failure, Field(discriminator="status")]
)
Record = TypeVar("Record")


class Store:
    def __init__(self, blobs: Blobs) -> None:
        self.blobs = blobs

    def prepare(self) -> None:
        """Mark a new store with its version, and refuse one that is newer than this release."""
        self.blobs.prepare()
        if not self.exists():
            self.blobs.create(layout.VERSION_KEY, b'{"version": %d}\n' % layout.VERSION)

    def exists(self) -> bool:
        try:
            version = int(json.loads(self.blobs.read(layout.VERSION_KEY))["version"])
        except MissingError:
            return False
        except (ValueError, LookupError, TypeError):
            raise StoreDamagedError(f"{layout.VERSION_KEY} is damaged; restore it") from None
        if version > layout.VERSION:
            raise UnsupportedError(
                f"the store is of version {version}, and this release reads up to version "
                f"{layout.VERSION}; upgrade bmmv"
            )
        return True

    def holds(self, key: str) -> bool:
        """This reads the key's content, which should be small."""
        try:
            self.blobs.read(key)
        except MissingError:
            return False
        return True

    def upload(self, image_id: str) -> Upload | None:
        return self._record(layout.upload(image_id), _UPLOAD)

    def result(self, ref: Ref) -> Encoded | Failure | None:
        return self._record(layout.result(ref), _RESULT)

    def get(self, image_id: str) -> Image | None:
        upload = self.upload(image_id)
        return Image(upload, self.result(upload.ref)) if upload else None

    def find(self, ref: Ref) -> Image | None:
        image = self.get(ref.id)
        return image if image and image.upload.ref == ref else None

    def read_file(self, ref: Ref, encoded: Encoded) -> bytes:
        data = self.blobs.read(layout.file(ref))
        if sha256(data) != encoded.sha256:
            raise StoreDamagedError("the stored file is damaged; run `bmmv verify` to rebuild it")
        return data

    def accept(self, upload: Upload, original: Path) -> Image:
        """Keep an upload. Where its twin came first, the twin is returned."""
        ref = upload.ref
        try:
            self.blobs.write(layout.pending(ref), b"")
            self.blobs.write(layout.original(ref), original)
            self.blobs.write(layout.newest(ref), b"")
            if ref.age_seconds > ABANDONED_SECONDS / 2:
                raise StoreDownError("the store took too long to take the upload; try again")
        except Error:
            with suppress(Error):
                self._remove_files(ref)
            raise
        while not self.blobs.create(layout.upload(ref.id), upload.model_dump_json().encode()):
            # After a retried request, the record that is in the way may be this very one.
            if twin := self.get(ref.id):
                if twin.upload.ref != ref:
                    self._remove_files(ref)
                return twin
        return Image(upload)

    def add_file(self, ref: Ref, data: bytes) -> bytes:
        """The first bytes to be stored behind an id stay there. Returns those."""
        key = layout.file(ref)
        return data if self.blobs.create(key, data) else self.blobs.read(key)

    def add_result(self, ref: Ref, result: Encoded | Failure) -> None:
        self.blobs.create(layout.result(ref), result.model_dump_json().encode())

    def pending(self) -> list[Ref]:
        refs = filter(None, map(layout.ref_of, self.blobs.keys(layout.PENDING)))
        return sorted(refs, key=lambda ref: ref.stamp, reverse=True)

    def starts(self, ref: Ref) -> int:
        """How often the encode has begun."""
        try:
            return int(self.blobs.read(layout.pending(ref)))
        except (MissingError, ValueError):
            return 0

    def set_starts(self, ref: Ref, count: int) -> None:
        self.blobs.write(layout.pending(ref), b"%d" % count)

    def settle(self, ref: Ref, accepted: bool = False) -> Image | None:
        """Tidy up after whatever has happened to a pending image, and return it if it exists.

        `accepted` says that its record has been seen, so that no record means a delete.
        """
        image = self.find(ref)
        if image is None:
            if accepted or ref.age_seconds > ABANDONED_SECONDS:
                self._remove_files(ref)
        elif image.result:
            if not image.has_original:
                self.blobs.delete(layout.original(ref))
            self.blobs.delete(layout.pending(ref))
        return image

    def delete(self, ref: Ref) -> None:
        with suppress(StoreFullError):  # Deleting is how a full disk is mended.
            self.blobs.write(layout.pending(ref), b"")
        if (upload := self.upload(ref.id)) and upload.ref == ref:
            self.blobs.delete(layout.upload(ref.id))
        self._remove_files(ref)

    def _remove_files(self, ref: Ref) -> None:
        for key in (layout.original, layout.result, layout.file, layout.newest, layout.pending):
            self.blobs.delete(key(ref))

    def _record(self, key: str, adapter: TypeAdapter[Record]) -> Record | None:
        try:
            return adapter.validate_json(self.blobs.read(key))
        except MissingError:
            return None
        except ValidationError:
            raise StoreDamagedError(f"{key} in the store is damaged; run `bmmv verify`") from None
