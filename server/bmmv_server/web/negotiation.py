"""Choosing by the Accept headers."""

import re
from functools import lru_cache

from bmmv_server.previews.formats import FORMATS

_WEIGHT = re.compile(rb";\s*q\s*=\s*([01](?:\.[0-9]*)?)")
_HEADER_BYTES = 1024


def weights(header: bytes) -> dict[bytes, float]:
    """Each item of an Accept or Accept-Encoding header, with its q."""
    items = header[:_HEADER_BYTES].lower().split(b",")
    return {
        item.partition(b";")[0].strip(): float(q[1]) if (q := _WEIGHT.search(item)) else 1.0
        for item in items
    }


@lru_cache(maxsize=64)
def accepted_formats(accept: bytes, transparent: bool) -> tuple[str, ...]:
    """The formats to try, best first. A wildcard names none, since curl sends it too."""
    given = weights(accept)
    weight = {name: given.get(entry.media_type.encode()) for name, entry in FORMATS.items()}
    named = sorted((name for name in FORMATS if weight[name]), key=lambda n: -(weight[n] or 0))
    if not named:
        return ("png",) if weight["jpeg"] == 0 else ("jpeg", "png")
    # Whatever shows WebP or AVIF shows PNG too, and JPEG would lose the transparency.
    if transparent and named != ["jpeg"]:
        return (*(name for name in named if name != "jpeg"), "png")
    return (*named, *(() if weight["jpeg"] == 0 else ("jpeg",)), "png")
