"""Choosing by the Accept headers."""

import re
from functools import lru_cache

from bmmv_server.drawing.encoders import FORMATS, NEGOTIATED

_WEIGHT = re.compile(rb";\s*q\s*=\s*([01](?:\.[0-9]*)?)")
_HEADER_BYTES = 1024
_SHOWN_EVERYWHERE = ("jpeg", "png")


def weights(header: bytes) -> dict[bytes, float]:
    """Each item of an Accept or Accept-Encoding header, with its q."""
    items = header[:_HEADER_BYTES].lower().split(b",")
    return {
        item.partition(b";")[0].strip(): float(q[1]) if (q := _WEIGHT.search(item)) else 1.0
        for item in items
    }


def named_formats(accept: bytes) -> list[str]:
    given = weights(accept)
    return [name for name in NEGOTIATED if given.get(FORMATS[name].media_type.encode())]


@lru_cache(maxsize=64)
def accepted_formats(accept: bytes, transparent: bool) -> tuple[str, ...]:
    """The formats to try, best first. A wildcard covers only JPEG and PNG, since curl sends it."""
    given = weights(accept)
    own = {name: given.get(FORMATS[name].media_type.encode()) for name in NEGOTIATED}
    named = {name: weight for name, weight in own.items() if weight}
    wildcard = given.get(b"image/*", given.get(b"*/*", 0))
    implied = {name: wildcard for name in _SHOWN_EVERYWHERE if own[name] is None}
    weight = named | implied
    # The sort is stable, so among equals a named format comes before an implied one.
    ranked = sorted(weight, key=lambda name: -weight[name])
    # Whatever shows WebP or AVIF shows PNG too, and JPEG would lose the transparency.
    if transparent and named.keys() - {"jpeg"}:
        ranked = [name for name in ranked if name != "jpeg"]
    return (*ranked, "png") if "png" not in ranked else tuple(ranked)
