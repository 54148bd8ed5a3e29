"""A picture with no server, through the same steps as at /i."""

import os
import tempfile
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from bmmv.sizes import MAX_PIXELS
from bmmv_server.drawing import svg
from bmmv_server.drawing.describe import describe
from bmmv_server.drawing.draw import draw
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.facts import Inputs
from bmmv_server.urls.imgix.options import parse_options
from bmmv_server.urls.imgix.recipes import recipe_for
from bmmv_server.urls.parser import pairs_of


@dataclass(frozen=True)
class Picture:
    data: bytes = field(repr=False)
    media_type: str
    width: int
    height: int


def render(
    image: str | os.PathLike[str] | bytes, options: str = "", accept: Collection[str] = ()
) -> Picture:
    """`image` is a path or a file's bytes, and `options` a query such as "w=400&fm=webp".

    `accept` names the formats that `auto=format` may choose beside JPEG and PNG, such as "avif".
    """
    if not isinstance(image, str | os.PathLike):
        with tempfile.NamedTemporaryFile() as file:
            Path(file.name).write_bytes(image)
            return render(file.name, options, accept)
    wanted, path = parse_options(pairs_of(options.removeprefix("?").encode())), Path(image)
    facts = describe(path, MAX_PIXELS)
    recipe = recipe_for(wanted, facts, accept)._replace(draft=False)
    drawn = draw(recipe, facts, Inputs(None, path))
    media_type = svg.MEDIA_TYPE if drawn.format == "svg" else FORMATS[drawn.format].media_type
    return Picture(drawn.data, media_type, drawn.width, drawn.height)
