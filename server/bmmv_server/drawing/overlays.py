"""The other images that steps draw with, such as a watermark."""

from pathlib import Path

from PIL import Image

from bmmv import gamut
from bmmv.sizes import Region
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.framing import framed
from bmmv_server.drawing.originals import opened
from bmmv_server.drawing.pixels import as_image
from bmmv_server.drawing.plan import source_reduction
from bmmv_server.drawing.step import Frame, Scene, Size, edited


class OverlayImage:
    def __init__(self, path: Path, facts: Facts, colour_space: str) -> None:
        self.size = facts.width, facts.height
        self._path, self._facts, self._colour_space = path, facts, colour_space

    def drawn(self, frame: Frame, room: Size) -> Image.Image:
        recipe, own = framed(Region(0, 0, *self.size), frame), self._facts.colour_space
        width, height = recipe.result_size
        longest = max(width, height) * min(room[0] / width, room[1] / height)
        recipe = recipe.within(max(int(longest), 1))
        source, reduction = opened(self._path, self._facts, own), source_reduction(recipe)
        pixels = source.scaled(recipe.region, recipe.width, recipe.height, reduction)
        picture = as_image(gamut.convert(pixels, own, self._colour_space))
        scene = Scene(recipe.scale, self._colour_space)
        return edited(picture, recipe.steps, scene).convert("RGBA")
