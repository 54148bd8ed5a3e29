"""What a file holds, from its headers. This runs in a child process."""

from dataclasses import asdict
from pathlib import Path

from bmmv.errors import LimitError
from bmmv.reading import inspect
from bmmv_server.drawing import svg
from bmmv_server.drawing.documents import is_pdf, page_sizes
from bmmv_server.drawing.facts import Facts


def describe(path: Path, max_pixels: int) -> Facts:
    """Refuses what is no image, or is past the limits. The caller fills in the key."""
    length = path.stat().st_size
    if size := svg.svg_size(path):
        svg.read(path)  # For its limit.
        return Facts("", *size, 4, None, length, "svg")
    if is_pdf(path):
        pages = page_sizes(path)
        return Facts("", *pages[0], 3, None, length, "pdf", pages=pages)
    try:
        # An open file, so that no error names a path.
        with path.open("rb") as file:
            details = asdict(inspect(file, max_pixels))
    except LimitError as error:
        raise LimitError(str(error).replace("max_pixels", "BMMV_MAX_PIXELS")) from None
    kind = details.pop("format")
    return Facts("", encoded=None, original_bytes=length, original_format=kind, **details)
