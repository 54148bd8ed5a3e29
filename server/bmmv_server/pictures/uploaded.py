"""An upload as a subject."""

from contextlib import AbstractContextManager
from pathlib import Path

from bmmv_server.drawing.facts import Facts
from bmmv_server.pictures.copies import LocalCopies
from bmmv_server.store.records import Encoded, Upload

_LIMITING_OPTIONS = ("quality", "max_bytes")


class Ready:
    max_age = None

    def __init__(
        self,
        upload: Upload,
        encoded: Encoded,
        etag: bytes,
        trusted_until: float,
        copies: LocalCopies,
    ) -> None:
        self.ref, self.name, self.encoded = upload.ref, upload.name, encoded
        self.etag = etag
        """Of the stored file."""
        self.trusted_until = trusted_until
        self._copies = copies
        # Whoever limited the stored picture, or chose a paper's method, wants that one shown.
        limited = encoded.method != "bmmv" or upload.options.keys() & _LIMITING_OPTIONS
        self.facts = Facts(
            str(upload.ref),
            encoded.width,
            encoded.height,
            encoded.channels,
            encoded,
            upload.bytes if encoded.original_kept and not limited else None,
            encoded.original_format,
            encoded.frames,
            encoded.colour_space,
            encoded.copyright,
            encoded.author,
            copies.are_remote,
        )

    def stored(self, length: int) -> AbstractContextManager[Path]:
        return self._copies.stored(self.ref, self.encoded, length)

    def original(self) -> AbstractContextManager[Path]:
        return self._copies.original(self.ref)
