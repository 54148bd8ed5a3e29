"""A picture as a response. This is the hot path: a repeated request touches only memory."""

from collections.abc import AsyncGenerator, Sequence
from typing import NamedTuple

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from bmmv_server.drawing.recipe import Recipe
from bmmv_server.pictures.bodies import BMMV_TYPE, Bodies, Body, CutOptions
from bmmv_server.pictures.library import Library
from bmmv_server.pictures.subject import Subject
from bmmv_server.pictures.uploaded import Ready
from bmmv_server.store import layout
from bmmv_server.store.blobs import Blobs, MissingError
from bmmv_server.web.replies import sending
from bmmv_server.web.replies.conditions import select
from bmmv_server.web.replies.outgoing import Outgoing
from bmmv_server.web.replies.problems import problem_for

Content = Recipe | CutOptions | Body | None
"""None stands for an upload's stored file."""
HeaderList = list[tuple[bytes, bytes]]


class Suppliers(NamedTuple):
    library: Library
    bodies: Bodies
    outgoing: Outgoing
    blobs: Blobs


class _Reply(NamedTuple):
    status: int
    headers: HeaderList
    content: bytes | AsyncGenerator[bytes, None]


class Picture(Response):
    """Says what to send, and fetches it only then. So it can answer any number of requests."""

    def __init__(
        self,
        suppliers: Suppliers,
        subject: Subject,
        content: Content,
        headers: HeaderList,
        streamed: bool = False,
    ) -> None:
        self.subject, self.content, self.raw_headers = subject, content, headers
        self.background = None
        self.repeatable = False
        """Whether everyone who sends this address, and the same `Accept`, gets this answer."""
        self._suppliers = suppliers
        self._streamed = streamed

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope["state"]["picture"] = self
        await self.answer(scope, receive, send, scope["state"]["head_only"])

    async def answer(
        self, scope: Scope, receive: Receive, send: Send, head_only: bool
    ) -> tuple[int, int]:
        """Returns the status and the bytes sent."""
        try:
            try:
                return await self._answer(self.subject, scope, receive, send, head_only)
            except (MissingError, FileNotFoundError):
                # The image or the cache was deleted meanwhile. It may have been taken in again.
                subject = await self._suppliers.library.again(self.subject)
                return await self._answer(subject, scope, receive, send, head_only)
        except sending.CutOffError:
            raise
        except sending.ReaderLeftError:
            return await sending.send_refusal(Response(None, sending.LEFT), scope, receive, send)
        except Exception as error:
            return await sending.send_refusal(problem_for(error), scope, receive, send)

    async def _answer(
        self, subject: Subject, scope: Scope, receive: Receive, send: Send, head_only: bool
    ) -> tuple[int, int]:
        status, headers, content = await self._prepare(subject, scope, receive, head_only)
        if not isinstance(content, bytes):
            return status, await sending.send_pieces(status, headers, content, receive, send)
        await send({"type": "http.response.start", "status": status, "headers": headers})
        await send({"type": "http.response.body", "body": content})
        return status, 0 if head_only else len(content)

    async def _prepare(
        self, subject: Subject, scope: Scope, receive: Receive, head_only: bool
    ) -> _Reply:
        """Apart from the sending, so that no variable here holds a body while a reader is slow."""
        bodies, content = self._suppliers.bodies, self.content
        if content is None:
            assert isinstance(subject, Ready)
            body, etag, length = None, subject.etag, subject.encoded.bytes
        else:
            body = content if isinstance(content, Body) else bodies.in_memory(subject, content)
            if body is None:
                assert not isinstance(content, Body)
                body = await sending.unless_reader_leaves(self._fetch(subject, content), receive)
            etag, length = body.etag, len(body.data)

        status, start, end = select(dict(scope["headers"]), etag, length, head_only)
        if status >= 400:
            refusal = sending.unsatisfied(status, length)
            return _Reply(status, [*refusal.raw_headers, *sending.SHARED], bytes(refusal.body))
        headers = [*self.raw_headers, (b"etag", etag)]
        if status == 304:
            return _Reply(status, headers, b"")
        streamed = self._streamed and scope["http_version"] != "1.0"
        headers += (
            (b"content-type", body.media_type if body else BMMV_TYPE),
            (b"x-accel-buffering", b"no")
            if streamed
            else (b"content-length", b"%d" % (end - start)),
        )
        if status == 206:
            headers.append(sending.content_range(start, end, length))
        if head_only:
            return _Reply(status, headers, b"")

        marks: Sequence[int]
        if body:
            part, marks = self._part_of_body(body, start, end), body.stage_ends
        else:
            assert isinstance(subject, Ready)
            part = await self._part_of_file(subject, start, end)
            marks = [stage.end for stage in subject.encoded.stages] if streamed else ()
        if streamed:
            pieces = sending.from_memory(part) if isinstance(part, bytes) else part
            part = sending.split_at(pieces, [mark - start for mark in marks])
        return _Reply(status, headers, part)

    async def _fetch(self, subject: Subject, what: Recipe | CutOptions) -> Body:
        if isinstance(what, Recipe):
            subject = await self._suppliers.library.fit_for(subject, what)
        return await self._suppliers.bodies.get(subject, what)

    def _part_of_body(
        self, body: Body, start: int, end: int
    ) -> bytes | AsyncGenerator[bytes, None]:
        if end - start <= sending.PIECE_BYTES:
            return body.data[start:end]
        return self._suppliers.outgoing.pieces(body.etag, body.data, start, end)

    async def _part_of_file(
        self, image: Ready, start: int, end: int
    ) -> bytes | AsyncGenerator[bytes, None]:
        data = await self._suppliers.bodies.range(image, start, end)
        if data is None:
            stored = self._suppliers.blobs.pieces(layout.file(image.ref), start, end)
            return sending.from_store(stored, end - start)
        if len(data) <= sending.PIECE_BYTES:
            return data
        return self._suppliers.outgoing.pieces((image.etag, start, end), data, 0, len(data))
