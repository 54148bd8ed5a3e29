"""The one framer: which part of a region a frame shows, and at what size."""

import math

from bmmv.sizes import Region
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.step import Finder, Frame, Pair, Size, Step
from bmmv_server.drawing.steps.canvas import Canvas
from bmmv_server.drawing.steps.turn import Turn

FRAMING_STEPS = (Turn, Canvas)


def framed(region: Region, frame: Frame, finders: tuple[Finder, ...] = ()) -> Recipe:
    """The geometry of a recipe, as a PNG."""
    turn, fit = Turn(frame.mirror, frame.turns), frame.fit
    steps: list[Step] = [turn] if turn != Turn() else []
    whole: Pair = region.width, region.height
    shown_box = _box(frame, turn.sides(whole))
    box = turn.sides(shown_box)
    scales = box[0] / whole[0], box[1] / whole[1]
    if fit == "scale":
        size = box
    elif fit == "outside":
        size = _times(whole, min(max(scales), 1))
    elif fit in ("crop", "min"):
        window = _times(box, 1 / (max(scales) * frame.zoom))
        size = window if fit == "min" and window[0] < box[0] else box
        region = region if finders else _window(region, _pixels(window), frame.focus)
    else:
        size = _times(whole, min(*scales, 1 if fit in ("max", "fillmax") else math.inf))
        if fit in ("fill", "fillmax") and _pixels(size) != _pixels(box):
            steps.append(Canvas(*_pixels(shown_box), frame.fill))
    recipe = Recipe(
        region, *_pixels(size), "png", tuple(steps), 1, finders, frame if finders else None
    )
    return recipe.within(frame.longest) if frame.longest else recipe


def rounded(value: float) -> int:
    """Halves go up, as in a browser's Math.round, even after a division has nicked them."""
    return math.floor(value + 0.5 + 1e-9)


def _box(frame: Frame, whole: Pair) -> Pair:
    """A side that is left open follows the ratio, or else the picture."""
    width, height, ratio = frame.width, frame.height, frame.ratio
    if bool(width) != bool(height):
        ratio = ratio or whole[0] / whole[1]
        return width or height * ratio, height or width / ratio
    bounds = (width, height) if width else whole
    if ratio is None:
        return bounds
    # With no size, padding goes round the whole picture.
    width = (min if width or frame.fit == "crop" else max)(bounds[0], bounds[1] * ratio)
    return width, width / ratio


def _window(region: Region, size: Size, focus: Pair) -> Region:
    """The part of this size whose centre is nearest the focus."""

    def start(fraction: float, whole: int, kept: int) -> int:
        return min(max(math.floor(fraction * whole - kept / 2), 0), whole - kept)

    x, y = start(focus[0], region.width, size[0]), start(focus[1], region.height, size[1])
    return Region(region.x + x, region.y + y, *size)


def _times(pair: Pair, factor: float) -> Pair:
    return pair[0] * factor, pair[1] * factor


def _pixels(pair: Pair) -> Size:
    return max(1, rounded(pair[0])), max(1, rounded(pair[1]))
