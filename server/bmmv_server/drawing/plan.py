"""Where a recipe's pixels come from, and what that takes. This runs in the server's process.

`python bench/previews FOLDER` measures what these choices give in score and in time.
"""

import math
from collections.abc import Iterable

from bmmv.errors import OptionError
from bmmv.sizes import MAX_REDUCTION, Region
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.encoders.costs import encoding_costs
from bmmv_server.drawing.encoders.max_bytes import likely_side
from bmmv_server.drawing.facts import Facts, Needs
from bmmv_server.drawing.recipe import Recipe

MAX_JPEG_REDUCTION = 3
"""A JPEG decodes at a half, a quarter or an eighth of each side in less time than in full."""
MAX_OVERLAY_PIXELS = 25_000_000
DOCUMENT_MEMORY = 64 << 20
"""What a usual SVG or PDF takes beside its pixels."""

# Block means alias, so a picture is drawn from a size at least this many times as wide.
_HEADROOM, _RENDITION_HEADROOM, _FINE_HEADROOM, _TILE_HEADROOM = 1.25, 1.5, 2, 0.99
_FINE_QUALITY = 90
_STAGE_ENOUGH_AT = (10, 6)
"""A picture this many times smaller than its region needs only 1/16, or 1/4, finished. The stage
of 1/64 never does, because in a file with a sharp layer it is a placeholder."""
_SMALL_ORIGINAL_PIXELS = 16_000_000
"""Up to here, the original is worth decoding for any crop that is shown near its full size."""
_TILE_MEMORY = 100 << 20
_PALETTE_BYTES = 2000
_EDIT_BYTES = 20
"""For each pixel: the picture before and after a step, and the step's layers."""


def needs(recipe: Recipe, facts: Facts, overlays: Iterable[Facts] = ()) -> Needs:
    """`overlays` describes the images that the recipe's `overlays` names."""
    if recipe.format == "svg":
        return Needs(0, True, 4 * (facts.original_bytes or 0), 0)
    own, pixels = _own_needs(recipe, facts), sum(map(_overlay_pixels, overlays))
    edited = max(math.prod(recipe.result_size), recipe.width * recipe.height) * bool(recipe.steps)
    memory = own.memory + 16 * pixels + _EDIT_BYTES * edited
    return own._replace(memory=memory, seconds=own.seconds + (pixels + edited) / 4e7)


def _overlay_pixels(facts: Facts) -> int:
    if facts.is_document:
        return DOCUMENT_MEMORY // 16
    if facts.width * facts.height > MAX_OVERLAY_PIXELS:
        raise OptionError(
            f"an image for mark, blend or mask may have at most {MAX_OVERLAY_PIXELS:,} pixels, "
            f"and this one is {facts.width}x{facts.height}"
        )
    return facts.width * facts.height


def _own_needs(recipe: Recipe, facts: Facts) -> Needs:
    if facts.encoded is None and recipe.prefix is not None:
        raise OptionError("prefix needs the stored file, and this image is not encoded yet")
    width, height = recipe.result_size
    frames = facts.frames if recipe.animated else 1
    written = max(width * height, recipe.width * recipe.height)
    memory, seconds = encoding_costs(recipe, written)
    memory, seconds = memory + written * (8 + 4 * frames), seconds * frames
    reduction = source_reduction(recipe)
    if facts.is_document:
        memory += DOCUMENT_MEMORY + 8 * (facts.original_bytes or 0) + 16 * written
        return Needs(0, True, memory, seconds + 0.1)
    if facts.encoded is None or uses_original(recipe, facts):
        pixels, length = facts.width * facts.height, facts.original_bytes or 0
        # A progressive JPEG keeps all its coefficients, however small it is drawn.
        memory += length + pixels * (6 + (10 >> reduction) if _is_jpeg(facts) else 16)
        seconds += pixels * frames / (2e8 if _is_jpeg(facts) else 4e7)
        return Needs(0, True, memory, seconds)
    length = stored_length(recipe, facts)
    _, _, width, height = recipe.region.reduced(reduction)
    if facts.encoded.method != "bmmv":
        _, _, width, height = Region(0, 0, facts.width, facts.height).reduced(min(reduction, 3))
    memory += 2 * length + width * height * (16 if facts.encoded.method == "bmmv" else 200)
    return Needs(
        length, False, memory + _TILE_MEMORY * recipe.tiled, seconds + width * height / 2e7
    )


def uses_original(recipe: Recipe, facts: Facts) -> bool:
    if facts.encoded is None or recipe.animated or recipe.page > 1:
        return True
    shows_stored = recipe.tiled or recipe.reduction is not None or recipe.prefix is not None
    # Whoever chose one of the papers' methods wants to see what it does.
    if shows_stored or facts.original_bytes is None or facts.encoded.method != "bmmv":
        return False
    if recipe.as_is or (recipe.capped and _may_have_palette(facts)):
        return True
    if recipe.max_bytes and recipe.shrink and recipe.format != "bmmv":
        pixels = recipe.width * recipe.height
        recipe = recipe.within(2 * likely_side(recipe.max_bytes, max(recipe.result_size), pixels))
    pixels, reduction = facts.width * facts.height, source_reduction(recipe)
    most_of_it = 4 * recipe.region.width * recipe.region.height >= pixels
    # Near full size, the stored file's own noise would show.
    if reduction == 0 and not facts.encoded.lossless:
        return most_of_it or pixels <= _SMALL_ORIGINAL_PIXELS
    return most_of_it and _is_jpeg(facts) and not facts.remote and reduction <= MAX_JPEG_REDUCTION


def source_reduction(recipe: Recipe) -> int:
    """The size to draw from."""
    if recipe.reduction is not None:
        return recipe.reduction
    return min(max(int(_shrinking(recipe) / _headroom(recipe)), 1).bit_length() - 1, MAX_REDUCTION)


def stored_length(recipe: Recipe, facts: Facts) -> int:
    """How much of the stored file to decode."""
    encoded = facts.encoded
    assert encoded
    if recipe.prefix is not None:
        return min(recipe.prefix, encoded.bytes)
    if recipe.reduction is not None or recipe.tiled or encoded.method != "bmmv":
        return encoded.bytes
    shrinking = _shrinking(recipe) * _HEADROOM / _headroom(recipe)
    stages = zip(encoded.stages[1:], _STAGE_ENOUGH_AT, strict=False)
    return next((stage.finished for stage, least in stages if shrinking >= least), encoded.bytes)


def _shrinking(recipe: Recipe) -> float:
    if any(finder.needs_detail for finder in recipe.finders):
        return 1
    return min(recipe.region.width / recipe.width, recipe.region.height / recipe.height)


def _headroom(recipe: Recipe) -> float:
    entry = FORMATS[recipe.format]
    if recipe.tiled:
        return _TILE_HEADROOM
    if recipe.lossless or recipe.is_scored or (recipe.quality or entry.quality) >= _FINE_QUALITY:
        return _FINE_HEADROOM
    return _RENDITION_HEADROOM if recipe.format == "bmmv" else _HEADROOM


def _may_have_palette(facts: Facts) -> bool:
    most = facts.width * facts.height + _PALETTE_BYTES
    return facts.original_format == "png" and (facts.original_bytes or 0) <= most


def _is_jpeg(facts: Facts) -> bool:
    return facts.original_format == "jpeg"
