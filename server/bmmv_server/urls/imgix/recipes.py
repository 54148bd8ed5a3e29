"""From imgix's options to a recipe: the format, the quality and the effects."""

from collections.abc import Collection
from itertools import pairwise

from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.limits import can_animate, checked
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.urls.imgix.framing import framed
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
_BLUR_PER_PIXEL = 5


def recipe_for(options: Options, facts: Facts, accepted: Collection[str] = ()) -> Recipe:
    """`accepted` holds the formats that the request's Accept header names."""
    clear_or_white = 255, 255, 255, 0 if facts.has_alpha else 255
    padding = options.fill_color or options.bg or clear_or_white
    recipe = framed(options, facts.width, facts.height, padding)
    animated = can_animate(facts) and options.frame is None
    name = _format(options, facts, accepted, animated)
    recipe = recipe._replace(
        format=name,
        quality=_quality(options, name),
        lossless=options.lossless,
        max_bytes=options.max_bytes,
        background=options.bg,
        blur=options.blur / _BLUR_PER_PIXEL,
        sharpen=options.sharp / 100,
        colour_space="display-p3" if options.cs == "origin" else "srgb",
        animated=animated,
    )
    return checked(recipe, facts)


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
    quality = options.q
    if quality is None:
        quality = usual if "compress" in options.auto else _QUALITY
    if format_name != "avif":
        return quality
    (low, first), (high, last) = next(
        span for span in pairwise(_AVIF_QUALITIES) if quality <= span[1][0]
    )
    return round(first + (last - first) * (quality - low) / (high - low))
