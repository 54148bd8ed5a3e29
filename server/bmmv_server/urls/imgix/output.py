"""Which format and quality an imgix URL gets."""

from collections.abc import Collection, Mapping

import numpy as np

from bmmv.errors import OptionError
from bmmv_server.drawing import svg
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.encoders.format import Swatches, usual_quality
from bmmv_server.drawing.facts import IGNORED_HEADER, Facts
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.urls.imgix.options import Options

_SHOWN_BY_BROWSERS = ("jpeg", "png", "gif", "webp", "avif")
_SHOWN_BY_OLD_BROWSERS = ("jpeg", "png", "gif")
_NEVER_NEGOTIATED = ("bmmv", "blurhash")
_SLOW_FORMATS = ("avif", "jxl")
_QUALITY, _COMPRESSED_QUALITY = 75, 45
_FINE_QUALITY = 95
"""For an original that is wanted as it is, but has to be written again."""
_SCORE, _COMPRESSED_SCORE = 75, 68
_AVIF_QUALITIES = {0: 1, 20: 30, 45: 46, 75: 60, 90: 85, 100: 100}
"""JPEG's qualities, each with the AVIF quality that scores the same by SSIMULACRA 2.

WebP's scale is already close to JPEG's. Without this, `auto=format` would save no bytes.
"""


def with_output(
    recipe: Recipe, options: Options, facts: Facts, accepted: Collection[str]
) -> Recipe:
    if options.fm == "json":
        raise OptionError("fm=json gives no picture, and only a running server answers it")
    if options.palette:
        swatches = Swatches(round(options.colors), options.prefix)
        return recipe._replace(format=f"palette-{options.palette}", swatches=swatches)
    name, *rivals = _formats(options, facts, accepted, recipe.animated)
    score = _score(options, name)
    is_searched = score is not None and not recipe.animated and name not in _NEVER_NEGOTIATED
    recipe = recipe._replace(
        format=name,
        quality=_quality(options, name, score),
        score=score if is_searched else None,
        rivals=tuple(rivals) if is_searched else (),
        draft=is_searched or (is_negotiated(options) and name in _SLOW_FORMATS),
        lossless=options.lossless,
        chroma=options.chromasub and ":".join(options.chromasub),
        max_bytes=options.max_bytes,
        colour_space="display-p3" if options.cs == "origin" else "srgb",
    )
    is_bare = options._replace(dl=None, ignored=(), edits=()) == Options()
    is_full_size = recipe.result_size == (facts.width, facts.height)
    is_showable = facts.original_bytes and facts.original_format in _SHOWN_BY_BROWSERS
    if is_bare and is_full_size and is_showable:
        recipe = recipe._replace(as_is=True, quality=_FINE_QUALITY)
    return recipe._replace(capped=_is_capped(recipe, options, facts, accepted))


def is_negotiated(options: Options) -> bool:
    return "format" in options.auto and options.fm not in _NEVER_NEGOTIATED and not options.palette


def ignored_in(options: Options, media_type: str, headers: Mapping[str, str]) -> list[str]:
    """The options that the picture with this type and these headers does not follow."""
    unedited = options.edits if media_type == svg.MEDIA_TYPE else ()
    while_drawing = filter(None, headers.get(IGNORED_HEADER, "").split(", "))
    return [*options.ignored, *unedited, *while_drawing]


def _formats(
    options: Options, facts: Facts, accepted: Collection[str], animated: bool
) -> list[str]:
    """The likeliest first. The others may win where a score is aimed at."""
    if not is_negotiated(options):
        return [_fallback(options, facts, animated, _SHOWN_BY_BROWSERS)]
    # Our AVIF neither moves nor holds every pixel exactly.
    modern = ("webp",) if animated or options.lossless else ("avif", "webp", "jxl")
    if names := [name for name in modern if name in accepted]:
        # WebP beats PNG for drawings, and AVIF beats JPEG for photos.
        old = {"png": "webp" not in names, "jpeg": "avif" not in names}
        return names + [name for name, may_win in old.items() if may_win]
    first = _fallback(options, facts, animated, _SHOWN_BY_OLD_BROWSERS)
    return [first] if options.fm else list(dict.fromkeys((first, "jpeg", "png")))


def _fallback(options: Options, facts: Facts, animated: bool, shown: Collection[str]) -> str:
    if options.fm:
        return "jpeg" if options.fm == "jpg" else options.fm
    own = facts.original_format or ""
    if own in shown and (animated or "compress" not in options.auto):
        return own
    if animated:
        return "gif"
    return "png" if facts.has_alpha or options.lossless else "jpeg"


def _score(options: Options, format_name: str) -> int | None:
    if options.q is not None or options.lossless:
        return None
    if options.score is not None:
        return round(options.score)
    if is_negotiated(options) or format_name == "bmmv":
        return _COMPRESSED_SCORE if "compress" in options.auto else _SCORE
    return None


def _quality(options: Options, format_name: str, score: int | None) -> int:
    if score is not None:
        table = FORMATS[format_name].quality_by_score
        return round(usual_quality(score, table)) if table else score
    usual = _COMPRESSED_QUALITY if "compress" in options.auto else _QUALITY
    quality = usual if options.q is None else round(options.q)
    if format_name != "avif":
        return quality
    return round(np.interp(quality, list(_AVIF_QUALITIES), list(_AVIF_QUALITIES.values())))


def _is_capped(recipe: Recipe, options: Options, facts: Facts, accepted: Collection[str]) -> bool:
    """Whether it only stands for an original that this browser could have been sent."""
    own = facts.original_format
    shown = (*_SHOWN_BY_OLD_BROWSERS, *accepted) if is_negotiated(options) else _SHOWN_BY_BROWSERS
    names_format = options.fm and not (is_negotiated(options) and recipe.format in accepted)
    names_look = options.q is not None or options.score or options.lossless or options.max_bytes
    width, height = recipe.result_size
    is_enlarged = recipe.width > recipe.region.width or recipe.height > recipe.region.height
    return (
        (own == recipe.format if names_format else own in shown)
        and not (names_look or options.chromasub or options.steps or is_enlarged)
        and width * height <= facts.width * facts.height
    )
