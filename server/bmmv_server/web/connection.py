"""uvicorn's HTTP connection, with the limits that it lacks.

By itself it waits for ever on a client that never ends its headers or never reads its reply, and
it keeps headers and trailers of any length. It also drops the body of a request that offers
HTTP/2.
"""

import asyncio
import logging
from itertools import chain
from typing import Any

import httptools
from uvicorn.protocols.http.httptools_impl import STATUS_LINE, HttpToolsProtocol

from bmmv_server.web.replies.problems import problem

MAX_HEAD_BYTES = 64 << 10
_CHECKS = 4
"""In each stall period. One timer for a connection costs less than one for each request."""

logger = logging.getLogger(__name__)


class GuardedConnection(HttpToolsProtocol):
    def __init__(self, stall_seconds: float, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._check_seconds = stall_seconds / _CHECKS
        self._head_bytes = 0
        """Received since the last byte of a body: headers, or trailers."""
        self._drains = 0
        self._progress: object = None
        self._idle_checks = 0

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._timer = self.loop.call_later(self._check_seconds, self._check)

    def connection_lost(self, exc: Exception | None) -> None:
        self._timer.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self._head_bytes += len(data)
        self._unset_keepalive_if_required()
        try:
            self.parser.feed_data(data)
        except httptools.HttpParserError:
            self._refuse(
                400, "this is not valid HTTP; percent-encode a URL's spaces and non-ASCII letters"
            )
        except httptools.HttpParserUpgrade as upgrade:
            self._decline_upgrade(data[upgrade.args[0] :])
        if self._head_bytes > MAX_HEAD_BYTES:
            self._refuse_long_head()

    def on_body(self, body: bytes) -> None:
        self._head_bytes = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        # The parser gives trailers as more headers.
        if sum(map(len, chain.from_iterable(self.headers))) > MAX_HEAD_BYTES:
            self._refuse_long_head()
        else:
            super().on_message_complete()
        self._head_bytes = 0

    def resume_writing(self) -> None:
        self._drains += 1
        super().resume_writing()

    def _should_upgrade(self) -> bool:
        """Makes uvicorn leave every such request to `_decline_upgrade`."""
        return True

    def _decline_upgrade(self, rest: bytes) -> None:
        """Parse the request again without its offer, which Java's client makes by default."""
        method = self.parser.get_method()
        if method == b"CONNECT":
            self._refuse(400, "this server is no proxy; send it plain requests")
            return
        head = b"".join(b"%b: %b\r\n" % pair for pair in self.headers if pair[0] != b"upgrade")
        self.parser = httptools.HttpRequestParser(self)
        self.data_received(b"%b %b HTTP/1.1\r\n%b\r\n%b" % (method, self.url, head, rest))

    def _refuse_long_head(self) -> None:
        if self.cycle and self.cycle.scope is self.scope and self.cycle.response_started:
            self.transport.close()  # A second answer would pass for part of the first.
        self._refuse(431, f"the request's headers and trailers pass {MAX_HEAD_BYTES} bytes")

    def _refuse(self, status: int, detail: str) -> None:
        if not self.transport.is_closing():
            logger.info("%s sent no valid request: %d", self.client and self.client[0], status)
            response = problem(status, detail, {"connection": "close"})
            lines = b"".join(b"%b: %b\r\n" % header for header in response.raw_headers)
            self.transport.write(STATUS_LINE[status] + lines + b"\r\n" + response.body)
            self.transport.close()

    def _check(self) -> None:
        unsent = self.transport.get_write_buffer_size()
        progress = self.cycle, unsent, self._drains
        # Routes time their own work, and the bodies that they read.
        our_turn = self.cycle is not None and not self.cycle.response_complete and not unsent
        self._idle_checks = 0 if our_turn or progress != self._progress else self._idle_checks + 1
        self._progress = progress
        if self._idle_checks >= _CHECKS:
            self.transport.abort()
        else:
            self._timer = self.loop.call_later(self._check_seconds, self._check)
