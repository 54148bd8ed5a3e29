"""A picture with no server, through the same steps as at /i."""

import os
import tempfile
from dataclasses import asdict, dataclass, field
from pathlib import Path

from bmmv.reading import inspect
from bmmv_server.drawing.draw import draw
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.facts import Facts, Inputs
from bmmv_server.urls.imgix.options import parse_options
from bmmv_server.urls.imgix.recipes import recipe_for
from bmmv_server.urls.parser import pairs_of


@dataclass(frozen=True)
class Picture:
    data: bytes = field(repr=False)
    media_type: str
    width: int
    height: int


def render(image: str | os.PathLike[str] | bytes, options: str = "") -> Picture:
    """`image` is a path or a file's bytes, and `options` a query such as "w=400&fm=webp"."""
    if not isinstance(image, str | os.PathLike):
        with tempfile.NamedTemporaryFile() as file:
            Path(file.name).write_bytes(image)
            return render(file.name, options)
    wanted, path = parse_options(pairs_of(options.removeprefix("?").encode())), Path(image)
    details = asdict(inspect(path))
    details |= {"original_format": details.pop("format"), "original_bytes": path.stat().st_size}
    facts = Facts("", encoded=None, **details)
    drawn = draw(recipe_for(wanted, facts), facts, Inputs(None, path))
    return Picture(drawn.data, FORMATS[drawn.format].media_type, drawn.width, drawn.height)
