"""What the routes say of a URL: its methods, its label, and whether other sites may use it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fastapi.routing import iter_route_contexts
from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.routing import BaseRoute

from bmmv_server.web.access import ANYONE, OWNER, READER
from bmmv_server.web.replies.problems import problem

_READS = ("GET", "HEAD")
_METHODS = (*_READS, "POST", "PUT", "DELETE")
_REQUEST_HEADERS = (
    "Authorization, Content-Disposition, Content-Type, If-Match, If-None-Match, If-Range, Prefer, "
    "Range"
)


class Route(NamedTuple):
    pattern: re.Pattern[str]
    methods: set[str]
    label: str
    """For metrics. A path itself would make a series for every id."""
    shared: bool
    """Whether a page of another origin may use it."""


_NO_ROUTE = Route(re.compile(""), set(), "other", True)


class RouteTable:
    def __init__(self, routes: Sequence[BaseRoute], keyed: bool) -> None:
        # A browser never adds a key by itself, so a page that sends one was given it.
        shared = (ANYONE, READER, OWNER) if keyed else (ANYONE, READER)
        self._keyed = keyed
        self._routes = [
            Route(
                route.path_regex,
                {*methods, "HEAD"} if "GET" in methods else methods,
                route.name or "other",
                any(guard in shared for guard in route.dependencies),
            )
            for route in iter_route_contexts(routes)
            if (methods := route.methods)
        ]

    def find(self, method: str, path: str) -> Route:
        for route in self._routes:
            if method in route.methods and route.pattern.match(path):
                return route
        return _NO_ROUTE._replace(shared=method in _READS)

    def allowed_methods(self, path: str) -> tuple[str, ...]:
        matching = [route for route in self._routes if route.pattern.match(path)]
        taken = {*_READS, *(method for route in matching for method in route.methods)}
        return (*(method for method in _METHODS if method in taken), "OPTIONS")

    def answer_options(self, path: str, request: Headers) -> Response:
        allowed = self.allowed_methods(path)
        headers = {"allow": ", ".join(allowed)}
        if wanted := request.get("access-control-request-method"):
            if not self.find(wanted, path).shared:
                return problem(403, "another site's page may not do this without BMMV_API_KEY")
            headers |= {
                "access-control-allow-origin": "*",
                "access-control-allow-methods": ", ".join(allowed if self._keyed else _READS),
                "access-control-allow-headers": _REQUEST_HEADERS,
                "access-control-max-age": "86400",
            }
        return Response(status_code=204, headers=headers)
