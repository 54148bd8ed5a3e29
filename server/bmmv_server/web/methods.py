"""Which methods an address takes, and which of them a page of another origin may use."""

import re

from starlette.datastructures import Headers
from starlette.responses import Response

from bmmv_server.web.problems import problem

_DESCRIPTION = re.compile(r"/images/[^/.]+")
_PUBLIC = re.compile(r"/static/.*|/images/[^/]+(/stream|/preview)?|/openapi\.json")
_READS = ("GET", "HEAD")
_REQUEST_HEADERS = (
    "Authorization, Content-Disposition, Content-Type, If-Match, If-None-Match, If-Range, Prefer, "
    "Range"
)


def allowed_methods(path: str) -> tuple[str, ...]:
    if path.rstrip("/") == "/images":
        return (*_READS, "POST", "PUT", "OPTIONS")
    return (*_READS, "DELETE", "OPTIONS") if _DESCRIPTION.fullmatch(path) else (*_READS, "OPTIONS")


def open_to_other_origins(method: str, path: str, keyed: bool) -> bool:
    """A browser never adds a key by itself, so a page that sends one was given it."""
    if keyed and path.startswith("/images"):
        return True
    return method in _READS and bool(_PUBLIC.fullmatch(path))


def answer_options(path: str, request: Headers, keyed: bool) -> Response:
    allowed = allowed_methods(path)
    headers = {"allow": ", ".join(allowed)}
    if wanted := request.get("access-control-request-method"):
        if not open_to_other_origins(wanted, path, keyed):
            return problem(403, "another site's page may not do this without BMMV_API_KEY")
        headers |= {
            "access-control-allow-origin": "*",
            "access-control-allow-methods": ", ".join(allowed if keyed else _READS),
            "access-control-allow-headers": _REQUEST_HEADERS,
            "access-control-max-age": "86400",
        }
    return Response(status_code=204, headers=headers)
