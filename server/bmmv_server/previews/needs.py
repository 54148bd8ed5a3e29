"""Where a recipe's pixels come from, and what that takes. This runs in the server's process."""

from bmmv.errors import OptionError
from bmmv.sizes import MAX_REDUCTION
from bmmv_server.previews.facts import Facts, Needs
from bmmv_server.previews.formats import FORMATS
from bmmv_server.previews.recipe import Recipe

_HEADROOM = 1.5
"""Block means alias, so a picture is drawn from a size at least this many times as wide."""


def needs(recipe: Recipe, facts: Facts) -> Needs:
    entry, (width, height) = FORMATS[recipe.format], recipe.result_size
    written = width * height * (facts.frames if recipe.animated else 1)
    memory = written * (8 + entry.extra_bytes_per_pixel)
    seconds = written / 1e6 * entry.seconds_per_megapixel * (6 if recipe.max_bytes else 1)
    if facts.encoded is None or uses_original(recipe, facts):
        if facts.encoded is None and recipe.prefix is not None:
            raise OptionError("prefix needs the stored file, and this image is not encoded yet")
        pixels = facts.width * facts.height
        memory += (facts.original_bytes or 0) + 16 * pixels
        return Needs(0, True, memory, seconds + pixels / 1e8)
    length = stored_length(recipe, facts)
    _, _, width, height = recipe.region.reduced(source_reduction(recipe))
    memory += 2 * length + width * height * (16 if facts.encoded.method == "bmmv" else 200)
    return Needs(length, False, memory, seconds + width * height / 3e7)


def uses_original(recipe: Recipe, facts: Facts) -> bool:
    if facts.encoded is None or recipe.animated:
        return True
    if facts.original_bytes is None or recipe.reduction is not None or recipe.prefix is not None:
        return False
    whole = 4 * recipe.region.width * recipe.region.height >= facts.width * facts.height
    return whole and source_reduction(recipe) == 0


def source_reduction(recipe: Recipe) -> int:
    if recipe.reduction is not None:
        return recipe.reduction
    ratio = min(recipe.region.width / recipe.width, recipe.region.height / recipe.height)
    return min(max(int(ratio / _HEADROOM), 1).bit_length() - 1, MAX_REDUCTION)


def stored_length(recipe: Recipe, facts: Facts) -> int:
    assert facts.encoded
    return min(recipe.prefix or facts.encoded.bytes, facts.encoded.bytes)
