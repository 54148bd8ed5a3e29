"""From imgix's options and an image to a recipe."""

from collections.abc import Collection

from bmmv.errors import OptionError
from bmmv.sizes import Region
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.framing import framed, rounded
from bmmv_server.drawing.limits import can_animate, checked
from bmmv_server.drawing.placing import ACROSS, DOWN, side_of
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.step import CLEAR, WHITE, Finder, Frame
from bmmv_server.drawing.steps.background import Background
from bmmv_server.drawing.steps.faces import FaceArea, FaceCrop
from bmmv_server.drawing.steps.smart_crop import SmartCrop
from bmmv_server.drawing.steps.turn import EXIF_TURNS, FLIPS, Turn
from bmmv_server.options import MAX_LENGTH
from bmmv_server.urls.imgix.options import ORIENTATIONS, Options
from bmmv_server.urls.imgix.output import with_output


def recipe_for(options: Options, facts: Facts, accepted: Collection[str] = ()) -> Recipe:
    """`accepted` holds the formats that the request's Accept header names."""
    if facts.original_format == "svg" and not (options.fm or options.palette):
        whole = Region(0, 0, facts.width, facts.height)
        return Recipe(whole, facts.width, facts.height, "svg", max_bytes=options.max_bytes)
    page = _page(options, facts)
    if facts.pages:
        facts = facts._replace(width=facts.pages[page - 1][0], height=facts.pages[page - 1][1])
    region = _rect(options.rect, facts.width, facts.height)
    frame = _frame(options, facts, region)
    recipe = framed(region, frame, options.finders + _finders(options, frame))
    animated = can_animate(facts) and options.frame is None
    recipe = recipe._replace(steps=recipe.steps + options.steps, animated=animated, page=page)
    return checked(with_output(recipe, options, facts, accepted), facts)


def _page(options: Options, facts: Facts) -> int:
    """Or frame. A still picture ignores both, so that one URL suits every kind of file."""
    if facts.original_format in ("pdf", "tiff"):
        name, asked, last = "page", options.page, len(facts.pages) or 1
    elif facts.frames > 1:
        name, asked, last = "frame", options.frame or 1, facts.frames if can_animate(facts) else 1
    else:
        return 1
    if asked > last:
        raise OptionError(f"{name} must be from 1 to {last} for this file, not {asked}")
    return asked


def _finders(options: Options, frame: Frame) -> tuple[Finder, ...]:
    """Each overrides those before it, if it finds what it looks for."""
    finders: list[Finder] = []
    if frame.fit in ("crop", "min") and "focalpoint" not in options.crop:
        finders += [SmartCrop(name) for name in ("entropy", "edges") if name in options.crop][:1]
        finders += [FaceCrop()] if "faces" in options.crop else []
    if (options.fit or "").startswith("facearea"):
        finders.append(FaceArea(options.facepad, options.faceindex))
    return tuple(finders)


def _frame(options: Options, facts: Facts, region: Region) -> Frame:
    # The element scales a rendition itself, so enlarging one only adds bytes.
    usual = "max" if options.fm == "bmmv" and not facts.is_document else "clip"
    fit = (options.fit or usual).rpartition(",")[2]
    turn, angle = _turn_and_angle(options, facts)
    (width, height), crop, dpr = turn.sides(region[2:]), options.crop, options.dpr
    # A focal point is a place in the source, and a side is one of the result.
    across = 0.5 + (("right" in crop) - ("left" in crop)) / 2
    down = 0.5 + (("bottom" in crop) - ("top" in crop)) / 2
    background = next((step.bg for step in options.steps if isinstance(step, Background)), None)
    left, top, right, bottom = (
        rounded((options.pad if side is None else side) * dpr)
        for side in (options.pad_left, options.pad_top, options.pad_right, options.pad_bottom)
    )
    fill = options.fill_color or background or (CLEAR if facts.has_alpha else WHITE)
    frame = Frame(
        width=side_of(options.w, width) * dpr,
        height=side_of(options.h, height) * dpr,
        fit={"clamp": "fill", "facearea": "crop"}.get(fit, fit),
        ratio=options.ar if fit in ("crop", "facearea", "fill", "fillmax", "clamp") else None,
        focus=(options.fp_x, options.fp_y) if "focalpoint" in crop else turn.undone(across, down),
        zoom=options.fp_z if "focalpoint" in crop else 1,
        mirror=turn.mirror,
        turns=turn.turns,
        fill=fill,
        fill_with="clamp" if fit == "clamp" else options.fill,
        longest=MAX_LENGTH,
        angle=angle,
        pivots=bool(angle) and options.rot_type == "pivot",
        pad=(left, top, right, bottom),
        background=background or (fill if fit in ("fill", "fillmax") else CLEAR),
    )
    if fit != "crop":
        return frame
    least = options.min_w * dpr, options.min_h * dpr
    return frame._replace(least=least, most=(options.max_w * dpr, options.max_h * dpr))


def _turn_and_angle(options: Options, facts: Facts) -> tuple[Turn, float]:
    """A rotation that is a mere turn is made as one, which keeps every pixel exactly."""
    turn, angle = FLIPS[options.flip], options.rot % 360
    if options.orient is not None:
        as_stored = EXIF_TURNS[facts.orientation].inverse()
        turn = as_stored.then(EXIF_TURNS[ORIENTATIONS[options.orient]]).then(turn)
    if angle % (90 if options.rot_type == "pivot" else 180):
        return turn, angle
    return turn.then(Turn(False, -int(angle // 90))), 0


def _rect(rect: tuple[float | str, ...], width: int, height: int) -> Region:
    if not rect:
        return Region(0, 0, width, height)

    def span(start: float | str, length: float | str, whole: int) -> tuple[int, int]:
        kept = whole if isinstance(length, str) else max(1, round(side_of(length, whole)))
        if isinstance(start, str):
            return round((ACROSS | DOWN)[start] * max(whole - kept, 0)), kept
        return round(start * whole if start < 1 else start), kept

    (x, across), (y, down) = span(rect[0], rect[2], width), span(rect[1], rect[3], height)
    if x >= width or y >= height:
        raise OptionError(f"rect starts at {x},{y}, outside the image of {width}x{height}")
    return Region(x, y, across, down).clipped(width, height)
