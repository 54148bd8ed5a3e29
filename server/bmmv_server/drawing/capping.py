"""A resized picture in no more bytes than its original has."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from pathlib import Path

from PIL import Image

from bmmv.methods.interface import Pixels
from bmmv.reading import read_image
from bmmv_server.drawing.encoders.format import Format, Written
from bmmv_server.drawing.encoders.max_bytes import largest_within
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.pixels import as_image, as_pixels
from bmmv_server.drawing.recipe import Recipe

_PALETTE_PNG = re.compile(rb"\x89PNG.{21}\x03", re.DOTALL)
_GOOD_PALETTES, _POOR_PALETTES = (100, 60), (25, 1)
"""By their quality."""


def has_palette(original: Path) -> bool:
    with original.open("rb") as file:
        return bool(_PALETTE_PNG.match(file.read(32)))


def averaged(recipe: Recipe, facts: Facts, original: Path | None) -> Pixels | None:
    """A drawing scaled by plain averages, which add far fewer colours than the usual filter."""
    is_drawing = facts.original_format in ("png", "gif") and facts.frames == 1
    if original is None or not is_drawing or recipe.steps:
        return None
    whole = read_image(original, facts.width * facts.height, colour_space=recipe.colour_space)
    x, y, width, height = recipe.region
    crop = as_image(whole.pixels[y : y + height, x : x + width])
    return as_pixels(crop.resize(recipe.result_size, Image.Resampling.BOX))


def lightened(
    written: Written, pixels: Pixels, plain: Pixels | None, formats: Sequence[Format], budget: int
) -> Written:
    """With fewer colours or at a lower quality. `plain` is the picture as `averaged` gives it.

    If nothing fits, no quality is given up.
    """
    is_lossy = written.format.lossy and not (written.writing.lossless or written.writing.indexed)
    with_palette = [entry for entry in formats if entry.palette][:1]
    indexed = written.writing._replace(lossless=False, indexed=True, effort="best")
    pictures = [pixels] if plain is None else [pixels, plain]

    def palettes(pictures: Sequence[Pixels], qualities: Sequence[int]) -> Iterator[Written]:
        for entry, picture, quality in product(with_palette, pictures, qualities):
            writing = indexed._replace(quality=quality)
            yield Written(entry.write(picture, writing), entry, writing)

    def tries() -> Iterator[Written]:
        if plain is not None or not is_lossy:
            yield from palettes(pictures, _GOOD_PALETTES)
        if is_lossy:
            yield _at_lower_quality(written, pixels, budget)
        else:
            yield from palettes(pictures[-1:], _POOR_PALETTES)

    if fitting := next((each for each in tries() if len(each.data) <= budget), None):
        return fitting
    exact = [plain] if plain is not None and as_image(plain).getcolors(256) else []
    return min([written, *palettes(exact, [100])], key=lambda each: len(each.data))


def _at_lower_quality(written: Written, pixels: Pixels, budget: int) -> Written:
    @cache
    def data(quality: int) -> bytes:
        return written.format.write(pixels, written.writing._replace(quality=quality))

    lower = range(1, written.writing.quality + 1)
    quality = largest_within(budget, lambda quality: len(data(quality)), lower, lower[-1] * 3 // 4)
    return written._replace(data=data(quality)) if quality else written
