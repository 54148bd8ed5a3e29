"""A file of a source onto the disk, within the limits of length and time."""

import asyncio
import hashlib
import time
from collections.abc import AsyncIterator
from typing import NamedTuple

from bmmv.errors import LimitError
from bmmv_server.cache.disk import disk_needed
from bmmv_server.cache.pinned import Pinned
from bmmv_server.errors import SourceTimeoutError
from bmmv_server.providers.places.place import PIECE_BYTES, Place
from bmmv_server.settings import Settings

_SLOWEST_BYTES_A_SECOND = 4000


class Downloaded(NamedTuple):
    version: str | None
    cache_control: str | None
    sha256: str | None
    """None if the file still has the version that was named."""


async def download(
    place: Place, path: str, into: Pinned, settings: Settings, version: str | None = None
) -> Downloaded:
    stall, began = settings.stall_seconds, time.monotonic()

    async def paced(pieces: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
        """A source that drips is never silent for long, so its mean speed counts too."""
        length = 0
        async for piece in pieces:
            _check_length(length := length + len(piece), settings)
            credit = began + length / _SLOWEST_BYTES_A_SECOND - time.monotonic()
            silence.reschedule(asyncio.get_running_loop().time() + stall + min(credit, 0))
            yield piece

    try:
        async with (
            asyncio.timeout(settings.upload_seconds) as whole,
            asyncio.timeout(stall) as silence,
            place.open(path, version) as found,
        ):
            _check_length(found.length or 0, settings)
            checksum = await _save(paced(found.pieces), into) if found.pieces else None
            return Downloaded(found.version, found.cache_control, checksum)
    except TimeoutError:
        raise SourceTimeoutError(
            f"the source took over {settings.upload_seconds:g} seconds to send {path!r} "
            "(BMMV_UPLOAD_SECONDS)"
            if whole.expired()
            else f"the source sent little or nothing for {stall:g} seconds (BMMV_STALL_SECONDS)"
        ) from None


async def _save(pieces: AsyncIterator[bytes], into: Pinned) -> str:
    digest, waiting = hashlib.sha256(), bytearray()

    def write() -> None:
        digest.update(waiting)
        with disk_needed():
            into.file.write(waiting)
            into.file.flush()
        waiting.clear()

    async for piece in pieces:
        waiting += piece
        if len(waiting) >= PIECE_BYTES:
            await asyncio.to_thread(write)
    await asyncio.to_thread(write)
    return digest.hexdigest()


def _check_length(length: int, settings: Settings) -> None:
    if length > settings.max_upload_bytes:
        raise LimitError(
            f"the source's file is longer than {settings.max_upload_bytes} bytes; "
            "make it smaller, or raise BMMV_MAX_UPLOAD_BYTES"
        )
