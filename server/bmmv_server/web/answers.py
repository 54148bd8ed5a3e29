"""Where every dialect ends: the pipeline's answer, as a response with the right headers."""

from collections.abc import Mapping
from functools import partial
from typing import cast

from fastapi import Request

from bmmv_server.cache.bodies import Body
from bmmv_server.pipeline import Answer, Plan
from bmmv_server.providers.interface import Provider
from bmmv_server.urls.unsigned import Limits
from bmmv_server.web.access import admit_to
from bmmv_server.web.foreign import is_unnamed_site
from bmmv_server.web.replies.caching import cache_control, cache_tags
from bmmv_server.web.replies.naming import disposition, renamed
from bmmv_server.web.replies.picture import Picture
from bmmv_server.web.replies.sending import unless_reader_leaves
from bmmv_server.web.services import Services


async def answer(
    request: Request, provider: Provider, path: str, plan: Plan = lambda _: None
) -> Answer:
    """The request has passed `access.READER`. Its work is dropped if its client leaves."""
    work = _services(request).pipeline.answer(provider, path, plan, partial(admit_to, request))
    return await unless_reader_leaves(work, request.receive)


def limits_of(request: Request) -> Limits | None:
    return _services(request).limits if request.state.reader.limited else None


def picture(
    request: Request,
    answer: Answer,
    headers: Mapping[str, str] = {},
    download: str | None = None,
    streamed: bool = False,
) -> Picture:
    """`download` makes it an attachment of that name, or if it is empty, of the image's own."""
    body, reader = answer.body, request.state.reader
    name = download or renamed(answer.images[0].name, body.extension if body else "bmmv")
    own = {
        "content-disposition": disposition("inline" if download is None else "attachment", name),
        **({"bmmv-draft": "1"} if answer.is_draft else {}),
        **(body.headers if body else {}),
    }
    response = _response(request, answer, own | dict(headers), streamed)
    is_for_all = not (reader.personal or reader.expires is not None or _varies_by_origin(request))
    response.repeatable = is_for_all and not answer.is_draft
    return response


def document(
    request: Request, about: Answer, body: Body, headers: Mapping[str, str] = {}
) -> Picture:
    """A description of an image, with the caching, ranges and ETag of a picture."""
    return _response(request, Answer(about.images, body=body), headers)


def _response(
    request: Request, answer: Answer, headers: Mapping[str, str], streamed: bool = False
) -> Picture:
    services = _services(request)
    caching = cache_control(answer, request.state.reader, services.settings)
    tags = cache_tags(answer) if caching.startswith("public") else {}
    if _varies_by_origin(request):
        headers = {**headers, "vary": ", ".join(filter(None, (headers.get("vary"), "Origin")))}
    return Picture(services, answer, {"cache-control": caching, **tags, **headers}, streamed)


def _varies_by_origin(request: Request) -> bool:
    """Or a site's script could read, from the browser's cache, what its `<img>` was given."""
    return bool(request.state.reader.local) and is_unnamed_site(request.scope)


def _services(request: Request) -> Services:
    return cast(Services, request.app.state.services)
