"""Every refusal as a problem document (RFC 9457). One table gives the statuses."""

import logging
from collections.abc import Mapping
from http import HTTPStatus

from pydantic import BaseModel, Field
from starlette.responses import Response

import bmmv
from bmmv_server import errors

MEDIA_TYPE = "application/problem+json"
_RETRY_SECONDS = 2
_DETAIL_CHARACTERS = 1000
_STATUSES: dict[type, int] = {
    errors.BadRequestError: 400,
    errors.KeyNeededError: 401,
    errors.ForeignSiteError: 403,
    errors.ForbiddenError: 403,
    errors.SignatureError: 403,
    errors.NotFoundError: 404,
    errors.StalledError: 408,
    errors.DeletedError: 409,
    bmmv.LimitError: 413,
    bmmv.UnsupportedError: 415,
    bmmv.Error: 422,
    errors.StoreDamagedError: 500,
    errors.SourceError: 502,
    errors.UnavailableError: 503,
    errors.SourceTimeoutError: 504,
    errors.StoreFullError: 507,
}
_HEADERS = {401: {"www-authenticate": "Bearer"}, 503: {"retry-after": str(_RETRY_SECONDS)}}

logger = logging.getLogger(__name__)


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="The cause and the remedy.")
    least: int | None = Field(None, description="The least `max_bytes` that a picture fits in.")


def problem(
    status: int, detail: str, headers: Mapping[str, str] | None = None, least: int | None = None
) -> Response:
    if len(detail) > _DETAIL_CHARACTERS:  # It may quote the request.
        detail = f"{detail[: _DETAIL_CHARACTERS // 2]}...{detail[-_DETAIL_CHARACTERS // 2 :]}"
    detail = detail.encode(errors="replace").decode()
    document = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail, least=least)
    return Response(
        document.model_dump_json(exclude_none=True) + "\n",
        status,
        {"cache-control": "no-store", **_HEADERS.get(status, {}), **(headers or {})},
        MEDIA_TYPE,
    )


def problem_for(error: Exception) -> Response:
    if not isinstance(error, bmmv.Error):
        logger.error("a request failed", exc_info=error)
        return problem(500, "the server failed, and its log says why")
    status = next(_STATUSES[kind] for kind in type(error).__mro__ if kind in _STATUSES)
    if status in (500, 507):
        logger.error("%s", error)
    least = error.least if isinstance(error, bmmv.BudgetError) else None
    return problem(status, str(error), least=least)
