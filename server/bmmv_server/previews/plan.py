"""From the options of a preview to the part of the image that it shows, and its dimensions."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from bmmv.errors import OptionError
from bmmv.sizes import MAX_REDUCTION, Region, size_reduction
from bmmv_server.previews.formats import FORMATS

_PIXELS_PER_BYTE = 400
"""Under a budget, nothing is tried at less than 0.02 bits a pixel, which bounds the memory."""
_ALWAYS_TRIED_PIXELS = 4_000_000


class PreviewOptions(NamedTuple):
    size: str | None = None
    width: int | None = None
    height: int | None = None
    fit: str = "inside"
    region: Region | None = None
    max_bytes: int | None = None
    quality: int | None = None
    shrink: bool = True
    background: tuple[int, int, int] | None = None
    prefix: int | None = None

    def check(self) -> "PreviewOptions":
        if self.size and (self.width or self.height):
            raise OptionError("size conflicts with width and height: give one or the other")
        if self.fit == "cover" and not (self.width and self.height):
            raise OptionError("fit=cover needs both width and height")
        return self


class Plan(NamedTuple):
    region: Region
    """In full-size pixels, and inside the image."""
    width: int
    height: int
    reduction: int | None
    """Set where the preview is one of the image's own sizes, pixel for pixel."""

    def scaled(self, long_side: int) -> "Plan":
        scale = long_side / max(self.width, self.height)
        if scale >= 1:
            return self
        width, height = (max(1, round(side * scale)) for side in (self.width, self.height))
        return Plan(self.region, width, height, None)

    def source_reduction(self) -> int:
        """The smallest size of the image that still has the pixels."""
        if self.reduction is not None:
            return self.reduction
        ratio = min(self.region.width // self.width, self.region.height // self.height)
        return min(max(ratio, 1).bit_length() - 1, MAX_REDUCTION)

    def source_pixels(self) -> int:
        source = self.region.reduced(self.source_reduction())
        return source.width * source.height


def plan_preview(options: PreviewOptions, width: int, height: int) -> Plan:
    """The largest picture that the options allow. It is never enlarged."""
    region = _clip(options.region or Region(0, 0, width, height), width, height)
    if options.width or options.height:
        plan = _in_box(region, options)
    else:
        reduction = size_reduction(options.size or "full")
        plan = Plan(region, *region.reduced(reduction)[2:], reduction)
    if options.max_bytes and options.shrink:
        most = max(_ALWAYS_TRIED_PIXELS, options.max_bytes * _PIXELS_PER_BYTE)
        scale = math.sqrt(most / (plan.width * plan.height))
        return plan.scaled(math.ceil(max(plan.width, plan.height) * min(scale, 1)))
    return plan


def choose_format(plan: Plan, formats: Sequence[str]) -> str:
    """The first that can hold the picture, or else the last."""
    long_side = max(plan.width, plan.height)
    return next((name for name in formats if long_side <= FORMATS[name].max_side), formats[-1])


def within_format(plan: Plan, options: PreviewOptions, format_name: str) -> Plan:
    if format_name == "png" and options.quality:
        raise OptionError("PNG has no quality; leave it out, or ask for .jpg, .webp or .avif")
    limit = FORMATS[format_name].max_side
    if max(plan.width, plan.height) > limit and not (options.max_bytes and options.shrink):
        raise OptionError(
            f"{format_name.upper()} holds at most {limit} pixels a side, and this picture is "
            f"{plan.width}x{plan.height}; ask for a smaller size, a region, or .png"
        )
    return plan.scaled(limit)


def _clip(region: Region, width: int, height: int) -> Region:
    x, y = region.x, region.y
    if x >= width or y >= height:
        raise OptionError(f"region starts at {x},{y}, outside the image of {width}x{height}")
    return Region(x, y, min(region.width, width - x), min(region.height, height - y))


def _in_box(region: Region, options: PreviewOptions) -> Plan:
    box = options.width or region.width, options.height or region.height
    if options.fit == "cover":
        zoom = min(region.width / box[0], region.height / box[1])
        width, height = (max(1, round(side * zoom)) for side in box)
        x, y = region.x + (region.width - width) // 2, region.y + (region.height - height) // 2
        region = Region(x, y, width, height)
        return Plan(region, *(box if zoom >= 1 else (width, height)), None)
    scale = min(box[0] / region.width, box[1] / region.height, 1)
    width, height = (max(1, round(side * scale)) for side in (region.width, region.height))
    return Plan(region, width, height, None)
