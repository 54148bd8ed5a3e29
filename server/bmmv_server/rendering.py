"""A picture with no server, through the same steps as at /i."""

import os
import tempfile
from collections.abc import Collection
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from bmmv.errors import OptionError
from bmmv.sizes import MAX_PIXELS
from bmmv_server.drawing import svg
from bmmv_server.drawing.describe import describe
from bmmv_server.drawing.draw import draw
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.facts import Facts, Inputs
from bmmv_server.drawing.plan import needs
from bmmv_server.urls.imgix.options import parse_options
from bmmv_server.urls.imgix.output import ignored_in
from bmmv_server.urls.imgix.recipes import recipe_for
from bmmv_server.urls.parser import pairs_of

Location = str | os.PathLike[str]


@dataclass(frozen=True)
class Picture:
    data: bytes = field(repr=False)
    media_type: str
    width: int
    height: int
    ignored: tuple[str, ...] = ()
    """The options that it does not follow, such as a font that was not found."""


def render(
    image: Location | bytes,
    options: str = "",
    accept: Collection[str] = (),
    *,
    source: Location | None = None,
    fonts: Location | None = None,
) -> Picture:
    """`image` is a path or a file's bytes, and `options` a query such as "w=400&fm=webp".

    `accept` names the formats that `auto=format` may choose beside JPEG and PNG, such as "avif".
    `source` is the folder of the images that `mark`, `blend` and `mask` name, which by default is
    the image's own. `fonts` is a folder of fonts for `txt`.
    """
    wanted = parse_options(pairs_of(options.removeprefix("?").encode()))
    with ExitStack() as stack:
        if isinstance(image, str | os.PathLike):
            path, source = Path(image), source or Path(image).parent
        else:
            path = Path(stack.enter_context(tempfile.NamedTemporaryFile()).name)
            path.write_bytes(image)
        facts = describe(path, MAX_PIXELS)
        recipe = recipe_for(wanted, facts, accept)._replace(draft=False)
        overlays = {name: _overlay(source, name) for name in recipe.overlays}
        needs(recipe, facts, (each for each, _ in overlays.values()))  # For its limits.
        drawn = draw(recipe, facts, Inputs(None, path, overlays, Path(fonts) if fonts else None))
    media_type = svg.MEDIA_TYPE if drawn.format == "svg" else FORMATS[drawn.format].media_type
    ignored = tuple(ignored_in(wanted, media_type, drawn.headers))
    return Picture(drawn.data, media_type, drawn.width, drawn.height, ignored)


def _overlay(source: Location | None, name: str) -> tuple[Facts, Path]:
    """The options may be a stranger's, so they reach no further than they would on a server."""
    if source is None:
        raise OptionError(f"give render a folder as source, in which to find {name!r}")
    if not ("\0" in name or any(part.startswith(".") for part in name.split("/"))):
        file = Path(source, name).resolve()
        if file.is_relative_to(Path(source).resolve()) and os.path.isfile(file):
            return describe(file, MAX_PIXELS), file
    raise OptionError(f"there is no image {name!r} for mark, blend or mask in the folder {source}")
