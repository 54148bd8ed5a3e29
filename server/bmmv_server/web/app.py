"""The ASGI application: a thin layer before the routes, which counts, logs and answers repeats."""

import logging
import re
from time import perf_counter
from typing import NamedTuple
from urllib.parse import quote

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bmmv.errors import Error
from bmmv_server import log, metrics
from bmmv_server.errors import NotFoundError
from bmmv_server.jobs.budget import CLIENT
from bmmv_server.settings import Settings
from bmmv_server.urls.parser import MAX_QUERY_BYTES, query_too_long
from bmmv_server.web import pages
from bmmv_server.web.access import Authorize
from bmmv_server.web.api import create_api
from bmmv_server.web.clients import client_of
from bmmv_server.web.paths import path_within_mount
from bmmv_server.web.repeats import Repeat, Repeats
from bmmv_server.web.replies import parts, sending
from bmmv_server.web.replies.picture import Picture
from bmmv_server.web.replies.problems import problem_for
from bmmv_server.web.services import Services

logger = logging.getLogger(__name__)


class _Outcome(NamedTuple):
    label: str
    """The route's, for the metrics."""
    status: int
    sent: int
    picture: Picture | None


def create_app(settings: Settings | None = None, authorize: Authorize | None = None) -> ASGIApp:
    """The server, to run or to mount under any prefix.

    `authorize(request, action)` replaces the key. The action is "read" for pictures and
    descriptions, and "write" for all that needs the key; False gives 403.
    """
    return App(settings or Settings(), authorize)


class App:
    def __init__(self, settings: Settings, authorize: Authorize | None = None) -> None:
        self._services = Services(settings)
        self._api = create_api(self._services, authorize)
        is_at_top = self._services.source and not settings.source_prefix
        self._source_api = create_api(self._services, authorize, routers=()) if is_at_top else None
        self._repeats = Repeats(self._services.caches.memory, settings)
        self._access_log: log.AccessLog | None = None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._live(scope, receive, send)
            return
        began, method = perf_counter(), scope["method"]
        if not scope.get("raw_path"):
            scope["raw_path"] = quote(scope["path"]).encode()
        scope, send = parts.as_whole(scope, send)
        self._services.caches.heed_purges()
        if method in ("GET", "HEAD") and (repeat := self._repeats.find(scope)):
            try:
                status, sent = await repeat.picture.answer(scope, receive, send, method == "HEAD")
            except sending.CutOffError as error:
                logger.warning("a reply was cut off: %s", error)
                status, sent = 500, 0
            outcome = _Outcome(repeat.label, status, sent, repeat.picture)
        else:
            outcome = await self._route(scope, receive, send)
        self._count(scope, send, outcome, perf_counter() - began)

    def _count(self, scope: Scope, send: Send, outcome: _Outcome, seconds: float) -> None:
        label, status, sent, picture = outcome
        is_start = status == 200 or (
            status == 206 and dict(scope["headers"])[b"range"].startswith(b"bytes=0-")
        )
        if isinstance(send, parts.PartSender):
            sent, is_start = send.share_of(sent)
        metrics.count_request(label, scope["method"], status, sent)
        # A tile stands for no original.
        if sent and picture and picture.original_bytes and status < 300 and label != "iiif":
            metrics.count_picture(sent, picture.original_bytes, is_start)
        if self._access_log:
            self._access_log.add(scope, status, sent, seconds)

    async def _live(self, scope: Scope, receive: Receive, send: Send) -> None:
        """A mounted application gets no lifespan, and leaves the log to its parent."""
        if scope["type"] != "lifespan" or not self._services.settings.access_log:
            await self._api(scope, receive, send)
            return
        self._access_log = log.AccessLog()
        try:
            await self._api(scope, receive, send)
        finally:
            self._access_log.close()

    async def _route(self, scope: Scope, receive: Receive, send: Send) -> _Outcome:
        await self._services.start()
        method, path, api = scope["method"], path_within_mount(scope), self._api
        if self._source_api and method in ("GET", "HEAD") and not await self._is_ours(path):
            api = self._source_api
        table = api.state.routes
        route, epoch = table.find(method, path), self._services.caches.memory.epoch
        CLIENT.set(client_of(scope, self._services.settings.trusted_proxies))
        # FastAPI refuses HEAD on a GET route. uvicorn still knows the method, and drops the body.
        state = {**scope.get("state", {}), "head_only": method == "HEAD", "label": route.label}
        routed = {**scope, "method": "GET" if method == "HEAD" else method, "state": state}
        status = sent = 0

        async def send_and_count(message: Message) -> None:
            nonlocal status, sent
            if message["type"] == "http.response.start":
                status = message["status"]
                if "picture" not in state:
                    message["headers"] = _with_defaults(message.get("headers", []), route.shared)
                elif status < 400:
                    local = state["reader"].local
                    self._repeats.add(scope, Repeat(state["picture"], state["label"], epoch, local))
            elif method != "HEAD":
                sent += len(message.get("body", b""))
                if status >= 400 and route.label != "page" and path != "/favicon.ico":
                    self._services.status.add_error(scope, status, message.get("body", b""))
            await send(message)

        answer: ASGIApp = api
        if method == "OPTIONS":
            answer = table.answer_options(path, Headers(scope=scope))
        elif len(scope["query_string"]) > MAX_QUERY_BYTES:  # FastAPI would first parse it all.
            answer = problem_for(query_too_long())
        try:
            await answer(routed, receive, send_and_count)
        except Exception as error:
            # FastAPI has answered with `problem_for`, unless the reply had begun.
            if status != 500:
                logger.warning("a reply was cut off: %s", error.__cause__ or error)
        return _Outcome(state["label"], status, sent, state.get("picture"))

    async def _is_ours(self, path: str) -> bool:
        """Sites have folders called images, static and docs too, and files named like an id."""
        top, _, rest = path.removeprefix("/").partition("/")
        if rest and top in ("static", "docs"):
            return pages.has_file(top, rest)
        if rest and top == "images":
            try:
                await self._services.uploads.find(re.split("[./]", rest)[0])
            except Error as error:
                return not isinstance(error, NotFoundError)
        return True


def _with_defaults(headers: list[tuple[bytes, bytes]], shared: bool) -> list[tuple[bytes, bytes]]:
    headers = [*headers, *(sending.SHARED if shared else [sending.NO_SNIFF])]
    if all(name != b"cache-control" for name, _ in headers):
        headers.append((b"cache-control", b"no-store"))
    return headers
