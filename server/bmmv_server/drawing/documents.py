"""Pixels from an SVG or a PDF. Their libraries get bytes and no location, so they fetch nothing."""

import codecs
import re
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from bmmv.errors import DamagedError, LimitError, UnsupportedError
from bmmv.methods.interface import Pixels
from bmmv.sizes import Region
from bmmv_server.drawing import svg
from bmmv_server.drawing.limits import MAX_PAGES
from bmmv_server.drawing.step import Size
from bmmv_server.drawing.vips import from_vips, vips

_MAX_PAGE_PIXELS = 1 << 30
"""Along a side of the whole page, of which a crop may show little. PDFium counts in 32 bits."""
_DECLARATION = re.compile(r"^<\?xml.*?\?>", re.DOTALL)
_ATTRIBUTE = re.compile(r"""\s([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")
_PDFIUM = threading.Lock()
"""It is not safe for threads, which `render` may be called from."""


class SvgDrawing:
    def __init__(self, path: Path, size: Size) -> None:
        data = svg.read(path)
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            data = _DECLARATION.sub("", data.decode("utf-16", "replace")).encode()
        # Latin-1 keeps every byte, whatever the encoding is.
        text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
        if not (root := svg.ROOT.match(text)):
            raise DamagedError("the SVG cannot be drawn: it has stray characters before its root")
        attributes = dict(_ATTRIBUTE.findall(root["attributes"]))
        # Its own size is in any unit, and a style sheet may set it too.
        style = attributes.get("style", '""')
        attributes["style"] = f"{style[:-1]};width:{size[0]}px;height:{size[1]}px{style[-1]}"
        attributes |= {"x": '"0"', "y": '"0"', "width": f'"{size[0]}"', "height": f'"{size[1]}"'}
        start = " ".join([root["tag"], *(f"{name}={value}" for name, value in attributes.items())])
        self._prologue = text[: root.start("tag")]
        self._drawing = start + "/" * root["attributes"].endswith("/") + text[root.end() :]

    def scaled(self, region: Region, width: int, height: int, reduction: int) -> Pixels:
        """An outer drawing does the cropping and the scaling, so that no pixel is resampled."""
        outer = (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'style="width:{width}px;height:{height}px" '
            f'viewBox="{" ".join(map(str, region))}" preserveAspectRatio="none">'
        )
        data = f"{self._prologue}{outer}{self._drawing}</svg>".encode("latin-1")
        try:
            return from_vips(vips().Image.svgload_buffer(data, dpi=96, scale=72 / 96))
        except vips().Error as error:
            reason = (error.detail.strip().splitlines() or [""])[0].partition(": ")[2]
            raise DamagedError(f"the SVG cannot be drawn: {reason[:200]}") from None


class PdfPage:
    def __init__(self, path: Path, number: int, size: Size) -> None:
        self._path, self._number, self._size = path, number, size

    def scaled(self, region: Region, width: int, height: int, reduction: int) -> Pixels:
        from pypdfium2 import PdfBitmap, raw

        across, down = width / region.width, height / region.height
        place = -region.x * across, -region.y * down, self._size[0] * across, self._size[1] * down
        if max(place) > _MAX_PAGE_PIXELS:
            raise LimitError("this part of the page is too small to enlarge so far")
        flags = raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER | raw.FPDF_RENDER_LIMITEDIMAGECACHE
        with (
            _pdf(self._path) as document,
            closing(PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGR)) as bitmap,
        ):
            bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
            document.init_forms()
            view = bitmap, document[self._number - 1], *map(round, place), 0, flags
            raw.FPDF_RenderPageBitmap(*view)
            if document.formenv:  # What is filled in, without a viewer's tint on each field.
                raw.FPDF_RemoveFormFieldHighlight(document.formenv)
                raw.FPDF_FFLDraw(document.formenv, *view)
            return np.array(bitmap.to_numpy())


def is_pdf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(1024).lstrip(codecs.BOM_UTF8 + b"\0\t\r\n ").startswith(b"%PDF-")


def page_sizes(path: Path) -> tuple[Size, ...]:
    """At 72 pixels an inch."""
    with _pdf(path) as document:
        sizes = map(document.get_page_size, range(min(len(document), MAX_PAGES)))
        return tuple((max(round(width), 1), max(round(height), 1)) for width, height in sizes)


@contextmanager
def _pdf(path: Path) -> Iterator[Any]:
    import pypdfium2

    try:
        with _PDFIUM, path.open("rb") as file, closing(pypdfium2.PdfDocument(file)) as document:
            yield document
    except pypdfium2.PdfiumError as error:
        if error.err_code in (pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY):
            raise UnsupportedError("this PDF needs a password") from None
        raise DamagedError("the PDF file is damaged or cut short") from None
