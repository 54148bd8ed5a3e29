"""What a recipe's encoding takes, for the scheduler."""

from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.encoders.look import JUDGE_BYTES_PER_PIXEL, JUDGED_PIXELS
from bmmv_server.drawing.recipe import Recipe

_BUDGET_TRIES = 6
_SCORED_SECONDS_PER_MEGAPIXEL = 4
_DRAFT_SECONDS_PER_MEGAPIXEL = 0.06


def encoding_costs(recipe: Recipe, pixels: int) -> tuple[int, float]:
    """The peak of memory in bytes, and a rough guess at the seconds, for one frame."""
    entries = [FORMATS[recipe.format]]
    rate = entries[0].seconds_per_megapixel
    if recipe.is_scored:
        entries += [FORMATS[name] for name in recipe.rivals]
        rate = _SCORED_SECONDS_PER_MEGAPIXEL
    elif recipe.draft:
        rate = min(rate, _DRAFT_SECONDS_PER_MEGAPIXEL)
    memory = pixels * max(entry.extra_bytes_per_pixel for entry in entries)
    if recipe.is_scored or recipe.format == "bmmv":
        memory += min(pixels, JUDGED_PIXELS) * JUDGE_BYTES_PER_PIXEL
    return memory, pixels / 1e6 * rate * (_BUDGET_TRIES if recipe.max_bytes else 1)
