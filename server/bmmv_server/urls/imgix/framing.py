"""Which part of the image an imgix address shows, at what size, and which way up."""

import math
from typing import NamedTuple

from bmmv.errors import OptionError
from bmmv.sizes import Region
from bmmv_server.drawing.recipe import Canvas, Colour, Recipe, Seek
from bmmv_server.urls import geometry
from bmmv_server.urls.imgix.options import Options

MAX_SIDE = 8192

_ALIGNMENTS = {"left": 0, "top": 0, "center": 0.5, "middle": 0.5, "right": 1, "bottom": 1}
_SEEKS: tuple[Seek, ...] = ("entropy", "edges")

Pair = tuple[float, float]


class _Pose(NamedTuple):
    """Mirror, then turn clockwise, as a recipe does."""

    mirror: bool
    turns: int

    def flipped(self, flip: str) -> "_Pose":
        """A mirror reverses the turns before it, and upside down is a mirror and a half turn."""
        mirror, turns = self
        for axis in flip:
            mirror, turns = not mirror, (2 if axis == "v" else 0) - turns
        return _Pose(mirror, turns % 4)

    def sides(self, pair: Pair) -> Pair:
        return (pair[1], pair[0]) if self.turns % 2 else pair

    def undone(self, across: float, down: float) -> Pair:
        """Where a point of the result lies in the source, both as shares of the sides."""
        for _ in range(self.turns):
            across, down = down, 1 - across
        return 1 - across if self.mirror else across, down


_EXIF_POSES = {
    1: _Pose(False, 0),
    2: _Pose(True, 0),
    3: _Pose(False, 2),
    4: _Pose(True, 2),
    5: _Pose(True, 3),
    6: _Pose(False, 1),
    7: _Pose(True, 1),
    8: _Pose(False, 3),
}


def framed(options: Options, width: int, height: int, padding: Colour) -> Recipe:
    """The recipe's geometry, as a PNG."""
    # The element scales a rendition itself, so enlarging one only adds bytes.
    fit = options.fit or ("max" if options.fm == "bmmv" else "clip")
    pose = _EXIF_POSES[options.orient].flipped(options.flip)
    region = _rect(options.rect, width, height)
    whole: Pair = region.width, region.height
    shown_box = _box(options, fit, pose.sides(whole))
    box = pose.sides(shown_box)
    scales = box[0] / whole[0], box[1] / whole[1]
    seek = canvas = None
    if fit == "scale":
        size = box
    elif fit == "outside":
        size = _scaled(whole, min(max(scales), 1))
    elif fit in ("crop", "min"):
        zoom = options.fp_z if "focalpoint" in options.crop else 1
        window = _scaled(box, 1 / (max(scales) * zoom))
        size = window if fit == "min" and window[0] < box[0] else box
        seek = next((name for name in _SEEKS if name in options.crop), None)
        if seek is None or "focalpoint" in options.crop:
            seek, region = None, geometry.window(region, _rounded(window), _focus(options, pose))
    else:
        size = _scaled(whole, min(*scales, 1 if fit in ("max", "fillmax") else math.inf))
        if fit in ("fill", "fillmax") and _rounded(size) != _rounded(box):
            canvas = Canvas(*_rounded(shown_box), padding)
    recipe = Recipe(
        region, *_rounded(size), "png", seek, mirror=pose.mirror, turns=pose.turns, canvas=canvas
    )
    return recipe.within(MAX_SIDE)


def _rect(rect: tuple[float | str, ...] | None, width: int, height: int) -> Region:
    if rect is None:
        return Region(0, 0, width, height)

    def span(start: float | str, length: float | str, whole: int) -> tuple[int, int]:
        kept = whole if isinstance(length, str) else max(1, round(_pixels(length, whole)))
        if isinstance(start, str):
            return round(_ALIGNMENTS[start] * max(whole - kept, 0)), kept
        return round(start * whole if start < 1 else start), kept

    (x, across), (y, down) = span(rect[0], rect[2], width), span(rect[1], rect[3], height)
    if x >= width or y >= height:
        raise OptionError(f"rect starts at {x},{y}, outside the image of {width}x{height}")
    return Region(x, y, across, down).clipped(width, height)


def _box(options: Options, fit: str, whole: Pair) -> Pair:
    """A side that is left open follows `ar`, or else the picture."""
    width = _pixels(options.w, whole[0]) * options.dpr
    height = _pixels(options.h, whole[1]) * options.dpr
    ratio = options.ar if fit in ("crop", "fill", "fillmax") else None
    if bool(width) != bool(height):
        ratio = ratio or whole[0] / whole[1]
        return width or height * ratio, height or width / ratio
    bounds = (width, height) if width else whole
    if ratio is None:
        return bounds
    # With no size, padding goes round the whole picture.
    width = (min if width or fit == "crop" else max)(bounds[0], bounds[1] * ratio)
    return width, width / ratio


def _focus(options: Options, pose: _Pose) -> Pair:
    """A focal point is a place in the source, and a side is one of the result."""
    crop = options.crop
    if "focalpoint" in crop:
        return options.fp_x, options.fp_y
    across = 0.5 + (("right" in crop) - ("left" in crop)) / 2
    down = 0.5 + (("bottom" in crop) - ("top" in crop)) / 2
    return pose.undone(across, down)


def _pixels(length: float, whole: float) -> float:
    return length * whole if length <= 1 else length


def _scaled(pair: Pair, factor: float) -> Pair:
    return pair[0] * factor, pair[1] * factor


def _rounded(pair: Pair) -> tuple[int, int]:
    return max(1, geometry.rounded(pair[0])), max(1, geometry.rounded(pair[1]))
