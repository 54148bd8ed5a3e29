"""The core's reader, which sorts a file's bytes into streams as they arrive."""

import weakref

import numpy as np
from numpy.typing import NDArray

from bmmv import native
from bmmv.errors import LimitError
from bmmv.header import MAX_HEADER_BYTES, Bytes, Header, as_bytes

_MAX_WORD = 2**32 - 1


class Streams:
    def __init__(self, max_pixels: int = _MAX_WORD, keep_records: bool = False) -> None:
        self.core = native.core()
        self._max_pixels = min(max_pixels, _MAX_WORD)
        self._first_bytes = b""
        self._memory: dict[int, int] = {}
        """The bytes that each stream was decoded to, the longest unused first."""
        self._closed: set[int] = set()
        """The streams that were decoded for the last time, and have no working memory left."""
        self.handle = native.allocated(self.core.bmmv_decoder_new(self._max_pixels))
        weakref.finalize(self, self.core.bmmv_decoder_free, self.handle).atexit = False
        if keep_records:
            self.core.bmmv_decoder_keep_records(self.handle)

    def feed(self, data: Bytes) -> None:
        piece = as_bytes(data)
        self._first_bytes += piece[: MAX_HEADER_BYTES - len(self._first_bytes)]
        status = self.core.bmmv_decoder_feed(self.handle, piece, min(len(piece), _MAX_WORD))
        if status == native.TOO_LARGE and not self.has_header:
            height, width, _ = Header.parse(self._first_bytes).shape
            remedy = "; raise max_pixels to read it" if width * height <= _MAX_WORD else ""
            raise LimitError(
                f"the image has {width}x{height} pixels, over the limit of "
                f"{self._max_pixels:,}{remedy}"
            )
        if status != native.NEED_MORE:
            native.check(status)

    @property
    def has_header(self) -> bool:
        return bool(self.core.bmmv_decoder_header(self.handle))

    @property
    def header(self) -> Header:
        """That of the latest part."""
        if not self.has_header:
            # Says why: too few bytes, or the wrong ones.
            Header.parse(self._first_bytes)
            self.feed(b"")
        return Header.from_raw(self.core.bmmv_decoder_header(self.handle).contents)

    def decode(self, index: int, reduction: int, last: bool) -> None:
        """`last` says that no more bytes will come, so that working memory can be freed."""
        if index not in self._closed:
            native.check(self.core.bmmv_decoder_advance(self.handle, index, last))
        if last:
            self._closed.add(index)
            native.check(self.core.bmmv_decoder_keep_only(self.handle, index, reduction))
        self._memory.pop(index, None)
        self._memory[index] = self.core.bmmv_decoder_memory(self.handle, index)

    def forget(self, index: int) -> None:
        """Frees what a stream was decoded to. Its bytes stay, so it can be decoded again."""
        self.core.bmmv_decoder_forget(self.handle, index)
        self._closed.discard(index)
        del self._memory[index]

    def forget_beyond(self, most_bytes: int) -> None:
        excess = sum(self._memory.values()) - most_bytes
        for index, size in list(self._memory.items()):
            if excess <= 0:
                break
            self.forget(index)
            excess -= size

    def stream(self, index: int) -> bytes:
        held: native.Buffer = self.core.bmmv_decoder_stream(self.handle, index).contents
        return held.copy()

    def records(self) -> NDArray[np.int64]:
        """Stream, start, length and end in the file, for each run of bytes in the file's order."""
        kept = self.core.bmmv_decoder_records(self.handle).contents.copy()
        return np.frombuffer(kept, np.uint32).reshape(-1, 4).astype(np.int64)
