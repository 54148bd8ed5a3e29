"""What a file holds, from its headers and its end. This runs in a child process."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import BinaryIO

import bmmv
from bmmv.reading import inspect
from bmmv_server.drawing import svg
from bmmv_server.drawing.documents import is_pdf, page_sizes
from bmmv_server.drawing.facts import Facts
from bmmv_server.errors import opened_for_reading

_END_BYTES = 1024
_SVG_END = re.compile(rb"</([\w.-]+:)?svg\s*>", re.IGNORECASE)


def describe(path: Path, max_pixels: int) -> Facts:
    """Refuses what is no image, or is past the limits. The caller fills in the key."""
    length = path.stat().st_size
    if size := svg.svg_size(path):
        end = svg.read(path)[-_END_BYTES:].replace(b"\0", b"")  # Those are UTF-16's.
        return Facts("", *size, 4, None, length, "svg", lacks_end=not _SVG_END.search(end))
    if is_pdf(path):
        pages = page_sizes(path)
        return Facts("", *pages[0], 3, None, length, "pdf", pages=pages)
    with opened_for_reading(path) as file:
        details = asdict(inspect(file, max_pixels))
        kind = details.pop("format")
        details["lacks_end"] = _lacks_end(file, kind, length)
    return Facts("", encoded=None, original_bytes=length, original_format=kind, **details)


def _lacks_end(file: BinaryIO, kind: str, length: int) -> bool:
    """In the other formats, a file that stops short gives an error."""
    file.seek(0)
    start = file.read(_END_BYTES)
    file.seek(max(0, length - _END_BYTES))
    match kind:
        case "gif":
            return not file.read().rstrip(b"\0\r\n").endswith(b"\0;")
        case "png":
            return b"IEND" not in file.read()
        case "webp":
            return length < 8 + int.from_bytes(start[4:8], "little")
        case "bmmv":
            return length < bmmv.info(start).bytes
    return False
