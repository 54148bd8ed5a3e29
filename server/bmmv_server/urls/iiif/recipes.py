"""From the four parts of a IIIF address to a recipe."""

import math
import re

from bmmv.sizes import Region
from bmmv_server.drawing.framing import framed, rounded
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.step import Frame
from bmmv_server.drawing.steps.tone import Tone
from bmmv_server.drawing.steps.turn import Turn
from bmmv_server.errors import BadRequestError

MAX_SIDE = 16_383
"""The most that WebP holds."""
MAX_AREA = 40_000_000
FORMATS = {"jpg": "jpeg", "png": "png", "webp": "webp", "avif": "avif", "jxl": "jxl", "gif": "gif"}
TONES = {"default": (), "color": (), "gray": (Tone(),), "bitonal": (Tone(bitonal=True),)}

_WHOLE, _DECIMAL = "([0-9]{1,9})", r"([0-9]{1,9}(?:\.[0-9]{1,20})?|\.[0-9]{1,20})"


def recipe_for(
    image: tuple[int, int], region: str, size: str, rotation: str, quality: str, ending: str
) -> Recipe:
    """`image` is the width and height of the whole."""
    if quality not in TONES:
        raise BadRequestError(f"the quality is one of {', '.join(TONES)}, not {quality!r}")
    if ending not in FORMATS:
        raise BadRequestError(f"the format is one of {', '.join(FORMATS)}, not {ending!r}")
    part = _region(region, *image)
    width, height = _size(size, part.width, part.height)
    turn = Turn(rotation.startswith("!"), _turns(rotation.removeprefix("!")) % 4)
    return Recipe(part, width, height, FORMATS[ending], (turn, *TONES[quality]), tiled=True)


def largest_scale(width: int, height: int) -> float:
    return min(MAX_SIDE / max(width, height), math.sqrt(MAX_AREA / (width * height)))


def _region(text: str, width: int, height: int) -> Region:
    if text == "full":
        return Region(0, 0, width, height)
    if text == "square":
        side = min(width, height)
        return Region((width - side) // 2, (height - side) // 2, side, side)
    if found := re.fullmatch(",".join([_WHOLE] * 4), text):
        x, y, across, down = map(int, found.groups())
    elif found := re.fullmatch("pct:" + ",".join([_DECIMAL] * 4), text):
        shares = zip(found.groups(), (width, height) * 2, strict=True)
        x, y, across, down = (rounded(float(share) * side / 100) for share, side in shares)
    else:
        raise BadRequestError(f"the region is full, square, x,y,w,h or pct:x,y,w,h, not {text!r}")
    if not (across and down) or x >= width or y >= height:
        raise BadRequestError(f"the region {text} holds no pixel of this {width}x{height} image")
    return Region(x, y, across, down).clipped(width, height)


def _size(text: str, width: int, height: int) -> tuple[int, int]:
    enlarges, form = text.startswith("^"), text.removeprefix("^")
    if form == "max":
        size = _fitted(width, height, math.inf if enlarges else 1)
    elif found := re.fullmatch(f"!{_WHOLE},{_WHOLE}", form):
        scale = min(int(found[1]) / width, int(found[2]) / height)
        size = _fitted(width, height, scale)
    elif found := re.fullmatch(f"pct:{_DECIMAL}", form):
        if float(found[1]) > 100 and not enlarges:
            raise _needs_caret(text, width, height)
        size = rounded(width * float(found[1]) / 100), rounded(height * float(found[1]) / 100)
    elif form != "," and (found := re.fullmatch(f"{_WHOLE}?,{_WHOLE}?", form)):
        asked = [int(side) for side in found.groups() if side]
        frame = Frame(int(found[1] or 0), int(found[2] or 0), "scale")
        size = framed(Region(0, 0, width, height), frame).result_size if all(asked) else (0, 0)
    else:
        raise BadRequestError(
            "the size is 'max', 'w,', ',h', 'w,h', '!w,h' or 'pct:n', with ^ first to enlarge, "
            f"not {text!r}"
        )
    if min(size) < 1:
        raise BadRequestError(f"the size {text} is less than a pixel wide or high")
    if (size[0] > width or size[1] > height) and not enlarges:
        raise _needs_caret(text, width, height)
    if max(size) > MAX_SIDE or size[0] * size[1] > MAX_AREA:
        raise BadRequestError(
            f"a picture has at most {MAX_SIDE:,} pixels a side and {MAX_AREA:,} in all, and this "
            f"one is {size[0]}x{size[1]}; ask for max, or for a smaller size"
        )
    return size


def _fitted(width: int, height: int, scale: float) -> tuple[int, int]:
    """At that scale, or else as large as the limits allow."""
    if scale == 0:
        return 0, 0
    scale = min(scale, largest_scale(width, height))
    across, down = (max(1, rounded(side * scale)) for side in (width, height))
    if across * down > MAX_AREA:
        return math.floor(width * scale), math.floor(height * scale)
    return across, down


def _needs_caret(text: str, width: int, height: int) -> BadRequestError:
    return BadRequestError(f"the size {text} enlarges a region of {width}x{height}; write ^{text}")


def _turns(text: str) -> int:
    if not re.fullmatch(_DECIMAL, text) or float(text) not in (0, 90, 180, 270, 360):
        raise BadRequestError(
            f"the rotation is 0, 90, 180 or 270, with ! first to mirror, not {text!r}"
        )
    return int(float(text)) // 90
