"""Fetching a file over HTTP, for web servers and buckets alike."""

import asyncio
import time
import zlib
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import aclosing, asynccontextmanager, suppress
from email.utils import parsedate_to_datetime

import httpx

from bmmv_server.errors import SourceError, SourceTimeoutError, UnavailableError
from bmmv_server.providers.places.place import (
    PIECE_BYTES,
    Download,
    RefusedError,
    no_such_file,
    spellings,
)
from bmmv_server.proxies import proxy_for

Get = Callable[[str, dict[bytes, bytes]], Awaitable[httpx.Response]]
"""Asks for a path, with these headers."""

_HEADERS = {"user-agent": "bmmv", "accept": "*/*", "accept-encoding": "identity"}
_ATTEMPTS = 4
_SHORT_REST, _LONGEST_REST = 2, 300
"""In seconds. A visitor waits out a short rest, and gets a 503 during a longer one."""
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32


class Client:
    """For one host."""

    def __init__(self, login: tuple[str, str] | None = None) -> None:
        self._login = login
        self._http: tuple[asyncio.AbstractEventLoop, httpx.AsyncClient] | None = None
        self._resting_until = 0.0

    async def get(self, url: httpx.URL, headers: dict[bytes, bytes]) -> httpx.Response:
        """Asks again when a kept connection has just been closed, or after a 429."""
        for attempt in range(1, _ATTEMPTS + 1):
            if (rest := self._resting_until - time.monotonic()) > _SHORT_REST:
                break
            await asyncio.sleep(rest)
            http = self._connect(url)
            # Every other kept connection may be as stale, so a retry closes its own.
            last = {b"connection": b"close"} if attempt > 1 else {}
            try:
                request = http.build_request("GET", url, headers=headers | last)
                response = await http.send(request, stream=True)
            except (httpx.RemoteProtocolError, httpx.ReadError, httpx.WriteError):
                if attempt == _ATTEMPTS:
                    raise
                continue
            if response.status_code != 429:
                return response
            await response.aclose()
            asked = response.headers.get("retry-after", "")
            seconds = min(int(asked), _LONGEST_REST) if asked.isdecimal() else 0.25 * 2**attempt
            self._resting_until = time.monotonic() + seconds
        raise UnavailableError("the source asks for fewer requests (429); try again shortly")

    async def close(self) -> None:
        if self._http:
            await self._http[1].aclose()
        self._http = None

    def _connect(self, url: httpx.URL) -> httpx.AsyncClient:
        if self._http is None or self._http[0] is not asyncio.get_running_loop():
            transport = httpx.AsyncHTTPTransport(proxy=proxy_for(str(url)))
            # The caller limits the time, since an origin can stay just inside any of httpx's.
            http = httpx.AsyncClient(
                headers=_HEADERS, auth=self._login, timeout=None, transport=transport
            )
            self._http = asyncio.get_running_loop(), http
        return self._http[1]


@asynccontextmanager
async def opened(get: Get, path: str, version: str | None) -> AsyncIterator[Download]:
    name, _, value = (version or "").partition(":")
    condition = {name.encode(): value.encode("latin-1")} if version else {}
    try:
        for spelling in spellings(path):
            async with aclosing(await get(spelling, condition)) as response:
                if response.status_code not in (404, 410):
                    yield _download(response, path, version)
                    return
    except httpx.TimeoutException as error:
        raise SourceTimeoutError("the connection to the source timed out") from error
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        unreached = isinstance(error, httpx.ConnectError | httpx.ProxyError)
        what = "cannot be reached" if unreached else "broke off its answer"
        raise SourceError(f"the source {what}: {error or type(error).__name__}") from error
    raise no_such_file(path)


def _download(response: httpx.Response, path: str, version: str | None) -> Download:
    status, headers = response.status_code, response.headers
    headers.encoding = "latin-1"
    if status == 304 and version:
        return Download(None, version, cache_control=headers.get("cache-control"))
    if status != 200:
        kind = RefusedError if status in (401, 403, 451) else SourceError
        raise kind(f"the source answered {status} for {path!r}")
    length = int(text) if (text := headers.get("content-length", "")).isdecimal() else None
    # A body that ends with its connection may be cut short, and must not be vouched for later.
    is_whole = length is not None or "transfer-encoding" in headers
    version = _version(headers) if is_whole else None
    return Download(_pieces(response), version, length, headers.get("cache-control", ""))


def _version(headers: httpx.Headers) -> str | None:
    """The header with which to ask whether the file has changed."""
    if etag := headers.get("etag"):
        return f"if-none-match:{etag}"
    with suppress(KeyError, TypeError, ValueError):
        # A file that was written within this second could change again and keep its date.
        if parsedate_to_datetime(headers["last-modified"]) < parsedate_to_datetime(headers["date"]):
            return f"if-modified-since:{headers['last-modified']}"
    return None


async def _pieces(response: httpx.Response) -> AsyncIterator[bytes]:
    """Unpacked here, a bounded piece at a time, since httpx would unpack a bomb in one.

    As in a browser, a coding that does not exist, such as UTF-8, is ignored.
    """
    codings = set(response.headers.get("content-encoding", "").lower().replace(",", " ").split())
    for coding in codings & {"br", "zstd", "compress"}:
        raise SourceError(f"the source sent Content-Encoding {coding!r}, which was not asked for")
    is_packed, unpacker = codings & {"gzip", "x-gzip", "deflate"}, zlib.decompressobj(_GZIP_OR_ZLIB)
    async for packed in response.aiter_raw():
        if not is_packed:
            yield packed
            continue
        try:
            while piece := unpacker.decompress(packed, PIECE_BYTES):
                packed = unpacker.unconsumed_tail
                yield piece
        except zlib.error:
            raise SourceError("the source's compressed answer is damaged") from None
        if unpacker.eof:
            return
    if is_packed:
        raise SourceError("the source's compressed answer is cut short")
