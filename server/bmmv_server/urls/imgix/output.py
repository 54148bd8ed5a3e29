"""Which format and quality an imgix URL gets."""

from collections.abc import Collection
from itertools import pairwise

from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.urls.imgix.options import Options

_SHOWN_BY_BROWSERS = ("jpeg", "png", "gif", "webp", "avif")
_SHOWN_BY_OLD_BROWSERS = ("jpeg", "png", "gif")
_NEVER_NEGOTIATED = ("bmmv", "blurhash")
_QUALITY, _COMPRESSED_QUALITY = 75, 45
_COMPRESSED_SCORE = 62
"""The SSIMULACRA 2 score of a JPEG at `_COMPRESSED_QUALITY`."""
_AVIF_QUALITIES = ((0, 1), (20, 30), (45, 46), (75, 60), (90, 85), (100, 100))
"""JPEG's qualities, each with the AVIF quality that scores the same by SSIMULACRA 2.

WebP's scale is already close to JPEG's. Without this, `auto=format` would save no bytes.
"""


def with_output(
    recipe: Recipe, options: Options, facts: Facts, accepted: Collection[str]
) -> Recipe:
    name = _format(options, facts, accepted, recipe.animated)
    return recipe._replace(
        format=name,
        quality=_quality(options, name),
        lossless=options.lossless,
        max_bytes=options.max_bytes,
        colour_space="display-p3" if options.cs == "origin" else "srgb",
    )


def is_negotiated(options: Options) -> bool:
    return "format" in options.auto and options.fm not in _NEVER_NEGOTIATED


def _format(options: Options, facts: Facts, accepted: Collection[str], animated: bool) -> str:
    negotiated = is_negotiated(options)
    if negotiated:
        # Our AVIF neither moves nor holds every pixel exactly.
        for name in ("webp",) if animated or options.lossless else ("avif", "webp"):
            if name in accepted:
                return name
    if options.fm:
        return "jpeg" if options.fm == "jpg" else options.fm
    shown = _SHOWN_BY_OLD_BROWSERS if negotiated else _SHOWN_BY_BROWSERS
    own = facts.original_format or ""
    if own in shown and (animated or "compress" not in options.auto):
        return own
    if animated:
        return "gif"
    return "png" if facts.has_alpha or options.lossless else "jpeg"


def _quality(options: Options, format_name: str) -> int:
    usual = _COMPRESSED_SCORE if format_name == "bmmv" else _COMPRESSED_QUALITY
    usual = usual if "compress" in options.auto else _QUALITY
    quality = usual if options.q is None else round(options.q)
    if format_name != "avif":
        return quality
    (low, first), (high, last) = next(
        span for span in pairwise(_AVIF_QUALITIES) if quality <= span[1][0]
    )
    return round(first + (last - first) * (quality - low) / (high - low))
