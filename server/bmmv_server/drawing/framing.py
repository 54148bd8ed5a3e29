"""The one framer: which part of a region a frame shows, and at what size."""

import math

from bmmv.errors import OptionError
from bmmv.sizes import Region
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.step import Finder, Frame, Pair, Size, Step
from bmmv_server.drawing.steps.canvas import Canvas
from bmmv_server.drawing.steps.pad import Pad
from bmmv_server.drawing.steps.rotate import Rotate, bounds
from bmmv_server.drawing.steps.turn import Turn

FRAMING_STEPS = (Turn, Rotate, Canvas, Pad)
_FILL_THE_BOX = ("scale", "crop", "min")


def framed(region: Region, frame: Frame, finders: tuple[Finder, ...] = ()) -> Recipe:
    """The geometry of a recipe, as a PNG."""
    turn, fit = Turn(frame.mirror, frame.turns), frame.fit
    steps: list[Step] = [turn] if turn != Turn() else []
    whole: Pair = region.width, region.height
    if frame.pivots and fit not in _FILL_THE_BOX:
        whole = bounds(whole, frame.angle)
    shown_box = _padded_box(frame, turn.sides(whole))
    box = turn.sides(shown_box)
    scales = box[0] / whole[0], box[1] / whole[1]
    if fit == "scale":
        size = box
    elif fit == "outside":
        size = _times(whole, min(max(scales), 1))
    elif fit in ("crop", "min"):
        window = _times(box, 1 / (max(scales) * frame.zoom))
        size = window if fit == "min" and window[0] < box[0] else box
        region = region if finders else window_in(region, _pixels(window), frame.focus)
    else:
        size = _times(whole, min(*scales, 1 if fit in ("max", "fillmax") else math.inf))
    is_letterboxed = fit in ("fill", "fillmax") and _pixels(size) != _pixels(box)
    if frame.angle:
        rotate = Rotate(frame.angle, *turn.sides(_pixels(size)), frame.pivots)
        steps.append(rotate)
        # Scaled to the size at which it is rotated, so that the rotation does not enlarge it.
        shape = size if fit in _FILL_THE_BOX else (region.width, region.height)
        zoom = rotate.zoom(turn.sides(shape), turn.sides(size))
        size = _times(shape, min(zoom, max(region.width / shape[0], size[0] / shape[0])))
    if is_letterboxed:
        steps.append(Canvas(*_pixels(shown_box), frame.fill, frame.fill_with))
    if any(frame.pad):
        steps.append(Pad(*frame.pad, frame.background))
    recipe = Recipe(region, *_pixels(size), "png", tuple(steps))
    if finders:
        recipe = recipe._replace(finders=finders, frame=frame)
    return recipe.within(frame.longest) if frame.longest else recipe


def rounded(value: float) -> int:
    """Halves go up, as in a browser's Math.round, even after a division has nicked them."""
    return math.floor(value + 0.5 + 1e-9)


def _padded_box(frame: Frame, whole: Pair) -> Pair:
    """The room for the picture itself. Padding is taken from the sides that a URL gives."""
    left, top, right, bottom = frame.pad
    if not (any(frame.pad) and (frame.width or frame.height)):
        return _bounded_box(frame, whole)
    if frame.ratio:
        width, height = _bounded_box(frame, whole)
        frame = frame._replace(width=width, height=height, ratio=None, least=(0, 0), most=(0, 0))
    width = frame.width and frame.width - left - right
    height = frame.height and frame.height - top - bottom
    if (frame.width and width < 1) or (frame.height and height < 1):
        raise OptionError("pad leaves no room for the picture; it must be under half of w and of h")
    return _bounded_box(frame._replace(width=width, height=height), whole)


def _bounded_box(frame: Frame, whole: Pair) -> Pair:
    if not any(frame.least + frame.most):
        return _box(frame, whole)

    def bounded(length: float, axis: int) -> float:
        return max(min(length, frame.most[axis] or math.inf), frame.least[axis])

    width, height = frame.width, frame.height
    if not (width or height):
        width, height = _box(frame, whole)
        width, height = (width, 0) if bounded(width, 0) != width else (0, height)
    given = frame._replace(width=width and bounded(width, 0), height=height and bounded(height, 1))
    width, height = _box(given, whole)
    return bounded(width, 0), bounded(height, 1)


def _box(frame: Frame, whole: Pair) -> Pair:
    """A side that is left open follows the ratio, or else the picture."""
    width, height, ratio = frame.width, frame.height, frame.ratio
    if bool(width) != bool(height):
        ratio = ratio or whole[0] / whole[1]
        return width or height * ratio, height or width / ratio
    room = (width, height) if width else whole
    if ratio is None:
        return room
    # With no size, padding goes round the whole picture.
    width = (min if width or frame.fit == "crop" else max)(room[0], room[1] * ratio)
    return width, width / ratio


def window_in(region: Region, size: Size, focus: Pair) -> Region:
    """The part of this size whose centre is nearest the focus."""

    def start(fraction: float, whole: int, kept: int) -> int:
        return min(max(math.floor(fraction * whole - kept / 2), 0), whole - kept)

    x, y = start(focus[0], region.width, size[0]), start(focus[1], region.height, size[1])
    return Region(region.x + x, region.y + y, *size)


def _times(pair: Pair, factor: float) -> Pair:
    return pair[0] * factor, pair[1] * factor


def _pixels(pair: Pair) -> Size:
    return max(1, rounded(pair[0])), max(1, rounded(pair[1]))
