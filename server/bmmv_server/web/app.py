"""The ASGI application. It counts and logs every request, and keeps pictures out of FastAPI."""

import logging
import re
from time import perf_counter

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bmmv_server import log, metrics
from bmmv_server.settings import Settings
from bmmv_server.web import reply
from bmmv_server.web.addresses import PICTURE_PATH, parse_address
from bmmv_server.web.api import create_api
from bmmv_server.web.methods import answer_options, open_to_other_origins
from bmmv_server.web.pictures import Pictures
from bmmv_server.web.problems import problem_for
from bmmv_server.web.services import Services

_ROUTES = re.compile(
    r"(?P<images>/images/?)|(?P<original>/images/[^/]+/original)|(?P<image>/images/[^/]+)"
    r"|(?P<health>/healthz)|(?P<metrics>/metrics)|(?P<page>/|/static/.*|/docs.*|/openapi\.json)"
)
"""Labels for metrics. A path itself would make a series for every id."""

logger = logging.getLogger(__name__)


class App:
    def __init__(self, settings: Settings) -> None:
        services = Services(settings)
        self._api = create_api(services)
        self._pictures = Pictures(
            services.catalogue, services.bodies, services.store.blobs, settings
        )
        self._keyed = settings.api_key is not None
        self._access_log = log.AccessLog() if settings.access_log else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._api(scope, receive, send)
            if self._access_log:
                self._access_log.close()
            return
        began, method = perf_counter(), scope["method"]
        if method in ("GET", "HEAD") and (picture := PICTURE_PATH.match(scope["path"])):
            route = "other"
            try:
                address = parse_address(picture[1], picture[2], scope["query_string"])
                route = address.route
                status, sent = await self._pictures.answer(address, scope, receive, send)
            except reply.CutOffError as error:
                logger.warning("a reply was cut off: %s", error)
                status, sent = 500, 0
            except Exception as error:
                status, sent = await reply.send_refusal(problem_for(error), scope, receive, send)
        else:
            known = _ROUTES.fullmatch(scope["path"])
            route = known.lastgroup or "" if known else "other"
            status, sent = await self._answer_other(scope, receive, send)
        metrics.count_request(route, method, status, sent)
        if self._access_log:
            self._access_log.add(scope, status, sent, perf_counter() - began)

    async def _answer_other(self, scope: Scope, receive: Receive, send: Send) -> tuple[int, int]:
        method, path = scope["method"], scope["path"]
        status = sent = 0
        shared = open_to_other_origins(method, path, self._keyed) and method != "OPTIONS"

        async def send_and_count(message: Message) -> None:
            nonlocal status, sent
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = _with_defaults(message.get("headers", []), shared)
            elif method != "HEAD":
                sent += len(message.get("body", b""))
            await send(message)

        answer: ASGIApp = self._api
        if method == "OPTIONS":
            answer = answer_options(path, Headers(scope=scope), self._keyed)
        # FastAPI refuses HEAD on a GET route. uvicorn still knows the method, and drops the body.
        routed = {**scope, "method": "GET" if method == "HEAD" else method}
        routed["state"] = {"head_only": method == "HEAD"}
        try:
            await answer(routed, receive, send_and_count)
        except Exception as error:
            # FastAPI has answered with `problem_for`, unless the reply had begun.
            if status != 500:
                logger.warning("a reply was cut off: %s", error.__cause__ or error)
        return status, sent


def _with_defaults(headers: list[tuple[bytes, bytes]], shared: bool) -> list[tuple[bytes, bytes]]:
    headers = [*headers, reply.NO_SNIFF, *(reply.CROSS_ORIGIN if shared else ())]
    if all(name != b"cache-control" for name, _ in headers):
        headers.append((b"cache-control", b"no-store"))
    return headers
