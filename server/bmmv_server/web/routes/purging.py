"""POST /purge: forget files of the source, so that the next request reads them again."""

from typing import Self

from fastapi import APIRouter, Request
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from bmmv.errors import LimitError, OptionError
from bmmv_server.errors import NotFoundError
from bmmv_server.providers.places.place import canonical
from bmmv_server.web.access import OWNER
from bmmv_server.web.replies.described import NEEDS_KEY
from bmmv_server.web.services import WithServices

_BODY_BYTES = 8192


class Purge(BaseModel):
    model_config = ConfigDict(extra="forbid")

    path: str | None = Field(None, min_length=1, examples=["shop/a.jpg"])
    prefix: str | None = Field(None, description="Every path that starts so. / is all of them.")

    @model_validator(mode="after")
    def _has_one(self) -> Self:
        if (self.path is None) == (self.prefix is None):
            raise ValueError("exactly one is needed")
        return self


class Purged(BaseModel):
    purged: int = Field(description="The files that the disk cache held.")


_BODY = {"required": True, "content": {"application/json": {"schema": Purge.model_json_schema()}}}

router = APIRouter(tags=["operation"], dependencies=[OWNER])


@router.post("/purge", name="purge", openapi_extra=NEEDS_KEY | {"requestBody": _BODY})
async def purge(request: Request, services: WithServices) -> Purged:
    """Forgets a file of the source and its pictures, in every worker of this machine."""
    if services.source is None:
        raise NotFoundError("the server has no source to purge; to remove an upload, DELETE it")
    asked = await _asked(request)
    name = canonical(asked.path or asked.prefix or "")
    if "://" in name:
        raise OptionError("give the path within the source, such as shop/a.jpg, and not a URL")
    return Purged(purged=await services.source.purge(name, is_prefix=asked.path is None))


async def _asked(request: Request) -> Purge:
    """Read here, so that the key is checked first, and `curl -d` needs no Content-Type."""
    body = b""
    async for piece in request.stream():
        if len(body := body + piece) > _BODY_BYTES:
            raise LimitError(f"the body of a purge has at most {_BODY_BYTES} bytes")
    try:
        return Purge.model_validate_json(body)
    except ValidationError:
        raise OptionError(
            'the body must be JSON, either {"path": "shop/a.jpg"} or {"prefix": "shop/"}'
        ) from None
