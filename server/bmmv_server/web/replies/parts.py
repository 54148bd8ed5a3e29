"""`part=`: a piece of a .bmmv reply, with a URL of its own.

The element fetches the first part of every picture on a page before the rest of any. Ranges would
do, but Firefox does not cache them, and Chromium sends those of one URL one at a time.

The option comes last in the query, and is taken off before anything else reads that. So neither a
signature nor a preset has to allow it, and all parts share one cached picture.
"""

import re

from starlette.datastructures import MutableHeaders
from starlette.types import Message, Scope, Send

import bmmv
from bmmv.header import Header

_OPTION = re.compile(rb"(?:^|&)part=(1|2|3|1-2|2-3)$")
_MEDIA_TYPE = "image/x-bmmv"
_LEAST_BYTES = 300
"""Of a part. Fewer are not worth a reply's headers."""


def as_whole(scope: Scope, send: Send) -> tuple[Scope, Send]:
    """If a part is asked for: the request for the whole, and a `send` that cuts its reply."""
    query = scope["query_string"]
    found = b"part=" in query and scope["method"] == "GET" and _OPTION.search(query)
    if not found:
        return scope, send
    headers = [pair for pair in scope["headers"] if pair[0] != b"range"]
    whole = {**scope, "query_string": query[: found.start()], "headers": headers}
    return whole, PartSender(send, int(found[1][:1]), int(found[1][-1:]))


def part_edges(start_of_file: bytes, length: int | None) -> list[int]:
    """Where the parts start, and the last ends. Part 1 shows the picture, and 2 makes it clear."""
    try:
        header = Header.parse(start_of_file)
    except bmmv.Error:
        return [0, *3 * [length or 0]]
    length = length or header.finished[-1]
    sketch = min(max(header.ends[0] // 2, _LEAST_BYTES), length)
    clear = min(max(header.ends[2], sketch + _LEAST_BYTES), length)
    return [0, sketch, clear, length]


class PartSender:
    """Any reply but a .bmmv file passes as it is."""

    def __init__(self, send: Send, first: int, last: int) -> None:
        self._send = send
        self._first, self._last = first, last
        self._opening: Message | None = None
        """Held back until the file's header has come."""
        self._span: tuple[int, int] | None = None
        self._position = 0

    def share_of(self, sent: int) -> tuple[int, bool]:
        """Of the bytes that it was given: how many it sent, and whether those were the first."""
        start, end = self._span or (0, sent)
        return max(0, min(end, sent) - start), not start

    async def __call__(self, message: Message) -> None:
        if message["type"] == "http.response.start" and message["status"] == 200:
            message = {**message, "headers": list(message["headers"])}
            if MutableHeaders(scope=message).get("content-type") == _MEDIA_TYPE:
                self._opening = message
                return
        body = message.get("body", b"")
        if self._opening:
            await self._send(self._reopened(self._opening, body))
            self._opening = None
        if self._span is None:
            await self._send(message)
            return
        start, end = (edge - self._position for edge in self._span)
        self._position += len(body)
        if end > 0:
            await self._send(
                {**message, "body": body[max(start, 0) : end], "more_body": end > len(body)}
            )

    def _reopened(self, opening: Message, start_of_file: bytes) -> Message:
        headers = MutableHeaders(scope=opening)
        edges = part_edges(start_of_file, int(headers.get("content-length", 0)))
        start, end = self._span = edges[self._first - 1], edges[self._last]
        headers["content-length"] = str(end - start)
        headers["bmmv-part"] = f"{start}/{edges[-1]}"
        # A page asks for dozens of parts, so each has only the headers that are read from it.
        headers["access-control-expose-headers"] = "Bmmv-Part, ETag" + (
            "" if self._first > 1 else ", Bmmv-Natural-Size, Content-Disposition"
        )
        del headers["accept-ranges"]
        if self._first > 1:
            del headers["content-disposition"], headers["bmmv-natural-size"]
        return opening
