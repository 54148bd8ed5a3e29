"""Recognises an SVG, for passing it on. No XML parser sees it here, so entities do no harm."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from bmmv.errors import DamagedError, LimitError

MEDIA_TYPE = "image/svg+xml"
MAX_BYTES = 16 << 20
HEADERS = {
    # It would share an origin with the gallery. The sandbox gives it its own, and runs no script.
    "content-security-policy": (
        "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"
    )
}

_HEAD_BYTES = 64 << 10
_DEFAULT_SIZE = 300, 150
"""What a browser gives a drawing that states none."""
_PIXELS_PER_UNIT = {"": 1.0, "px": 1, "em": 16, "rem": 16, "ex": 8, "in": 96, "pc": 16}
_PIXELS_PER_UNIT |= {"pt": 96 / 72, "cm": 96 / 2.54, "mm": 96 / 25.4, "q": 96 / 101.6}
ROOT = re.compile(
    r"(?>\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE\s+(?:\w+:)?svg[^[>]*(?:\[.*?\]\s*)?>)*+"
    r"""(?P<tag><(?:[\w.-]+:)?svg)(?=[\s>/])(?P<attributes>(?:[^>"']+|"[^"]*"|'[^']*')*+)""",
    re.DOTALL | re.IGNORECASE,
)
_LENGTH = r"\+?((?:[0-9]{1,7}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?0?[0-9])?)"
_VIEW_BOX = re.compile(
    rf"""\sviewBox\s*=\s*["']\s*(?:[^\s,]+[\s,]+){{2}}{_LENGTH}[\s,]+{_LENGTH}"""
)


def read(path: Path) -> bytes:
    """The drawing, unpacked if it is an .svgz."""
    data = _start(path, MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise LimitError(f"an SVG may have at most {MAX_BYTES} bytes")
    return data


def svg_size(path: Path) -> tuple[int, int] | None:
    """In CSS pixels, or None if the file is no SVG."""
    head = _start(path, _HEAD_BYTES)
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    root = ROOT.match(head.decode("utf-16" if is_wide else "utf-8-sig", "replace"))
    if root is None:
        return None
    width, height = _length(root["attributes"], "width"), _length(root["attributes"], "height")
    box = _VIEW_BOX.search(root["attributes"])
    if box and float(box[1]) and float(box[2]):
        ratio = float(box[1]) / float(box[2])
        width = width or height * ratio or float(box[1])
        height = height or width / ratio
    return max(1, round(width or _DEFAULT_SIZE[0])), max(1, round(height or _DEFAULT_SIZE[1]))


def _length(attributes: str, name: str) -> float:
    """0 if it is missing, or a percentage."""
    found = re.search(rf"""\s{name}\s*=\s*["']\s*{_LENGTH}([a-zA-Z]*)\s*["']""", attributes)
    return float(found[1]) * _PIXELS_PER_UNIT.get(found[2].lower(), 0) if found else 0


def _start(path: Path, length: int) -> bytes:
    with path.open("rb") as file:
        if not file.peek(2).startswith(b"\x1f\x8b"):
            return file.read(length)
        try:
            return gzip.GzipFile(fileobj=file).read(length)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise DamagedError("this gzip file is damaged or cut short") from None
