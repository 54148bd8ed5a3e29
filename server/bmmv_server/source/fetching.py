"""A file of the source, onto the disk and identified, within the limits of an upload."""

import asyncio
import hashlib
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from bmmv.errors import LimitError
from bmmv_server.drawing import svg
from bmmv_server.errors import SourceTimeoutError
from bmmv_server.jobs import tasks
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.settings import Settings
from bmmv_server.source.content import Content
from bmmv_server.source.origin import PIECE_BYTES, Download, Origin

MAX_FETCHES = 32
"""At once, in one process."""


class Fetched(NamedTuple):
    validator: str | None
    sha256: str
    bytes: int


class Fetcher:
    def __init__(
        self, origin: Origin, settings: Settings, sandbox: Sandbox, budget: Budget
    ) -> None:
        self._origin = origin
        self._settings = settings
        self._sandbox = sandbox
        self._budget = budget
        self._slots = asyncio.Semaphore(MAX_FETCHES)

    async def fetch(
        self,
        path: str,
        into: Path,
        validator: str | None = None,
        on_content: Callable[[], None] = lambda: None,
    ) -> Fetched | None:
        """None if the file still has this validator."""
        stall, loop = self._settings.stall_seconds, asyncio.get_running_loop()
        try:
            async with (
                asyncio.timeout(self._settings.upload_seconds) as whole,
                self._slots,
                asyncio.timeout(stall) as silence,
                self._origin.open(path, validator) as download,
            ):
                if download is None:
                    return None
                on_content()
                return await self._save(
                    download, into, lambda: silence.reschedule(loop.time() + stall)
                )
        except TimeoutError:
            raise SourceTimeoutError(
                f"the source took over {self._settings.upload_seconds:g} seconds to send {path!r} "
                "(BMMV_UPLOAD_SECONDS)"
                if whole.expired()
                else f"the source sent nothing for {stall:g} seconds (BMMV_STALL_SECONDS)"
            ) from None

    async def identify(self, file: Path, fetched: Fetched) -> Content:
        """Or refuse what is no image, or is past the limits."""
        identity = {"sha256": fetched.sha256, "bytes": fetched.bytes}
        if size := svg.svg_size(file):
            if fetched.bytes > svg.MAX_BYTES:
                raise LimitError(f"an SVG may have at most {svg.MAX_BYTES} bytes")
            drawing = {"width": size[0], "height": size[1], "channels": 4, "format": "svg"}
            return Content.model_validate(identity | drawing)
        async with self._budget.reserve("probe", 0):
            details = await self._sandbox.call(tasks.describe, file, self._settings.max_pixels)
        return Content.model_validate(identity | asdict(details))

    async def _save(self, download: Download, into: Path, on_piece: Callable[[], None]) -> Fetched:
        self._check_length(download.length or 0)
        digest, length, waiting = hashlib.sha256(), 0, bytearray()
        with into.open("wb") as file:

            def write() -> None:
                digest.update(waiting)
                file.write(waiting)
                waiting.clear()

            async for piece in download.pieces:
                on_piece()
                length += len(piece)
                self._check_length(length)
                waiting += piece
                if len(waiting) >= PIECE_BYTES:
                    await asyncio.to_thread(write)
            write()
        return Fetched(download.validator, digest.hexdigest(), length)

    def _check_length(self, length: int) -> None:
        if length > self._settings.max_upload_bytes:
            raise LimitError(
                f"the source's file is longer than {self._settings.max_upload_bytes} bytes; "
                "make it smaller, or raise BMMV_MAX_UPLOAD_BYTES"
            )
