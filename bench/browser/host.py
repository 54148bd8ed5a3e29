"""A static web host on loopback, which can hold back the bytes of pictures."""

import gzip
import math
import mimetypes
import re
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Self

STATIC = Path(__file__).resolve().parents[2] / "static"
SCRIPT = '<script type="module" src="/static/bmmv-img.js"></script>'


def as_sent(file: Path) -> bytes:
    """A file of the viewer, as a plain static host sends it."""
    return gzip.compress(file.read_bytes())


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)
    drop_after: int | None = None
    """The connection breaks after this many bytes of the body."""


@dataclass
class Transfer:
    """A request for a picture: any path under /images/."""

    path: str
    range: str | None
    status: int
    sent: int = 0


class Host:
    """Serves `files`, and the viewer under /static/, compressed and cacheable."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self.ranges = True
        self.transfers: list[Transfer] = []
        self._allowance = math.inf
        self._changed = threading.Condition()
        self._server = _Server(self)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self) -> Self:
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.allow(math.inf)
        self._server.shutdown()
        self._server.server_close()

    @property
    def sent(self) -> int:
        return sum(transfer.sent for transfer in self.transfers)

    def allow(self, total: float) -> None:
        """Pictures stall once this many of their bytes have been sent in all."""
        with self._changed:
            self._allowance = total
            self._changed.notify_all()

    def take(self, transfer: Transfer, wanted: int) -> int:
        """Waits until some bytes may be sent, and counts them."""
        with self._changed:
            self._changed.wait_for(lambda: self.sent + 1 <= self._allowance)
            count = int(min(wanted, self._allowance - self.sent))
            transfer.sent += count
            return count

    def answer(self, target: str, headers: Mapping[str, str]) -> Reply:
        path = target.partition("?")[0]
        shared = {
            "Access-Control-Allow-Origin": "*",
            "Content-Type": mimetypes.guess_type(path)[0] or "application/octet-stream",
        }
        file = (STATIC.parent / path[1:]).resolve()
        if STATIC in file.parents and file.is_file():
            caching = {"Content-Encoding": "gzip", "Cache-Control": "max-age=3600"}
            return Reply(as_sent(file), 200, shared | caching)
        if path not in self.files:
            return Reply(b"", 404, shared)
        body = self.files[path]
        shared["Cache-Control"] = "no-store"
        asked = re.fullmatch(r"bytes=(\d+)-(\d*)", headers.get("range", ""))
        if not (asked and self.ranges):
            return Reply(body, 200, shared)
        start, end = int(asked[1]), min(len(body), int(asked[2] or len(body)) + 1)
        if start >= end:
            return Reply(b"", 416, shared)
        shared["Content-Range"] = f"bytes {start}-{end - 1}/{len(body)}"
        return Reply(body[start:end], 206, shared)


class _Server(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self, host: Host) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.host = host


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: _Server

    def handle(self) -> None:
        # A browser hangs up on whatever it no longer wants.
        with suppress(ConnectionError):
            super().handle()

    def do_GET(self) -> None:
        host = self.server.host
        headers = {name.lower(): value for name, value in self.headers.items()}
        reply = host.answer(self.path, headers)
        transfer = Transfer(self.path, headers.get("range"), reply.status)
        picture = self.path.startswith("/images/")
        if picture:
            host.transfers.append(transfer)
        self.send_response(reply.status)
        for name, value in reply.headers.items():
            self.send_header(name, value)
        self.send_header("Content-Length", str(len(reply.body)))
        self.end_headers()
        rest = reply.body[: reply.drop_after]
        while rest:
            count = host.take(transfer, len(rest)) if picture else len(rest)
            self.wfile.write(rest[:count])
            rest = rest[count:]
        if reply.drop_after is not None:
            self.close_connection = True

    def log_message(self, format: str, *args: object) -> None:
        pass
