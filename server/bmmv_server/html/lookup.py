"""Asks the server about images and remembers the answers, without ever holding up a page for long.

Requests run in background threads. So an answer that comes too late for one page is there for the
next, and an old answer is used while it is being refreshed.
"""

import json
import logging
import os
import re
import threading
import time
from collections import deque
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from cachetools import LRUCache

MAX_REMEMBERED = 10_000
MAX_PENDING = 1000
THREADS = 4
REFRESH_SECONDS = 300
RETRY_SECONDS = 5
_REQUEST_SECONDS = 30
_QUICK_SECONDS = 0.1
"""An answer within this time does not count against the timeout."""
_PAGE_GAP_SECONDS = 1
"""Lookups further apart than this are taken to be for different pages."""
_MAX_ANSWER_BYTES = 65_536
# It is written into CSS, where escaping for HTML would not be enough.
_PLACEHOLDER = re.compile(r"data:image/[a-z+]{1,20};base64,[A-Za-z0-9+/=]{1,4000}")

_log = logging.getLogger(__name__)


class ImageInfo(NamedTuple):
    """What `fm=json` says."""

    width: int
    height: int
    media_type: str
    has_alpha: bool
    animated: bool
    placeholder: str | None
    sketch: str | None
    """A larger placeholder."""
    output: tuple[int, int] | None
    """The size that the URL's other options give, if the server tells it."""


class _Remembered(NamedTuple):
    info: ImageInfo | None
    fresh_until: float


class Lookup:
    """`timeout` is how long the lookups of one page may wait in all, quick answers aside."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._remembered: LRUCache[str, _Remembered] = LRUCache(MAX_REMEMBERED)
        self._reset()

    def _reset(self) -> None:
        self._pid = os.getpid()
        self._lock = threading.Lock()
        self._pending: dict[str, threading.Event] = {}
        self._queue: deque[str] = deque()
        self._threads = 0
        self._server_answers = True
        self._seconds_left = self._timeout
        self._last_waited = 0.0

    def info(self, url: str) -> ImageInfo | None:
        """None if the server is down or slow, or does not have the image."""
        if self._pid != os.getpid():
            self._reset()  # Threads do not survive a fork, and one may have held the lock.
        with self._lock:
            known = self._remembered.get(url)
            if known and known.fresh_until > time.monotonic():
                return known.info
            done = self._request(url)
            if known and known.info:
                return known.info
        if done is None or not self._wait(done):
            return None
        with self._lock:
            known = self._remembered.get(url)
        return known.info if known else None

    def _request(self, url: str) -> threading.Event | None:
        if url not in self._pending and len(self._pending) < MAX_PENDING:
            self._pending[url] = threading.Event()
            self._queue.append(url)
            if self._threads < THREADS:
                # A daemon, unlike an executor's threads, lets a script end while the server hangs.
                threading.Thread(target=self._work, name="bmmv-lookup", daemon=True).start()
                self._threads += 1
        return self._pending.get(url)

    def _wait(self, done: threading.Event) -> bool:
        started = time.monotonic()
        with self._lock:
            if self._server_answers and started - self._last_waited > _PAGE_GAP_SECONDS:
                self._seconds_left = self._timeout
            seconds = self._seconds_left
        if seconds <= 0:
            return False
        finished = done.wait(seconds)
        with self._lock:
            self._last_waited = time.monotonic()
            self._server_answers &= finished
            free = _QUICK_SECONDS if self._server_answers else 0
            self._seconds_left -= max(self._last_waited - started - free, 0)
        return finished

    def _work(self) -> None:
        while True:
            with self._lock:
                if not self._queue:
                    self._threads -= 1
                    return
                url = self._queue.pop()  # The newest, for which a page may be waiting.
            self._refresh(url)

    def _refresh(self, url: str) -> None:
        info, answered = None, True
        try:
            info = _fetch(url)
        except (OSError, HTTPException, ValueError, LookupError, TypeError) as error:
            answered = isinstance(error, HTTPError) and error.code < 500
            if answered or self._server_answers:
                _log.warning("no size or placeholder for %s: %s", url.partition("?")[0], error)
        finally:
            fresh_until = time.monotonic() + (REFRESH_SECONDS if info else RETRY_SECONDS)
            with self._lock:
                if not answered and (known := self._remembered.get(url)):
                    info = known.info
                self._server_answers = answered
                self._remembered[url] = _Remembered(info, fresh_until)
                self._pending.pop(url).set()


def _fetch(url: str) -> ImageInfo:
    # Some CDNs turn away urllib's own User-Agent.
    with urlopen(Request(url, headers={"User-Agent": "bmmv"}), timeout=_REQUEST_SECONDS) as reply:
        fields = json.loads(reply.read(_MAX_ANSWER_BYTES))
    width, height = _size(fields)
    return ImageInfo(
        width,
        height,
        media_type=str(fields.get("Content-Type")),
        has_alpha=bool(fields.get("HasAlpha")),
        animated=fields.get("ImageCount", 1) > 1,
        placeholder=_data_uri(fields.get("placeholder")),
        sketch=_data_uri(fields.get("sketch")),
        output=_size(fields["Output"]) if fields.get("Output") else None,
    )


def _data_uri(value: object) -> str | None:
    return str(value) if _PLACEHOLDER.fullmatch(str(value)) else None


def _size(fields: Any) -> tuple[int, int]:
    return max(int(fields["PixelWidth"]), 1), max(int(fields["PixelHeight"]), 1)
