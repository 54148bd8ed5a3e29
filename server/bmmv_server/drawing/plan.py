"""Where a recipe's pixels come from, and what that takes. This runs in the server's process.

`python bench/previews FOLDER` measures what these choices give in score and in time.
"""

from collections.abc import Iterable
from typing import NamedTuple

from bmmv.errors import OptionError
from bmmv.sizes import MAX_REDUCTION, Region
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.encoders.max_bytes import likely_side
from bmmv_server.drawing.encoders.scoring import JUDGE_BYTES_PER_PIXEL, JUDGED_PIXELS
from bmmv_server.drawing.facts import Facts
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
_BUDGET_TRIES = 6
_SCORED_BYTES_PER_PIXEL, _SCORED_SECONDS_PER_MEGAPIXEL = 60, 4
_DRAFT_SECONDS_PER_MEGAPIXEL = 0.06


class Needs(NamedTuple):
    """What one recipe takes."""

    stored_bytes: int
    """The length of the prefix of the stored file that it reads; 0 if it reads none."""
    original: bool
    memory: int
    """At its peak, in bytes."""
    seconds: float
    """A rough guess, which only orders the queue."""


def needs(recipe: Recipe, facts: Facts, overlays: Iterable[Facts] = ()) -> Needs:
    """`overlays` describes the images that the recipe's `overlays` names."""
    if recipe.format == "svg":
        return Needs(0, True, 4 * (facts.original_bytes or 0), 0)
    if facts.encoded is None and recipe.prefix is not None:
        raise OptionError("prefix needs the stored file, and this image is not encoded yet")
    pixels = recipe.most_pixels
    frames = facts.frames if recipe.animated else 1
    loading = _loading(recipe, facts, frames)
    encoder_memory, encoder_seconds = _encoding(recipe, pixels)
    overlaid, edited = sum(map(_overlay_pixels, overlays)), pixels if recipe.steps else 0
    drawing_memory = pixels * (8 + 4 * frames) + 16 * overlaid + _EDIT_BYTES * edited
    return loading._replace(
        memory=loading.memory + drawing_memory + encoder_memory,
        seconds=loading.seconds + (overlaid + edited) / 4e7 + encoder_seconds * frames,
    )


def bytes_per_pixel(method: str) -> int:
    """Peak memory to encode or decode. The papers' methods work in NumPy's doubles."""
    return 16 if method == "bmmv" else 200


def _overlay_pixels(facts: Facts) -> int:
    if facts.is_document:
        return DOCUMENT_MEMORY // 16
    if facts.width * facts.height > MAX_OVERLAY_PIXELS:
        raise OptionError(
            f"an image for mark, blend or mask may have at most {MAX_OVERLAY_PIXELS:,} pixels, "
            f"and this one is {facts.width}x{facts.height}"
        )
    return facts.width * facts.height


def _loading(recipe: Recipe, facts: Facts, frames: int) -> Needs:
    reduction, length = source_reduction(recipe), facts.original_bytes or 0
    if facts.is_document:
        return Needs(0, True, DOCUMENT_MEMORY + 8 * length + 16 * recipe.most_pixels, 0.1)
    if facts.encoded is None or uses_original(recipe, facts):
        # A progressive JPEG keeps all its coefficients, however small it is drawn.
        per_pixel, per_second = (6 + (10 >> reduction), 2e8) if _is_jpeg(facts) else (16, 4e7)
        pixels = facts.width * facts.height
        return Needs(0, True, length + pixels * per_pixel, pixels * frames / per_second)
    area = recipe.region.reduced(reduction)
    if facts.encoded.method != "bmmv":
        area = Region(0, 0, facts.width, facts.height).reduced(min(reduction, 3))
    length, pixels = stored_length(recipe, facts), area.width * area.height
    memory = 2 * length + pixels * bytes_per_pixel(facts.encoded.method)
    return Needs(length, False, memory + _TILE_MEMORY * recipe.tiled, pixels / 2e7)


def _encoding(recipe: Recipe, pixels: int) -> tuple[int, float]:
    """The peak of memory in bytes, and a rough guess at the seconds, for one frame."""
    entry = FORMATS[recipe.format]
    memory, rate = pixels * entry.extra_bytes_per_pixel, entry.seconds_per_megapixel
    if recipe.is_scored:
        memory, rate = pixels * _SCORED_BYTES_PER_PIXEL, _SCORED_SECONDS_PER_MEGAPIXEL
    elif recipe.draft:
        rate = min(rate, _DRAFT_SECONDS_PER_MEGAPIXEL)
    if recipe.is_scored or recipe.format == "bmmv":
        memory += min(pixels, JUDGED_PIXELS) * JUDGE_BYTES_PER_PIXEL
    return memory, pixels / 1e6 * rate * (_BUDGET_TRIES if recipe.max_bytes else 1)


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
