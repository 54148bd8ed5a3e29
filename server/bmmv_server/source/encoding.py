"""Encoding files of the source, behind the visitors. Until then they are drawn from originals."""

import asyncio
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cachetools import TTLCache

from bmmv.errors import Error
from bmmv.options import EncodeOptions
from bmmv_server import metrics
from bmmv_server.errors import UnavailableError
from bmmv_server.jobs import tasks
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.encode import bytes_per_pixel, describe_file
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.settings import Settings
from bmmv_server.source.content import Content
from bmmv_server.source.kept import Kept
from bmmv_server.store.records import Encoded

_HEAD_START_SECONDS = 1
"""The first pictures of a file get the cores to themselves."""
_RETRY_SECONDS = 600
"""So that a damaged file, or one that is evicted at once, is not encoded for every visitor."""
_REMEMBERED_FILES = 4096

logger = logging.getLogger(__name__)


class Encodes:
    def __init__(self, kept: Kept, settings: Settings, sandbox: Sandbox, budget: Budget) -> None:
        self._kept = kept
        self._settings = settings
        self._sandbox = sandbox
        self._budget = budget
        self._waiting: asyncio.Queue[tuple[float, str, Content]] = asyncio.Queue(_REMEMBERED_FILES)
        self._under_way: dict[str, asyncio.Task[bool]] = {}
        self._offered: TTLCache[str, bool] = TTLCache(_REMEMBERED_FILES, _RETRY_SECONDS)

    def result(self, content: Content) -> Encoded | None:
        record = self._kept.read(f"{content.key}.json")
        with suppress(ValueError):
            encoded = Encoded.model_validate_json(record or b"")
            if self._kept.touch(_stored_name(encoded)):
                return encoded
        return None

    def offer(self, path: str, content: Content) -> None:
        if content.format != "svg" and not (content.key in self._offered or self._waiting.full()):
            self._offered[content.key] = True
            self._waiting.put_nowait((time.monotonic() + _HEAD_START_SECONDS, path, content))

    async def work(self) -> None:
        """One at a time, and for ever."""
        while True:
            start, path, content = await self._waiting.get()
            await asyncio.sleep(start - time.monotonic())
            try:
                await self.encode(content)
            except Exception as error:
                unexpected = None if isinstance(error, Error) else error
                logger.warning("%r was not encoded: %s", path, error, exc_info=unexpected)

    async def encode(self, content: Content) -> bool:
        """Whether there was work to do. There is none once the original has been evicted.

        It goes on when its caller leaves, since the next visitor will want it.
        """
        if (key := content.key) not in self._under_way:
            self._under_way[key] = asyncio.create_task(self._encode_once(content))
            self._under_way[key].add_done_callback(lambda _: self._under_way.pop(key))
        return await asyncio.shield(self._under_way[key])

    async def _encode_once(self, content: Content) -> bool:
        memory = content.bytes + content.width * content.height * bytes_per_pixel("bmmv")
        async with self._kept.claim(content.key):
            if content.format == "svg" or self.result(content):
                return False
            async with self._budget.reserve("encode", memory):
                return await asyncio.to_thread(self._encode_kept, content)

    @contextmanager
    def stored(self, encoded: Encoded) -> Iterator[Path | None]:
        with self._kept.scratch() as file:
            yield file if self._kept.lend(_stored_name(encoded), file) else None

    @contextmanager
    def made_again(self, encoded: Encoded, original: Path) -> Iterator[Path]:
        """For a file that was evicted between a request's start and its drawing."""
        data, again = self._run(original)
        if again.sha256 != encoded.sha256:
            raise UnavailableError("the image's encoded file was evicted; try again")
        with self._kept.scratch() as file:
            file.write_bytes(data)
            self._kept.add(_stored_name(encoded), file)
            yield file

    def _encode_kept(self, content: Content) -> bool:
        with self._kept.scratch() as original:
            if not self._kept.lend(content.original_name, original):
                return False
            data, encoded = self._run(original)
        self._kept.write(_stored_name(encoded), data)
        self._kept.write(f"{content.key}.json", encoded.model_dump_json().encode())
        metrics.count_encode(encoded)
        return True

    def _run(self, original: Path) -> tuple[bytes, Encoded]:
        began, max_pixels = time.monotonic(), self._settings.max_pixels
        product = self._sandbox.run(tasks.encode, original, EncodeOptions(), max_pixels)
        return product.data, describe_file(product, True, time.monotonic() - began)


def _stored_name(encoded: Encoded) -> str:
    """By its own bytes, so that a record can never describe another file."""
    return f"{encoded.sha256}.bmmv"
