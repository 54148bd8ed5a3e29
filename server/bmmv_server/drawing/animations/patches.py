"""Puts together the frames of a GIF or an animated PNG, each of which covers part of the canvas.

Pillow and libvips both differ from browsers here, in what they leave behind and how they blend.
"""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from PIL import Image

from bmmv.errors import Error
from bmmv.reading import read_image
from bmmv_server.drawing.pixels import as_image
from bmmv_server.drawing.step import Size

Disposal = Literal["keep", "clear", "restore"]

_SMALL_PIXELS = 1 << 16
"""A patch may overhang. It may have this many pixels, or four times as many as the canvas."""


class Patch(NamedTuple):
    file: bytes
    """A still image."""
    corner: Size
    milliseconds: float
    disposal: Disposal
    """What becomes of it before the next."""
    blends: bool = True


def composed(patches: Iterable[Patch], size: Size) -> Iterator[tuple[Image.Image, float]]:
    """As in a browser, the animation ends before a patch that is damaged."""
    canvas, most = Image.new("RGBA", size), max(4 * size[0] * size[1], _SMALL_PIXELS)
    for index, (file, (x, y), milliseconds, disposal, blends) in enumerate(patches):
        try:
            patch = as_image(read_image(file, most).pixels).convert("RGBA")
        except Error:
            if index:
                return
            raise
        shown, corner = canvas.copy(), (min(x, size[0]), min(y, size[1]))
        (shown.alpha_composite if blends else shown.paste)(patch, corner)
        yield shown, milliseconds
        if disposal != "restore":
            canvas = shown
        if disposal == "clear":
            canvas = shown.copy()
            canvas.paste(Image.new("RGBA", patch.size), corner)
