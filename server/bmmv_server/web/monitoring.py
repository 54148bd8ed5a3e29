"""/healthz, /metrics, and the figures of the gallery's status page."""

import asyncio
from typing import Any

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from starlette.responses import PlainTextResponse

from bmmv_server import metrics
from bmmv_server.errors import StoreDownError
from bmmv_server.web.access import OWNER
from bmmv_server.web.services import Services, WithServices

router = APIRouter(tags=["operation"])


@router.get("/healthz", name="health")
async def health(services: WithServices) -> dict[str, str]:
    """200 while the store answers, and the files of a source have somewhere to go.

    The broker is not asked: uploads are safe without it.
    """
    await asyncio.to_thread(services.store.exists)
    if services.source:
        await asyncio.to_thread(services.caches.disk.temporary)
    return {"status": "ok"}


@router.get("/metrics", name="metrics", response_class=PlainTextResponse)
async def report_metrics(services: WithServices) -> Response:
    """For Prometheus."""
    report = await asyncio.to_thread(metrics.report, await _waiting_uploads(services))
    return Response(report, media_type=CONTENT_TYPE_PLAIN_0_0_4)


@router.get("/gallery/status", name="page", dependencies=[OWNER], include_in_schema=False)
async def report_status(services: WithServices) -> dict[str, Any]:
    return await services.status.report(await _waiting_uploads(services))


async def _waiting_uploads(services: Services) -> int | None:
    try:
        return len(await asyncio.to_thread(services.store.pending))
    except StoreDownError:
        return None
