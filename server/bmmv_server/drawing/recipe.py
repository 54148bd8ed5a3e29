"""What to draw. Every dialect ends in a recipe, and equal recipes give equal bytes."""

import math
from typing import NamedTuple

from bmmv.sizes import Region
from bmmv_server.drawing.encoders.format import Swatches
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.step import Finder, Frame, Size, Step, scaled_size


class Recipe(NamedTuple):
    """Crop to the region, scale it, run the steps, and encode."""

    region: Region
    """In full-size pixels, and inside the image."""
    width: int
    """What the region is scaled to, before the steps. It may be enlarged or distorted."""
    height: int
    format: str
    """A name in `encoders.FORMATS`, or svg for an SVG that is passed on as it is."""
    steps: tuple[Step, ...] = ()
    scale: float = 1
    """Multiplies the lengths in the steps."""
    finders: tuple[Finder, ...] = ()
    """With these, the region is only where they look, and the size is an estimate."""
    frame: Frame | None = None
    """What the finders' region is fitted to."""
    reduction: int | None = None
    """Set where the picture is the exact decode of one of the stored file's sizes."""
    prefix: int | None = None
    """Decode only so many stored bytes."""
    quality: int | None = None
    score: int | None = None
    """The SSIMULACRA 2 score to reach in the fewest bytes. `quality` then serves the draft."""
    rivals: tuple[str, ...] = ()
    """Other formats, of which one is sent instead if it reaches the score in fewer bytes."""
    lossless: bool = False
    chroma: str | None = None
    """Such as 4:2:0. None leaves it to the encoder."""
    progressive: bool = True
    capped: bool = False
    """The result may have no more bytes than the original."""
    as_is: bool = False
    """The original itself is wanted, without its private metadata."""
    max_bytes: int | None = None
    shrink: bool = True
    """Whether `max_bytes` may drop pixels as well as quality."""
    colour_space: str = "srgb"
    """With `display-p3`, an image that has such colours keeps them. Others stay sRGB."""
    animated: bool = False
    """Draw every frame of the original."""
    page: int = 1
    """Of a PDF, or the frame of an animation."""
    tiled: bool = False
    """It may be one of many that a viewer lays side by side: they must meet, and come fast."""
    swatches: Swatches = Swatches()
    draft: bool = False
    """A quick picture may stand in, until the recipe without this has been drawn."""

    @property
    def is_scored(self) -> bool:
        """Whether its encoder measures the look, and searches."""
        return self.score is not None and not self.draft

    @property
    def overlays(self) -> tuple[str, ...]:
        """The paths of the other images that the steps need, such as a watermark."""
        paths = (step.overlay for step in self.steps)
        return tuple(dict.fromkeys(path for path in paths if path is not None))

    @property
    def result_size(self) -> Size:
        size = self.width, self.height
        for step in self.steps:
            size = step.size(size, self.scale)
        return size

    @property
    def most_pixels(self) -> int:
        """Of a frame, before the steps or after them."""
        return max(self.width * self.height, math.prod(self.result_size))

    def shows_all_of(self, facts: Facts) -> bool:
        """Whether it is the whole image with every frame, at its own size and unedited."""
        size = facts.width, facts.height
        is_whole = self.region[2:] == size == (self.width, self.height)
        return is_whole and not self.steps and self.animated == (facts.frames > 1)

    def within(self, long_side: int) -> "Recipe":
        """The same picture, made smaller if a side of the result is longer than this."""
        scale = long_side / max(self.result_size)
        if scale >= 1:
            return self
        width, height = scaled_size((self.width, self.height), scale)
        frame = self.frame and self.frame._replace(longest=long_side)
        return self._replace(
            width=width, height=height, reduction=None, scale=self.scale * scale, frame=frame
        )
