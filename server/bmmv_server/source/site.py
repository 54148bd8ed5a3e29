"""A source on a web server, under one fixed prefix."""

import zlib
from collections.abc import AsyncIterator, Iterator
from contextlib import aclosing, asynccontextmanager, suppress
from email.utils import parsedate_to_datetime
from urllib.parse import quote, unquote

import httpx

from bmmv.errors import OptionError
from bmmv_server.errors import SourceError, SourceTimeoutError
from bmmv_server.source.origin import (
    PIECE_BYTES,
    Download,
    RefusedError,
    is_allowed,
    no_such_file,
)

MAX_REDIRECTS = 5

_HEADERS = {"user-agent": "bmmv", "accept": "*/*", "accept-encoding": "identity"}
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32


class SiteOrigin:
    can_list = False

    def __init__(self, location: str) -> None:
        try:
            url = httpx.URL(location if location.endswith("/") else f"{location}/")
        except httpx.InvalidURL as error:
            raise OptionError(f"BMMV_SOURCE is not an address: {error}") from None
        if not url.host or url.query or url.fragment:
            raise OptionError("write BMMV_SOURCE as https://host/prefix/, with no query")
        self._base = url.copy_with(userinfo=b"")
        self._login = (url.username, url.password) if url.userinfo else None
        self._client: httpx.AsyncClient | None = None
        self.name = str(self._base)

    @asynccontextmanager
    async def open(self, path: str, validator: str | None) -> AsyncIterator[Download | None]:
        try:
            async with aclosing(await self._get(path, validator)) as response:
                status = response.status_code
                if status in (404, 410):
                    raise no_such_file(path)
                if status == 304 and validator:
                    yield None
                elif status == 200:
                    length = response.headers.get("content-length", "")
                    known = int(length) if length.isdecimal() else None
                    yield Download(_validator(response.headers), known, _pieces(response))
                else:
                    kind = RefusedError if status in (401, 403, 451) else SourceError
                    raise kind(f"the source answered {status} for {path!r}")
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise _fault(error) from error

    def entries(self, folder: str, after: str = "") -> Iterator[str]:
        raise OptionError("a web server's files cannot be listed; name each by its path")

    async def close(self) -> None:
        if self._client:
            await self._client.aclose()
        self._client = None

    def _connect(self) -> httpx.AsyncClient:
        if self._client is None:
            # The caller limits the time, since an origin can stay just inside any of httpx's.
            self._client = httpx.AsyncClient(headers=_HEADERS, auth=self._login, timeout=None)
        return self._client

    async def _get(self, path: str, validator: str | None) -> httpx.Response:
        client, url = self._connect(), httpx.URL(self.name + quote(path))
        name, _, value = (validator or "").partition(":")
        condition = {name.encode(): value.encode("latin-1")} if validator else {}
        for _ in range(MAX_REDIRECTS + 1):
            request = client.build_request("GET", url, headers=condition)
            response = await client.send(request, stream=True)
            if not response.has_redirect_location:
                return response
            await response.aclose()
            url = url.join(response.headers["location"])
            if not self._holds(url):
                raise RefusedError(f"the source redirects {path!r} to outside its prefix")
        raise SourceError(f"the source redirects {path!r} more than {MAX_REDIRECTS} times")

    def _holds(self, url: httpx.URL) -> bool:
        base, path = self._base, url.raw_path.partition(b"?")[0]
        same_site = (url.scheme, url.host, url.port) == (base.scheme, base.host, base.port)
        rest = unquote(path.removeprefix(base.raw_path))
        return same_site and path.startswith(base.raw_path) and is_allowed(rest)


def _validator(headers: httpx.Headers) -> str | None:
    """The header with which to ask whether the file has changed."""
    headers.encoding = "latin-1"
    if etag := headers.get("etag"):
        return f"if-none-match:{etag}"
    with suppress(KeyError, TypeError, ValueError):
        # A file that was written within this second could change again and keep its date.
        if parsedate_to_datetime(headers["last-modified"]) < parsedate_to_datetime(headers["date"]):
            return f"if-modified-since:{headers['last-modified']}"
    return None


async def _pieces(response: httpx.Response) -> AsyncIterator[bytes]:
    """Unpacked here, a bounded piece at a time, since httpx would unpack a bomb in one."""
    coding = response.headers.get("content-encoding", "").lower() or "identity"
    if coding not in ("identity", "gzip", "x-gzip", "deflate"):
        raise SourceError(f"the source sent Content-Encoding {coding!r}, which was not asked for")
    unpacker = zlib.decompressobj(_GZIP_OR_ZLIB)
    async for packed in response.aiter_raw():
        if coding == "identity":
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
    if coding != "identity":
        raise SourceError("the source's compressed answer is cut short")


def _fault(error: Exception) -> SourceError:
    if isinstance(error, httpx.TimeoutException):
        return SourceTimeoutError("the connection to the source timed out")
    what = "cannot be reached" if isinstance(error, httpx.ConnectError) else "broke off its answer"
    return SourceError(f"the source {what}: {error or type(error).__name__}")
