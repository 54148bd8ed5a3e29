"""What to draw. Every dialect ends in a recipe, and equal recipes give equal bytes."""

from typing import Literal, NamedTuple

from bmmv.sizes import Region

Colour = tuple[int, int, int, int]
"""Red, green, blue and alpha."""
Seek = Literal["attention", "entropy", "edges"]


class Canvas(NamedTuple):
    """A larger rectangle, with the picture at its centre."""

    width: int
    height: int
    colour: Colour


class Recipe(NamedTuple):
    """The steps in their order: crop, scale, mirror, turn, filter, flatten, pad and write."""

    region: Region
    """In full-size pixels, and inside the image."""
    width: int
    """What the region is scaled to, before it is turned. It may be enlarged or distorted."""
    height: int
    format: str
    """A name in `encoders.FORMATS`."""
    seek: Seek | None = None
    """Show only the best part of the region that has the shape of `width` by `height`."""
    reduction: int | None = None
    """Set where the picture is the exact decode of one of the stored file's sizes."""
    prefix: int | None = None
    """Decode only so many stored bytes."""
    mirror: bool = False
    """Left to right."""
    turns: int = 0
    """Quarter turns, clockwise."""
    blur: float = 0
    """The Gaussian's deviation, in pixels of the result."""
    sharpen: float = 0
    """From 0 to 1."""
    tone: Literal["colour", "grey", "bitonal"] = "colour"
    background: Colour | None = None
    canvas: Canvas | None = None
    quality: int | None = None
    lossless: bool = False
    max_bytes: int | None = None
    shrink: bool = True
    """Whether `max_bytes` may drop pixels as well as quality."""
    colour_space: str = "srgb"
    """With `display-p3`, an image that has such colours keeps them. Others stay sRGB."""
    animated: bool = False
    """Draw every frame of the original."""
    tiled: bool = False
    """It may be one of many that a viewer lays side by side: they must meet, and come fast."""
    overlays: tuple[str, ...] = ()
    """The paths of the other images that the steps need, such as a watermark."""
    draft: bool = False
    """A quick picture may stand in, until the recipe without this has been drawn."""

    @property
    def result_size(self) -> tuple[int, int]:
        if self.canvas:
            return self.canvas.width, self.canvas.height
        return (self.height, self.width) if self.turns % 2 else (self.width, self.height)

    def within(self, long_side: int) -> "Recipe":
        """The same picture, made smaller if a side of the result is longer than this."""
        scale = long_side / max(self.result_size)
        if scale >= 1:
            return self

        def scaled(side: int) -> int:
            return max(1, round(side * scale))

        canvas = self.canvas
        return self._replace(
            width=scaled(self.width),
            height=scaled(self.height),
            reduction=None,
            blur=self.blur * scale,
            canvas=canvas and Canvas(scaled(canvas.width), scaled(canvas.height), canvas.colour),
        )
