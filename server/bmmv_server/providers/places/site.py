"""A source on a web server, under one fixed URL prefix."""

from collections.abc import Iterator
from contextlib import AbstractAsyncContextManager
from urllib.parse import quote, unquote

import httpx

from bmmv.errors import OptionError
from bmmv_server.errors import SourceError
from bmmv_server.providers.places import http
from bmmv_server.providers.places.place import Download, RefusedError, is_allowed

MAX_REDIRECTS = 5


class Site:
    can_list = False

    def __init__(self, location: str) -> None:
        try:
            url = httpx.URL(location if location.endswith("/") else f"{location}/")
        except httpx.InvalidURL as error:
            raise OptionError(f"the source is not a URL: {error}") from None
        if not url.host or url.query or url.fragment:
            raise OptionError("write the source as https://host/prefix/, with no query")
        self._base = url.copy_with(userinfo=b"")
        self._client = http.Client((url.username, url.password) if url.userinfo else None)
        self.name = str(self._base)

    def open(self, path: str, version: str | None) -> AbstractAsyncContextManager[Download]:
        return http.opened(self._get, path, version)

    def entries(self, folder: str, after: str = "") -> Iterator[str]:
        raise OptionError("a web server's files cannot be listed; name each by its path")

    async def close(self) -> None:
        await self._client.close()

    async def _get(self, path: str, headers: dict[bytes, bytes]) -> httpx.Response:
        url = httpx.URL(self.name + quote(path))
        for _ in range(MAX_REDIRECTS + 1):
            response = await self._client.get(url, headers)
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
