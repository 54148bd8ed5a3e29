"""A picture as a response. This is the hot path: a repeated request touches only memory."""

from collections.abc import AsyncGenerator, Mapping
from typing import NamedTuple

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

import bmmv
from bmmv_server import metrics
from bmmv_server.cache.bodies import Body, etag_of
from bmmv_server.pipeline import Answer
from bmmv_server.providers.uploads import StoredImage
from bmmv_server.store import layout
from bmmv_server.store.blobs import MissingError
from bmmv_server.web.replies import sending
from bmmv_server.web.replies.conditions import select
from bmmv_server.web.replies.problems import problem_for
from bmmv_server.web.services import Services

Pieces = bytes | AsyncGenerator[bytes, None]

_UNBUFFERED = b"x-accel-buffering", b"no"


class _Reply(NamedTuple):
    status: int
    headers: list[tuple[bytes, bytes]]
    content: Pieces


class Picture(Response):
    """After its first request it holds no bytes, and takes them from memory for each repeat.

    An answer with no body stands for an upload's stored file.
    """

    def __init__(
        self, services: Services, answer: Answer, headers: Mapping[str, str], streamed: bool = False
    ) -> None:
        self.images, self.background = answer.images, None
        self._services, self._key, self._body = services, answer.key, answer.body
        self._streamed, self._is_draft = streamed, answer.is_draft
        named = {"accept-ranges": "none" if answer.is_draft else "bytes", **headers}
        self.raw_headers = [(name.encode(), text.encode("latin-1")) for name, text in named.items()]
        self.raw_headers += sending.SHARED
        if answer.body:
            self._etag, self._length = answer.body.etag, len(answer.body.data)
        else:
            encoded = answer.images[0].facts.encoded
            assert encoded
            self._etag, self._length = etag_of(encoded.sha256), encoded.bytes
        self._media_type = answer.body.media_type.encode() if answer.body else b"image/x-bmmv"
        is_image = self._media_type.startswith(b"image/")
        self.original_bytes = answer.images[0].facts.original_bytes if is_image else None
        """Of the file that a site without this server would have sent."""
        self.repeatable = False
        """Whether everyone who sends this URL, and the headers in Vary, gets this answer."""

    def reload(self) -> bool:
        """Whether it can answer once more, which it must then do at once."""
        for image in self.images:
            if not image.is_current():
                return False
        if self._key is None:
            return True
        body: Body | None = self._services.caches.memory.get(self._key)
        if body is None or body.etag != self._etag:
            return False
        self._body = body
        metrics.cache_hits.inc()
        return True

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope["state"]["picture"] = self
        await self.answer(scope, receive, send, scope["state"]["head_only"])

    async def answer(
        self, scope: Scope, receive: Receive, send: Send, head_only: bool
    ) -> tuple[int, int]:
        """Returns the status and the bytes sent."""
        try:
            status, headers, content = await self._prepare(scope, head_only)
            if not isinstance(content, bytes):
                return status, await sending.send_pieces(status, headers, content, receive, send)
        except sending.CutOffError:
            raise
        except Exception as error:
            refusal = problem_for(await self._cause_of(error))
            return await sending.send_refusal(refusal, scope, receive, send)
        await send({"type": "http.response.start", "status": status, "headers": headers})
        await send({"type": "http.response.body", "body": content})
        return status, 0 if head_only else len(content)

    async def _prepare(self, scope: Scope, head_only: bool) -> _Reply:
        """Apart from the sending, so that no variable here holds a body while a reader is slow."""
        body, self._body = self._body, None
        asked = dict(scope["headers"])
        if self._is_draft:  # A range of it could be joined to one of the final picture.
            asked.pop(b"range", None)
        status, start, end = select(asked, self._etag, self._length, head_only)
        if status >= 400:
            refusal = sending.unsatisfied(status, self._length)
            return _Reply(status, [*refusal.raw_headers, *sending.SHARED], bytes(refusal.body))
        headers = [*self.raw_headers, (b"etag", self._etag)]
        if status == 304:
            return _Reply(status, headers, b"")
        streamed = self._streamed and scope["http_version"] != "1.0"
        length = b"content-length", b"%d" % (end - start)
        headers += (b"content-type", self._media_type), _UNBUFFERED if streamed else length
        if status == 206:
            headers.append(sending.content_range(start, end, self._length))
        if head_only:
            return _Reply(status, headers, b"")
        part = self._paced(body.data, start, end) if body else await self._stored(start, end)
        if streamed:
            info = bmmv.info(body.data) if body else self.images[0].facts.encoded
            assert info
            pieces = sending.from_memory(part) if isinstance(part, bytes) else part
            part = sending.split_at(pieces, [stage.end - start for stage in info.stages])
        return _Reply(status, headers, part)

    def _paced(self, data: bytes, start: int, end: int, offset: int = 0) -> Pieces:
        """`data` is the body from `offset` on."""
        if end - start <= sending.PIECE_BYTES:
            return data[start:end]
        return self._services.outgoing.pieces((self._etag, offset, len(data)), data, start, end)

    async def _stored(self, start: int, end: int) -> Pieces:
        image = self.images[0]
        assert isinstance(image, StoredImage)
        if (data := await image.part(start, end)) is not None:
            return self._paced(data, 0, len(data), start)
        pieces = self._services.store.blobs.pieces(layout.file(image.upload.ref), start, end)
        return sending.from_store(pieces, end - start)

    async def _cause_of(self, error: Exception) -> Exception:
        """A stored file that is missing may just have been deleted by another process."""
        try:
            if isinstance(error, MissingError):
                await self._services.uploads.find(self.images[0].path, afresh=True)
        except bmmv.Error as cause:
            return cause
        return error
