"""The FastAPI application, with the table of all routes."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from functools import cache
from typing import Any

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.openapi.utils import get_openapi
from starlette.exceptions import HTTPException

import bmmv
from bmmv_server.cache.disk import release
from bmmv_server.web import gallery, monitoring, pages, reference
from bmmv_server.web.access import ANYONE, Authorize
from bmmv_server.web.methods import RouteTable
from bmmv_server.web.paths import path_within_mount
from bmmv_server.web.replies.problems import problem, problem_for
from bmmv_server.web.replies.sending import LEFT, ReaderLeftError
from bmmv_server.web.routes import iiif, images, imgix, managing, purging, uploading
from bmmv_server.web.services import Services

ROUTERS = [
    each.router for each in (images, uploading, managing, purging, iiif, monitoring, gallery, pages)
]
"""The first route that matches wins. imgix's comes last, since its prefix may be empty."""
_SUMMARY = "Upload an image once, and fetch it at any size, region or number of bytes."


def create_api(
    services: Services, authorize: Authorize | None = None, routers: Sequence[APIRouter] = ROUTERS
) -> FastAPI:
    """A route's `name` is its label in the metrics."""

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        async with services.running():
            yield

    api = FastAPI(
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        openapi_url=None,
        # A redirect would lose a proxy's path prefix.
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.endpoint.__name__,
        exception_handlers={
            bmmv.Error: _refused,
            Exception: _refused,
            ReaderLeftError: _left,
            HTTPException: _not_routed,
            RequestValidationError: _invalid,
        },
    )

    @cache
    def document() -> dict[str, Any]:
        seen = get_openapi(title="bmmv", version=release(), summary=_SUMMARY, routes=api.routes)
        return reference.complete(seen)

    @api.get("/openapi.json", name="page", dependencies=[ANYONE], include_in_schema=False)
    def openapi() -> dict[str, Any]:
        return document()

    for router in routers:
        api.include_router(router)
    api.include_router(imgix.router, prefix=services.settings.source_prefix)

    keyed = services.settings.api_key is not None and authorize is None
    api.state.services, api.state.authorize = services, authorize
    api.state.routes = RouteTable(api.routes, keyed)
    return api


async def _refused(_: Request, error: Exception) -> Response:
    return problem_for(error)


async def _left(*_: object) -> Response:
    return Response(status_code=LEFT)


async def _invalid(_: Request, error: RequestValidationError) -> Response:
    return problem(422, "; ".join(f"{one['loc'][-1]}: {one['msg']}" for one in error.errors()))


async def _not_routed(request: Request, error: HTTPException) -> Response:
    if error.status_code == 404:
        return problem(404, "there is nothing at this URL; /docs lists the routes")
    if error.status_code != 405:  # From someone's `authorize`.
        return problem(error.status_code, str(error.detail), error.headers)
    path = path_within_mount(request.scope)
    allowed = ", ".join(request.app.state.routes.allowed_methods(path))
    return problem(405, f"this URL takes only {allowed}", {"allow": allowed})
