"""An SVG is never drawn here, only recognised and passed on."""

import re
from pathlib import Path

MEDIA_TYPE = "image/svg+xml"
MAX_BYTES = 16 << 20
HEADERS = {
    # It would share an origin with the gallery. The sandbox gives it its own, and runs no script.
    "content-security-policy": (
        "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"
    )
}

_HEAD_BYTES = 16 << 10
_DEFAULT_SIZE = 300, 150
"""What a browser gives a drawing that states none."""
_ROOT = re.compile(
    rb"(?:\xef\xbb\xbf)?(?>\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE\s+svg[^[>]*(?:\[.*?\]\s*)?>)*+"
    rb"<svg(?=[\s>/])([^>]*)",
    re.DOTALL | re.IGNORECASE,
)
_LENGTH = rb"([0-9]{1,7}(?:\.[0-9]+)?)"
_VIEW_BOX = re.compile(rb"""\sviewBox=["'] ?(?:[-0-9.]+[ ,]+){2}%s[ ,]+%s""" % (_LENGTH, _LENGTH))


def svg_size(path: Path) -> tuple[int, int] | None:
    """None if the file is no SVG. No XML parser sees it, so its entities can do no harm."""
    with path.open("rb") as file:
        root = _ROOT.match(file.read(_HEAD_BYTES))
    if root is None:
        return None
    stated = [
        re.search(rb"""\s%s=["']%s(?:px)?["']""" % (name, _LENGTH), root[1])
        for name in (b"width", b"height")
    ]
    sides = [found[1] for found in stated if found]
    if len(sides) < 2 and (box := _VIEW_BOX.search(root[1])):
        sides = [box[1], box[2]]
    if len(sides) < 2:
        return _DEFAULT_SIZE
    return max(1, round(float(sides[0]))), max(1, round(float(sides[1])))
