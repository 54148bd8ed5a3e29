"""From imgix's options and an image to a recipe."""

from collections.abc import Collection

from bmmv.errors import OptionError
from bmmv.sizes import Region
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.framing import framed
from bmmv_server.drawing.limits import can_animate, checked
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.step import Frame
from bmmv_server.drawing.steps.background import Background
from bmmv_server.drawing.steps.smart_crop import SmartCrop
from bmmv_server.drawing.steps.turn import EXIF_TURNS
from bmmv_server.urls.imgix.options import ORIENTATIONS, Options
from bmmv_server.urls.imgix.output import with_output

MAX_SIDE = 8192
_ALIGNMENTS = {"left": 0, "top": 0, "center": 0.5, "middle": 0.5, "right": 1, "bottom": 1}


def recipe_for(options: Options, facts: Facts, accepted: Collection[str] = ()) -> Recipe:
    """`accepted` holds the formats that the request's Accept header names."""
    if facts.original_format == "svg" and options.fm is None:
        whole = Region(0, 0, facts.width, facts.height)
        return Recipe(whole, facts.width, facts.height, "svg", max_bytes=options.max_bytes)
    region = _rect(options.rect, facts.width, facts.height)
    frame = _frame(options, facts, region)
    seeks = frame.fit in ("crop", "min") and "focalpoint" not in options.crop
    measures = [name for name in ("entropy", "edges") if name in options.crop and seeks]
    recipe = framed(region, frame, tuple(map(SmartCrop, measures[:1])))
    animated = can_animate(facts) and options.frame is None
    recipe = recipe._replace(steps=recipe.steps + options.steps, animated=animated)
    return checked(with_output(recipe, options, facts, accepted), facts)


def _frame(options: Options, facts: Facts, region: Region) -> Frame:
    # The element scales a rendition itself, so enlarging one only adds bytes.
    fit = options.fit or ("max" if options.fm == "bmmv" else "clip")
    turn, crop = EXIF_TURNS[ORIENTATIONS[options.orient]].flipped(options.flip), options.crop
    width, height = turn.sides(region[2:])
    # A focal point is a place in the source, and a side is one of the result.
    across = 0.5 + (("right" in crop) - ("left" in crop)) / 2
    down = 0.5 + (("bottom" in crop) - ("top" in crop)) / 2
    clear_or_white = 255, 255, 255, 0 if facts.has_alpha else 255
    background = next((step.bg for step in options.steps if isinstance(step, Background)), None)
    return Frame(
        _pixels(options.w, width) * options.dpr,
        _pixels(options.h, height) * options.dpr,
        fit,
        options.ar if fit in ("crop", "fill", "fillmax") else None,
        (options.fp_x, options.fp_y) if "focalpoint" in crop else turn.undone(across, down),
        options.fp_z if "focalpoint" in crop else 1,
        turn.mirror,
        turn.turns,
        options.fill_color or background or clear_or_white,
        MAX_SIDE,
    )


def _rect(rect: tuple[float | str, ...], width: int, height: int) -> Region:
    if not rect:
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


def _pixels(length: float, whole: float) -> float:
    return length * whole if length <= 1 else length
