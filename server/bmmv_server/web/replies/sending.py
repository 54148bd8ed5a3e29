"""Sending a body, or the range of it that was asked for, as ASGI messages."""

import asyncio
from collections.abc import AsyncGenerator, Coroutine, Generator, Sequence
from contextlib import aclosing
from typing import Any, TypeVar

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from bmmv_server.errors import StoreDamagedError
from bmmv_server.web.replies.problems import problem

PIECE_BYTES = 256 << 10
CROSS_ORIGIN = [
    (b"access-control-allow-origin", b"*"),
    (
        b"access-control-expose-headers",
        b"Content-Range, ETag, Accept-Ranges, Retry-After, Location, Content-Disposition, "
        b"Bmmv-Natural-Size, Bmmv-New, Bmmv-Draft, Bmmv-Ignored, Bmmv-Faces",
    ),
]
NO_SNIFF = (b"x-content-type-options", b"nosniff")
SHARED = [*CROSS_ORIGIN, NO_SNIFF]
LEFT = 499
"""nginx's status for a request whose client has gone. Only the log and the metrics see it."""

Result = TypeVar("Result")


class CutOffError(Exception):
    """A reply failed after it began. All that is left is to close the connection."""


class ReaderLeftError(Exception):
    """The client closed its connection before the answer was ready."""


def unsatisfied(status: int, length: int) -> Response:
    """For the 412 and the 416 of `conditions.select`."""
    if status == 412:
        return problem(status, "If-Match names other bytes than these; fetch them again")
    return problem(
        status,
        f"Range must be bytes=FIRST-LAST, within the {length} bytes of this body",
        {"content-range": f"bytes */{length}"},
    )


async def send_refusal(
    refusal: Response, scope: Scope, receive: Receive, send: Send
) -> tuple[int, int]:
    """A page of another origin may read why it got no picture."""
    refusal.raw_headers += SHARED
    await refusal(scope, receive, send)
    return refusal.status_code, 0 if scope["method"] == "HEAD" else len(refusal.body)


def content_range(start: int, end: int, length: int) -> tuple[bytes, bytes]:
    return b"content-range", b"bytes %d-%d/%d" % (start, end - 1, length)


async def from_memory(data: bytes) -> AsyncGenerator[bytes, None]:
    for start in range(0, len(data), PIECE_BYTES):
        yield data[start : start + PIECE_BYTES]


async def from_store(
    pieces: Generator[bytes, None, None], length: int
) -> AsyncGenerator[bytes, None]:
    while length > 0:
        piece = await asyncio.to_thread(next, pieces, b"")
        if not piece:
            raise StoreDamagedError("a stored file is cut short; run `bmmv verify`")
        length -= len(piece)
        yield piece


async def split_at(
    pieces: AsyncGenerator[bytes, None], marks: Sequence[int]
) -> AsyncGenerator[bytes, None]:
    position = 0
    async with aclosing(pieces):
        async for piece in pieces:
            inside = sorted({mark - position for mark in marks if 0 < mark - position < len(piece)})
            for start, end in zip([0, *inside], [*inside, len(piece)], strict=True):
                yield piece[start:end]
            position += len(piece)


async def send_pieces(
    status: int,
    headers: list[tuple[bytes, bytes]],
    pieces: AsyncGenerator[bytes, None],
    receive: Receive,
    send: Send,
) -> int:
    """Returns the bytes sent. It holds one piece at a time, and stops when the reader leaves."""
    async with aclosing(pieces):
        # A store that fails at once can still be answered with a problem document.
        piece = await anext(pieces, b"")
        await send({"type": "http.response.start", "status": status, "headers": headers})
        sent, left = 0, asyncio.create_task(_until_disconnect(receive))
        try:
            while piece and not left.done():
                await send({"type": "http.response.body", "body": piece, "more_body": True})
                sent += len(piece)
                await asyncio.sleep(0)  # Lets the loop write this piece before it gets the next.
                piece = await anext(pieces, b"")
            if not piece:
                await send({"type": "http.response.body"})
        except Exception as error:
            raise CutOffError(error) from error
        finally:
            left.cancel()
        return sent


async def unless_reader_leaves(work: Coroutine[Any, Any, Result], receive: Receive) -> Result:
    """uvicorn only notes that a client has gone, and would let its request run on."""
    task, left = asyncio.create_task(work), asyncio.create_task(_until_disconnect(receive))
    try:
        await asyncio.wait([task, left], return_when=asyncio.FIRST_COMPLETED)
        if not task.done():
            raise ReaderLeftError
        return task.result()
    finally:
        task.cancel()
        left.cancel()


async def _until_disconnect(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
