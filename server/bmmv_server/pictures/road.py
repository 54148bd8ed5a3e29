"""Where every dialect ends: an image and what to make of it become a response."""

import time
from collections.abc import Mapping

from starlette.requests import Request

from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.limits import checked
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.pictures.bodies import Body, CutOptions, format_of
from bmmv_server.pictures.subject import Subject
from bmmv_server.settings import Settings
from bmmv_server.web.replies import sending
from bmmv_server.web.replies.naming import disposition, renamed
from bmmv_server.web.replies.picture import Content, Picture, Suppliers

_YEAR_SECONDS = 365 * 24 * 3600


class Road:
    """Its requests have passed `access.READER`, which says who may cache their answers."""

    def __init__(self, suppliers: Suppliers, settings: Settings) -> None:
        self._suppliers = suppliers
        self._shared_seconds = settings.shared_cache_seconds

    def picture(
        self,
        request: Request,
        subject: Subject,
        what: Recipe | CutOptions | None,
        *,
        vary: bool = False,
        download: str | None = None,
        streamed: bool = False,
        headers: Mapping[str, str] | None = None,
    ) -> Picture:
        """A drawing, a cut, or with None an upload's stored file.

        `vary` says that `Accept` chose it. `download` makes it an attachment of that name, or of
        the image's own name if it is empty.
        """
        facts = subject.facts
        format_name = format_of(what)
        name = download or renamed(subject.name, FORMATS[format_name].extension)
        own = {
            "content-disposition": disposition("inline" if download is None else "attachment", name)
        }
        if format_name == "bmmv" and isinstance(what, Recipe):
            own["bmmv-natural-size"] = f"{facts.width}x{facts.height}"
        if vary:
            own["vary"] = "Accept"
        what = checked(what, facts) if isinstance(what, Recipe) else what
        picture = self._response(request, subject, what, own | dict(headers or {}), streamed)
        picture.repeatable = not request.state.personal and request.state.expires is None
        return picture

    def ready(
        self,
        request: Request,
        subject: Subject,
        body: bytes,
        media_type: str,
        headers: Mapping[str, str] | None = None,
    ) -> Picture:
        """A body that needs no drawing, with the caching, ranges and validators of a picture."""
        return self._response(request, subject, Body.of(body, media_type.encode()), headers or {})

    def _response(
        self,
        request: Request,
        subject: Subject,
        content: Content,
        own: Mapping[str, str],
        streamed: bool = False,
    ) -> Picture:
        named = {"cache-control": self._caching(request, subject), "accept-ranges": "bytes", **own}
        headers = [(name.encode(), value.encode("latin-1")) for name, value in named.items()]
        return Picture(self._suppliers, subject, content, [*headers, *sending.SHARED], streamed)

    def _caching(self, request: Request, subject: Subject) -> str:
        seconds = _YEAR_SECONDS if subject.max_age is None else subject.max_age
        if request.state.expires is not None:
            seconds = min(seconds, max(0, int(request.state.expires - time.time())))
        shared = min(seconds, self._shared_seconds)
        if request.state.personal:
            return f"private, max-age={shared}"
        if subject.max_age is None and request.state.expires is None:
            return f"public, max-age={seconds}, s-maxage={shared}, immutable"
        return f"public, max-age={seconds}" + (f", s-maxage={shared}" if shared < seconds else "")
