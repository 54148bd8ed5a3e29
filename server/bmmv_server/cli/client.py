"""The client's side of an upload and of a purge."""

import os
from collections.abc import Callable, Iterator
from http import HTTPStatus
from time import sleep
from typing import IO, Any, NamedTuple

import httpx

from bmmv.errors import Error, OptionError
from bmmv_server.cli.messages import FatalError
from bmmv_server.proxies import proxy_for

BUSY_SECONDS = 600
"""How long one upload waits for room in a server's queue."""

_PIECE_BYTES = 1 << 18
_TRIES_AFTER_DROP = 2
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_BUSY = (HTTPStatus.SERVICE_UNAVAILABLE, HTTPStatus.TOO_MANY_REQUESTS)
_SHUT_OUT = (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
_WRONG_PLACE = (HTTPStatus.NOT_FOUND, HTTPStatus.METHOD_NOT_ALLOWED, HTTPStatus.NOT_IMPLEMENTED)


class RefusedError(Error):
    """The server did not take this image."""


class Uploaded(NamedTuple):
    address: str
    warnings: list[str]


class Client:
    def __init__(self, url: str, api_key: str | None) -> None:
        base = _parse_url(url)
        self._shown = str(base.copy_with(userinfo=b"")).rstrip("/")
        key = (api_key or "").strip()
        if not key.isprintable():
            raise OptionError("the key holds a line break or another control character")
        self._http = httpx.Client(
            base_url=base,
            headers={b"Authorization": f"Bearer {key}".encode()} if key else {},
            timeout=httpx.Timeout(900, connect=10),
            # A proxy cannot reach this machine's own server.
            transport=httpx.HTTPTransport(proxy=None if base.host in _LOOPBACK else proxy_for(url)),
        )

    def close(self) -> None:
        self._http.close()

    def upload(
        self, file: IO[bytes], query: dict[str, str], on_progress: Callable[[int], None]
    ) -> Uploaded:
        reply = self._post_patiently(file, query, on_progress)
        body = _json(reply)
        status = f"{reply.status_code} {reply.reason_phrase}"
        if reply.status_code in _SHUT_OUT:
            raise FatalError(
                f"{self._shown} answered {status}: {body.get('detail', 'access is denied')} "
                "(the key comes from BMMV_API_KEY or --api-key)"
            )
        if reply.is_redirect:
            raise FatalError(f"{self._shown} has moved to {reply.headers.get('location')}")
        if reply.status_code in _WRONG_PLACE or (reply.is_success and "id" not in body):
            raise FatalError(f"{self._shown} is not a bmmv server: it answered {status}")
        if not reply.is_success or body.get("status") == "failed":
            raise RefusedError(body.get("detail") or body.get("error") or status)
        warnings = list(body.get("warnings") or [])
        if body.get("status") == "queued":
            warnings.append("the server has stored it, and has yet to encode it")
        return Uploaded(f"{self._shown}/images/{body['id']}.bmmv", warnings)

    def purge(self, what: dict[str, str]) -> int:
        try:
            reply = self._http.post("purge", json=what)
        except httpx.RequestError as error:
            raise self._unreached(error) from None
        if "purged" not in (body := _json(reply)):
            cause = body.get("detail", reply.reason_phrase)
            raise FatalError(f"{self._shown} answered {reply.status_code}: {cause}")
        return int(body["purged"])

    def _unreached(self, error: Exception) -> FatalError:
        return FatalError(
            f"cannot reach {self._shown} ({error}); start `bmmv serve`, or give --url"
        )

    def _post_patiently(
        self, file: IO[bytes], query: dict[str, str], on_progress: Callable[[int], None]
    ) -> httpx.Response:
        """Sending again is safe, because an image's id follows from its bytes."""
        waited = drops = 0
        while True:
            try:
                reply = self._post(file, query, on_progress)
            except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
                raise self._unreached(error) from None
            except httpx.RequestError as error:
                drops += 1
                if drops > _TRIES_AFTER_DROP:
                    raise RefusedError(f"the connection broke ({error})") from None
                continue
            if reply.status_code not in _BUSY:
                return reply
            asked = reply.headers.get("retry-after", "")
            pause = min(max(int(asked), 1), 60) if asked.isdecimal() else 5
            waited += pause
            if waited > BUSY_SECONDS:
                detail = _json(reply).get("detail", reply.reason_phrase)
                raise FatalError(f"{self._shown} stayed busy for {BUSY_SECONDS} seconds: {detail}")
            sleep(pause)

    def _post(
        self, file: IO[bytes], query: dict[str, str], on_progress: Callable[[int], None]
    ) -> httpx.Response:
        length = file.seek(0, os.SEEK_END)
        file.seek(0)

        def pieces() -> Iterator[bytes]:
            while file.tell() < length:
                piece = file.read(min(_PIECE_BYTES, length - file.tell()))
                if not piece:
                    raise RefusedError("the file shrank while it was being sent")
                yield piece
                on_progress(file.tell())

        headers = {"Content-Length": str(length), "Content-Type": "application/octet-stream"}
        return self._http.post("images", params=query, content=pieces(), headers=headers)


def _parse_url(text: str) -> httpx.URL:
    """host:8000, http://host/ and http://host/images all name one server."""
    bare = text.strip().rstrip("/").removesuffix("/images")
    try:
        url = httpx.URL(bare if "://" in bare else f"http://{bare}")
        if url.scheme in ("http", "https") and url.host and (url.port or 0) < 1 << 16:
            return url.copy_with(query=None, fragment=None)
    except httpx.InvalidURL:
        pass
    raise OptionError(f"url must be a URL such as http://127.0.0.1:8000, not {text!r}")


def _json(reply: httpx.Response) -> dict[str, Any]:
    try:
        body = reply.json()
    except ValueError:
        return {}
    return body if isinstance(body, dict) else {}
