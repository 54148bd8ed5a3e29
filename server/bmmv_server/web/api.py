"""The FastAPI application: every route but the pictures."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.openapi.utils import get_openapi
from starlette.exceptions import HTTPException

import bmmv
from bmmv_server.web import images, monitoring, pages, reference, uploads
from bmmv_server.web.methods import allowed_methods
from bmmv_server.web.problems import problem, problem_for
from bmmv_server.web.services import Services

_SUMMARY = "Upload an image once, and fetch it at any size, region or number of bytes."


def create_api(services: Services) -> FastAPI:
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
        generate_unique_id_function=lambda route: route.name,
        exception_handlers={bmmv.Error: _refused, Exception: _refused, HTTPException: _not_routed},
    )
    api.state.services = services
    api.include_router(uploads.router, tags=["images"])
    api.include_router(images.router, tags=["images"])
    api.include_router(monitoring.router, tags=["operation"])
    api.include_router(pages.router)

    @cache
    def document() -> dict[str, Any]:
        seen = get_openapi(title="bmmv", version=_release(), summary=_SUMMARY, routes=api.routes)
        return reference.complete(seen)

    @api.get("/openapi.json", include_in_schema=False)
    def openapi() -> dict[str, Any]:
        return document()

    return api


def _release() -> str:
    try:
        return version("bmmv")
    except PackageNotFoundError:
        return "unreleased"


async def _refused(_: Request, error: Exception) -> Response:
    return problem_for(error)


async def _not_routed(request: Request, error: HTTPException) -> Response:
    if error.status_code != 405:
        return problem(
            error.status_code, "there is nothing at this address; /docs lists the routes"
        )
    allowed = ", ".join(allowed_methods(request.scope["path"]))
    return problem(405, f"this address takes only {allowed}", {"allow": allowed})
