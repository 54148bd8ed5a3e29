"""What a recipe's encoding takes, for the scheduler."""

from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.encoders.look import JUDGE_BYTES_PER_PIXEL, JUDGED_PIXELS
from bmmv_server.drawing.recipe import Recipe

_BUDGET_TRIES = 6
_SCORED_BYTES_PER_PIXEL, _SCORED_SECONDS_PER_MEGAPIXEL = 60, 4
_DRAFT_SECONDS_PER_MEGAPIXEL = 0.06


def encoding_costs(recipe: Recipe, pixels: int) -> tuple[int, float]:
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
