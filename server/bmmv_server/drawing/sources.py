"""Opens an original of any kind for drawing."""

from itertools import islice
from pathlib import Path
from typing import Protocol

from bmmv import gamut
from bmmv.errors import DamagedError
from bmmv.methods.interface import Pixels
from bmmv.options import SRGB
from bmmv.sizes import Region
from bmmv_server.drawing.animations.reading import read_animation
from bmmv_server.drawing.documents import PdfPage, SvgDrawing
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.originals import Original, scaled_crop


class Source(Protocol):
    def scaled(self, region: Region, width: int, height: int, reduction: int) -> Pixels:
        """It may draw from a size that is halved up to `reduction` times."""


def opened(path: Path, facts: Facts, colour_space: str, page: int = 1) -> Source:
    if facts.original_format == "svg":
        return SvgDrawing(path, (facts.width, facts.height))
    if facts.original_format == "pdf":
        return PdfPage(path, page, facts.pages[page - 1])
    return (
        _Frame(path, facts, colour_space, page) if page > 1 else Original(path, facts, colour_space)
    )


class _Frame:
    def __init__(self, path: Path, facts: Facts, colour_space: str, number: int) -> None:
        frame = next(islice(read_animation(path, facts).frames(), number - 1, None), None)
        if frame is None:
            raise DamagedError(f"the animation is cut short before frame {number}")
        self._pixels = gamut.convert(frame.pixels, SRGB, colour_space)

    def scaled(self, region: Region, width: int, height: int, reduction: int) -> Pixels:
        return scaled_crop(self._pixels, region, width, height)
