"""The one place that draws. This runs in a child process."""

from functools import cache, lru_cache

from PIL import Image

import bmmv
from bmmv.reading import read_image
from bmmv.sizes import size_name
from bmmv_server.previews.facts import Facts, Inputs
from bmmv_server.previews.formats import FORMATS
from bmmv_server.previews.needs import source_reduction, stored_length, uses_original
from bmmv_server.previews.recipe import Recipe
from bmmv_server.previews.search import best_within
from bmmv_server.previews.writers import Writing, write


def warm_up() -> None:
    """Loads what the first job would otherwise wait for."""
    for name in ("jpeg", "bmmv"):
        write(Image.new("RGB", (16, 16)), name, Writing(75))


def draw(recipe: Recipe, facts: Facts, inputs: Inputs) -> bytes:
    entry, region, limit = FORMATS[recipe.format], recipe.region, facts.width * facts.height
    original = uses_original(recipe, facts)

    @cache
    def decoded(reduction: int) -> Image.Image:
        if original:
            assert inputs.original
            x, y, width, height = region
            pixels = read_image(inputs.original, limit).pixels[y : y + height, x : x + width]
            return Image.fromarray(pixels[:, :, 0] if pixels.shape[2] == 1 else pixels)
        assert inputs.stored
        with inputs.stored.open("rb") as file:
            data = file.read(stored_length(recipe, facts))
        return Image.fromarray(bmmv.decode(data, size_name(reduction), region, max_pixels=limit))

    @lru_cache(1)
    def painted(side: int) -> Image.Image:
        small = recipe.within(side)
        reduction = 0 if original else source_reduction(small)
        picture, step = decoded(reduction), 1 << reduction
        if original or small.reduction is None:
            left, top = region.x % step / step, region.y % step / step
            box = left, top, left + region.width / step, top + region.height / step
            picture = picture.resize((small.width, small.height), Image.Resampling.LANCZOS, box)
        background = recipe.background or (None if entry.alpha else (255, 255, 255, 255))
        if background is None or picture.mode not in ("LA", "RGBA"):
            return picture
        flat = Image.new("RGB", picture.size, background[:3])
        flat.paste(picture, mask=picture)
        return flat

    def written(side: int, quality: int) -> bytes:
        return write(painted(side), recipe.format, Writing(quality, recipe.lossless))

    quality, long_side = recipe.quality or entry.quality, max(recipe.result_size)
    if recipe.max_bytes is None:
        return written(long_side, quality)
    return best_within(
        recipe.max_bytes,
        written,
        sides=range(1 if recipe.shrink else long_side, long_side + 1),
        qualities=range(1 if entry.lossy else quality, quality + 1),
        knee=min(entry.knee, quality),
        pixels=recipe.width * recipe.height,
    )
