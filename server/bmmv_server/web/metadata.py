"""`fm=json`: what a page must know of a picture before it arrives."""

import io
import json
from base64 import b64encode
from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import Request, Response
from PIL import Image

from bmmv.errors import Error
from bmmv_server.cache.bodies import Body
from bmmv_server.drawing import svg
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.errors import UnavailableError
from bmmv_server.providers.scans import is_large_scan
from bmmv_server.urls.imgix.options import Options
from bmmv_server.urls.imgix.recipes import recipe_for
from bmmv_server.web.answers import answer, document
from bmmv_server.web.services import Services

_MEDIA_TYPES = {
    "svg": svg.MEDIA_TYPE,
    "pdf": "application/pdf",
    "ico": "image/x-icon",
    "pnm": "image/x-portable-anymap",
}
_INLINE = {"placeholder": (32, 40), "sketch": (96, 25)}
"""The longer side and the quality of each picture that a page can hold in its HTML."""


async def metadata(
    request: Request, services: Services, path: str, options_for: Callable[[Facts], Options]
) -> Response:
    found = await answer(request, services.library, path)
    facts = found.images[0].facts
    fields, options = _of_the_file(facts), options_for(facts)
    # The file's own facts are still worth having where no picture can be made.
    try:
        width, height = _still(options, facts).result_size
        if options.finders or (options.fit or "").startswith("facearea"):
            # Only drawing it shows what is left after trimming, or where the faces are.
            drawn = await answer(request, services.library, path, partial(_still, options))
            assert drawn.body
            width, height = Image.open(io.BytesIO(drawn.body.data)).size
        fields["Output"] = {"PixelWidth": width, "PixelHeight": height}
        for name, look in _INLINE.items() if facts.encoded or not is_large_scan(facts) else ():
            found = await answer(request, services.library, path, partial(_inline, options, *look))
            assert found.body
            fields[name] = (
                f"data:{found.body.media_type};base64,{b64encode(found.body.data).decode()}"
            )
    except UnavailableError:
        raise
    except Error:
        pass
    return document(request, found, Body.of(json.dumps(fields).encode(), "application/json"))


def _still(options: Options, facts: Facts, quality: int = 75) -> Recipe:
    plain = options._replace(auto=(), lossless=False, max_bytes=None, cs="srgb", palette=None)
    return recipe_for(plain._replace(fm="webp", q=quality, frame=options.frame or 1), facts)


def _inline(options: Options, side: int, quality: int, facts: Facts) -> Recipe:
    return _still(options, facts, quality).within(side)


def _of_the_file(facts: Facts) -> dict[str, Any]:
    """Under imgix's names. Of the file's own metadata, only the credit is told."""
    kind = facts.original_format or "x-bmmv"
    credit = {"Copyright": facts.copyright, "Artist": facts.author}
    fields = {
        "Content-Type": _MEDIA_TYPES.get(kind, f"image/{kind}"),
        "Content-Length": facts.original_bytes and str(facts.original_bytes),
        "PixelWidth": facts.width,
        "PixelHeight": facts.height,
        "ColorModel": "RGB" if facts.channels > 2 else "Gray",
        "HasAlpha": facts.has_alpha,
        "ImageCount": facts.frames,
        "TIFF": {name: text for name, text in credit.items() if text} or None,
    }
    return {name: value for name, value in fields.items() if value is not None}
