"""`bmmv verify`: check a store against its checksums, and mend what can be mended."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

import bmmv
from bmmv_server.errors import StoreDamagedError, StoreFullError, UnavailableError
from bmmv_server.jobs.encode import Encoder, describe_file, file_sha256
from bmmv_server.store import layout
from bmmv_server.store.blobs import MissingError
from bmmv_server.store.images import Store
from bmmv_server.store.index import Index
from bmmv_server.store.records import Encoded, Image, Upload, sha256


class Finding(NamedTuple):
    fault: str
    mended: bool = False


class Verifier:
    def __init__(self, store: Store, encoder: Encoder, mend: bool) -> None:
        self._store = store
        self._index = Index(store)
        self._encoder = encoder
        self._mend = mend

    def check(self) -> Iterator[tuple[str, list[Finding]]]:
        """Each id in the store, with what is wrong with it."""
        keys = self._store.blobs.keys(layout.IMAGES)
        for image_id, its_keys in groupby(filter(layout.id_of, keys), layout.id_of):
            assert image_id
            yield image_id, self._check_image(image_id, list(its_keys))

    def _check_image(self, image_id: str, keys: list[str]) -> list[Finding]:
        try:
            upload = self._store.upload(image_id)
        except StoreDamagedError:
            return [Finding("its record is damaged; restore it from a backup")]
        if upload is None:
            return self._without_record(keys)
        findings = list(self._check_parts(upload))
        # A delete in the meantime looks like damage, and must not be undone.
        if findings and (now := self._store.upload(image_id)) != upload:
            if now is None:
                self._store.settle(upload.ref, accepted=True)
            return []
        return findings

    def _without_record(self, keys: list[str]) -> list[Finding]:
        """Files of an upload or a delete that is under way have a pending mark."""
        refs = [ref for key in keys if (ref := layout.ref_of(key)) and self._store.holds(key)]
        if all(self._store.holds(layout.pending(ref)) for ref in refs):
            return []
        return [Finding("its record is lost; restore it from a backup, or remove its files")]

    def _check_parts(self, upload: Upload) -> Iterator[Finding]:
        ref = upload.ref
        pending = self._store.holds(layout.pending(ref))
        original = self._fault(layout.original(ref), upload.sha256)
        try:
            image = Image(upload, self._store.result(ref))
            lost = not image.result and not pending and self._store.holds(layout.file(ref))
        except StoreDamagedError:
            image, lost = Image(upload), True
        if lost:
            yield self._rebuild("its result is damaged or missing", upload, None)
            return
        if original and image.has_original:
            yield Finding(f"its original is {original}; restore it from a backup")
        result = image.result
        if isinstance(result, Encoded) and (fault := self._fault(layout.file(ref), result.sha256)):
            yield self._rebuild(f"its .bmmv file is {fault}", upload, result)
        if lacking := self._index.lacking(image):
            if self._mend:
                self._index.add(lacking)
            yield Finding("it is missing from the index", self._mend)

    def _fault(self, key: str, checksum: str) -> str | None:
        with suppress(MissingError), self._store.blobs.on_disk(key) as path:
            return None if file_sha256(path) == checksum else "damaged"
        return "missing"

    def _rebuild(self, fault: str, upload: Upload, result: Encoded | None) -> Finding:
        """Only ever with the very bytes that the id had."""
        if not self._mend:
            return Finding(fault)
        if result and not result.original_kept:
            return Finding(f"{fault}, and its original was dropped; restore it from a backup")
        try:
            product = self._encoder.encode(upload)
        except MissingError:
            return Finding(f"{fault}, and so is its original; restore it from a backup")
        except (UnavailableError, StoreFullError):
            raise
        except bmmv.Error as error:
            return Finding(f"{fault}, and cannot be rebuilt: {error}")
        checksum, file = sha256(product.data), layout.file(upload.ref)
        if (checksum != result.sha256) if result else self._fault(file, checksum):
            return Finding(
                f"{fault}, and encoding its original now gives other bytes; restore it from a "
                f"backup, or verify with a release of encoder version {upload.encoder}"
            )
        if result:
            self._store.blobs.write(file, product.data)
        else:
            record = describe_file(product, original_kept=True, seconds=0).model_dump_json()
            self._store.blobs.write(layout.result(upload.ref), record.encode())
        return Finding(fault, mended=True)
