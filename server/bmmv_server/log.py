"""The log on standard error: one line for each request, and whatever went wrong."""

import logging
import os
import queue
import re
import threading
import time
from contextlib import suppress

from starlette.types import Scope

_BACKLOG_LINES = 50_000
_BATCH_SECONDS = 0.02
_UNPRINTABLE = re.compile(rb"[^\n\x20-\x7e]")


def configure() -> None:
    formatter = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logging.getLogger("bmmv_server").setLevel(logging.INFO)
    logging.getLogger("python_multipart").setLevel(logging.CRITICAL)  # The client is told instead.


class AccessLog:
    """Writes in batches from a thread, so that a slow terminal or pipe never stops the server."""

    def __init__(self) -> None:
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._writer = threading.Thread(target=self._write_batches, daemon=True)
        self._writer.start()

    def add(self, scope: Scope, status: int, sent: int, seconds: float) -> None:
        if self._lines.qsize() < _BACKLOG_LINES:
            # As it was sent, escapes and all: the parser lets no space or line break into it.
            query = scope["query_string"]
            target = (scope["raw_path"] + b"?" + query if query else scope["raw_path"])[:1000]
            client = scope["client"][0] if scope["client"] else "-"
            self._lines.put(
                f"{client} {scope['method']} {target.decode('latin-1')} {status} {sent} "
                f"{seconds * 1000:.1f}ms\n"
            )

    def close(self) -> None:
        self._lines.put(None)
        self._writer.join(timeout=2)

    def _write_batches(self) -> None:
        batch: list[str | None] = []
        while None not in batch:
            batch = [self._lines.get()]
            now = time.strftime("%Y-%m-%dT%H:%M:%SZ ", time.gmtime())
            time.sleep(_BATCH_SECONDS)
            batch += [self._lines.get() for _ in range(self._lines.qsize())]
            text = "".join([now + line for line in batch if line]).encode("latin-1")
            with suppress(OSError):
                _write_lines(_UNPRINTABLE.sub(lambda found: b"%%%02X" % found[0][0], text))


def _write_lines(text: bytes) -> None:
    """A pipe keeps only writes of up to 4,096 bytes apart from those of the other workers."""
    start = 0
    while start < len(text):
        start += os.write(2, text[start : text.rindex(b"\n", start, start + 4096) + 1])
