"""The encode job. It may run twice, or stop at any point, and the store still ends up right."""

import hashlib
import logging
import time
from contextlib import suppress
from pathlib import Path

import bmmv
from bmmv.options import check_encoder
from bmmv_server.drawing.plan import bytes_per_pixel
from bmmv_server.errors import (
    CrashError,
    StoreDamagedError,
    StoreFullError,
    UnavailableError,
)
from bmmv_server.jobs import tasks
from bmmv_server.jobs.budget import check_memory
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.settings import Settings
from bmmv_server.store import layout
from bmmv_server.store.checksums import prefix_checksums
from bmmv_server.store.images import Store
from bmmv_server.store.records import Encoded, Failure, Ref, Stage, Upload, sha256

MAX_STARTS = 20
"""Ends the loop of a file that brings down its whole container. Restarts alone stay far below."""

logger = logging.getLogger(__name__)


def encode_memory(upload: Upload) -> int:
    pixels = upload.width * upload.height
    # Not encode_options: the upload of a newer release may have options that are unknown here.
    return upload.bytes + pixels * bytes_per_pixel(upload.options.get("method", "bmmv"))


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def describe_file(product: tasks.Product, original_kept: bool, seconds: float) -> Encoded:
    info, details = bmmv.info(product.data), product.details
    return Encoded(
        bytes=len(product.data),
        sha256=sha256(product.data),
        header_bytes=info.header_bytes,
        width=info.width,
        height=info.height,
        channels=info.channels,
        method=info.method,
        lossless=info.lossless,
        stages=[Stage.model_validate(stage, from_attributes=True) for stage in info.stages],
        warnings=product.warnings,
        original_kept=original_kept,
        seconds=round(seconds, 4),
        prefix_crc32=prefix_checksums(product.data, [stage.finished for stage in info.stages]),
        version=info.version,
        colour_space=info.colour_space,
        original_format=details.format if details else None,
        frames=details.frames if details else 1,
        copyright=details.copyright if details else "",
        author=details.author if details else "",
        orientation=details.orientation if details else 1,
    )


class Encoder:
    def __init__(self, store: Store, sandbox: Sandbox, settings: Settings) -> None:
        self._store = store
        self._sandbox = sandbox
        self._settings = settings
        self._newer_encoders: set[int] = set()

    def run(self, ref: Ref, new: bool = False) -> Encoded | Failure | None:
        """The result, or None if there was nothing to do. The store's own faults are raised.

        The start of a `new` upload is not counted, since R2 takes one write a second to a key.
        """
        image = self._store.settle(ref, accepted=True)
        if image is None or image.result:
            return None
        if image.upload.encoder > bmmv.ENCODER_VERSION:
            self._report_newer(image.upload.encoder)
            return None
        starts = 0 if new else self._store.starts(ref)
        if not new:
            self._store.set_starts(ref, starts + 1)
        try:
            result = self._attempt(image.upload, starts)
            self._store.add_result(ref, result)
        except (UnavailableError, StoreFullError):
            with suppress(bmmv.Error):  # The file is not to blame.
                self._store.set_starts(ref, starts)
                self._store.settle(ref, accepted=True)  # That may have undone part of a delete.
            raise
        if self._store.settle(ref, accepted=True) is None:
            return None
        if isinstance(result, Failure):
            logger.warning("image %s failed: %r", ref.id, result.detail)
        return result

    def encode(self, upload: Upload) -> tasks.Product:
        """With the encoder that the upload's id names, so that the id gets no other bytes."""
        encoder = check_encoder(upload.encoder)
        check_memory(encode_memory(upload), self._settings)
        with self._store.blobs.on_disk(layout.original(upload.ref)) as path:
            if file_sha256(path) != upload.sha256:
                raise StoreDamagedError("the stored original is damaged; upload it again")
            options, max_pixels = upload.encode_options, self._settings.max_pixels
            return self._sandbox.run(tasks.encode, path, options, max_pixels, encoder)

    def _report_newer(self, encoder: int) -> None:
        """Once only, since every sweep offers those uploads again."""
        if encoder not in self._newer_encoders:
            self._newer_encoders.add(encoder)
            logger.warning("uploads for encoder %d stay queued for a newer release", encoder)

    def _attempt(self, upload: Upload, starts: int) -> Encoded | Failure:
        began = time.monotonic()
        try:
            if starts >= MAX_STARTS:
                raise CrashError(f"the server stopped {starts} times while it encoded this file")
            product = self.encode(upload)
        except (UnavailableError, StoreFullError):
            raise
        except bmmv.Error as error:
            return Failure.of(error)
        seconds = time.monotonic() - began
        product = product._replace(data=self._store.add_file(upload.ref, product.data))
        return describe_file(product, self._settings.keep_originals, seconds)
