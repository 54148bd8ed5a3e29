"""The interface of the first release, on top of recipes. New code calls `draw`."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import NamedTuple

from bmmv.sizes import MAX_REDUCTION, Region
from bmmv_server.previews.facts import Facts, Inputs, stored_facts
from bmmv_server.previews.formats import FORMATS
from bmmv_server.previews.plan import PreviewOptions, framed, recipe_for
from bmmv_server.previews.recipe import Recipe


class Plan(NamedTuple):
    region: Region
    width: int
    height: int
    reduction: int | None

    def scaled(self, long_side: int) -> "Plan":
        return _plan(Recipe(*self[:3], "png", reduction=self.reduction).within(long_side))

    def source_reduction(self) -> int:
        if self.reduction is not None:
            return self.reduction
        ratio = min(self.region.width // self.width, self.region.height // self.height)
        return min(max(ratio, 1).bit_length() - 1, MAX_REDUCTION)

    def source_pixels(self) -> int:
        source = self.region.reduced(self.source_reduction())
        return source.width * source.height


def plan_preview(options: PreviewOptions, width: int, height: int) -> Plan:
    return _plan(framed(options, width, height))


def choose_format(plan: Plan, formats: Sequence[str]) -> str:
    long_side = max(plan.width, plan.height)
    return next((name for name in formats if long_side <= FORMATS[name].max_side), formats[-1])


def within_format(plan: Plan, options: PreviewOptions, format_name: str) -> Plan:
    whole = options._replace(size=None, width=None, height=None, fit="inside", region=None)
    recipe_for(whole, Facts("", plan.width, plan.height, 3, None, None), [format_name])
    return plan.scaled(FORMATS[format_name].max_side)


def render(data: bytes, plan: Plan, options: PreviewOptions, format_name: str) -> bytes:
    from bmmv_server.previews.draw import draw

    facts = stored_facts(data)
    recipe = framed(options, facts.width, facts.height)
    recipe = recipe._replace(format=format_name, **plan._asdict())
    with NamedTemporaryFile() as file:
        file.write(data)
        file.flush()
        return draw(recipe, facts, Inputs(Path(file.name), None))


def _plan(recipe: Recipe) -> Plan:
    return Plan(recipe.region, recipe.width, recipe.height, recipe.reduction)
