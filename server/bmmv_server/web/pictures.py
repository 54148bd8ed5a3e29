"""The picture routes. This is the hot path: a repeated request touches only memory."""

from starlette.types import Receive, Scope, Send

from bmmv_server.settings import Settings
from bmmv_server.store import layout
from bmmv_server.store.blobs import Blobs, MissingError
from bmmv_server.web import reply
from bmmv_server.web.addresses import Address, CutOptions
from bmmv_server.web.bodies import BMMV_TYPE, Bodies
from bmmv_server.web.catalogue import Catalogue, Ready
from bmmv_server.web.conditions import select
from bmmv_server.web.negotiation import accepted_formats

_YEAR_SECONDS = 365 * 24 * 3600


class Pictures:
    def __init__(
        self, catalogue: Catalogue, bodies: Bodies, blobs: Blobs, settings: Settings
    ) -> None:
        self._catalogue = catalogue
        self._bodies = bodies
        self._blobs = blobs
        caching = b"public, max-age=%d, s-maxage=%d, immutable"
        self._headers = [
            (b"cache-control", caching % (_YEAR_SECONDS, settings.shared_cache_seconds)),
            (b"accept-ranges", b"bytes"),
            *reply.CROSS_ORIGIN,
            reply.NO_SNIFF,
        ]

    async def answer(
        self, address: Address, scope: Scope, receive: Receive, send: Send
    ) -> tuple[int, int]:
        """Returns the status and the bytes sent."""
        image = self._catalogue.known(address.id) or await self._catalogue.look_up(address.id)
        try:
            return await self._answer(image, address, scope, receive, send)
        except MissingError:
            # Most likely another process has just deleted it, and perhaps taken it in again.
            self._catalogue.forget(address.id)
            image = await self._catalogue.look_up(address.id)
            return await self._answer(image, address, scope, receive, send)

    async def _answer(
        self, image: Ready, address: Address, scope: Scope, receive: Receive, send: Send
    ) -> tuple[int, int]:
        request = dict(scope["headers"])
        headers = self._headers.copy()
        options = address.options
        if options is None:
            body = None
        elif isinstance(options, CutOptions):
            body = await self._bodies.cut(image, options)
        elif address.format:
            body = await self._bodies.preview(image, options, (address.format,))
        else:
            transparent = image.encoded.channels in (2, 4) and not options.background
            formats = accepted_formats(request.get(b"accept", b""), transparent)
            body = await self._bodies.preview(image, options, formats)
            headers.append((b"vary", b"Accept"))

        etag, length = (body.etag, len(body.data)) if body else (image.etag, image.encoded.bytes)
        status, start, end = select(request, etag, length)
        if status >= 400:
            refusal = reply.unsatisfied(status, length)
            return await reply.send_refusal(refusal, scope, receive, send)
        headers.append((b"etag", etag))
        streamed = address.route == "stream" and scope["http_version"] != "1.0"
        if status != 304:
            headers.append((b"content-type", body.media_type if body else BMMV_TYPE))
            if streamed:
                headers.append((b"x-accel-buffering", b"no"))
            else:
                headers.append((b"content-length", b"%d" % (end - start)))
            if status == 206:
                headers.append(reply.content_range(start, end, length))

        data: bytes | None
        if status == 304 or scope["method"] == "HEAD":
            data, streamed = b"", False
        else:
            data = body.data[start:end] if body else await self._bodies.range(image, start, end)
        if data is not None and not streamed and len(data) <= reply.PIECE_BYTES:
            await send({"type": "http.response.start", "status": status, "headers": headers})
            await send({"type": "http.response.body", "body": data})
            return status, len(data)

        if data is None:
            stored = self._blobs.pieces(layout.file(image.ref), start, end)
            pieces = reply.from_store(stored, end - start)
        else:
            pieces = reply.from_memory(data)
        if streamed:
            ends = body.stage_ends if body else [stage.end for stage in image.encoded.stages]
            pieces = reply.split_at(pieces, [mark - start for mark in ends])
        return status, await reply.send_pieces(status, headers, pieces, receive, send)
