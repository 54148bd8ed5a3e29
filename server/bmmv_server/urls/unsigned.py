"""What a stranger may ask for under `widths` and `only_presets`: a few pictures of each image.

Every number is moved to the nearest of a short list, and every other option is refused.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bmmv.sizes import MAX_REDUCTION, Region, size_reduction
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.framing import rounded
from bmmv_server.drawing.placing import side_of
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.steps.turn import Turn
from bmmv_server.errors import SignatureError
from bmmv_server.settings import Settings
from bmmv_server.urls.iiif.information import TILE_SIDE
from bmmv_server.urls.images import PreviewOptions
from bmmv_server.urls.imgix.abbreviations import spelt_out
from bmmv_server.urls.imgix.options import IMGIX, Options
from bmmv_server.urls.parser import Pairs

_QUALITIES = (40, 60, 75, 90)
_WIDE_SHAPES = (5 / 4, 4 / 3, 3 / 2, 16 / 9, 2)
_SHAPES = (1, *_WIDE_SHAPES, *(1 / shape for shape in _WIDE_SHAPES), 1.91, 21 / 9, 3, 4)
_MOST_DPR = 3

_OUTPUT = {"fm", "auto", "dl"}
_SIZES = {"w", "h", "dpr", "ar", "q", "fit", "crop"}
_PADDING_FITS = ("fill", "fillmax")
_SHAPING_FITS = ("crop", "min", *_PADDING_FITS)
_FITS = {*_SHAPING_FITS, "clip", "max", "inside", "cover", "outside"}
_ENLARGING_FITS = (None, "clip", "crop", "fill")
_FOR_THE_ELEMENT = {("fm", "bmmv"), ("fm", "json")}
_AT_IMAGES = {"size", "have", "width", "height", "dpr", "fit", "quality"}


class Limits:
    def __init__(self, settings: Settings) -> None:
        self._widths = () if settings.only_presets else settings.widths
        """Empty where only presets are allowed."""
        self._cap = settings.widths[-1:]

    def check_imgix(self, pairs: Pairs, has_preset: bool) -> None:
        """`pairs` are the URL's own."""
        allowed = _OUTPUT | ({"dpr"} if has_preset else _SIZES) if self._widths else set()
        for name, text in _meant(pairs):
            if name in allowed and not _is_usual(name, text.lower()):
                raise self._refusal(f"{name}={text}")
            if name not in allowed and (name, text) not in _FOR_THE_ELEMENT:
                raise self._refusal(f"{name} beside a preset" if has_preset else name)

    def beside_preset(self, pairs: Pairs) -> list[tuple[str, str]]:
        def whole(text: str) -> str:
            return str(min(math.ceil(IMGIX.options["dpr"].parse(text, "dpr")), _MOST_DPR))

        return [(name, whole(text) if name == "dpr" else text) for name, text in _meant(pairs)]

    def imgix(self, options: Options, facts: Facts) -> Options:
        sides = zip((options.w, options.h), (facts.width, facts.height), strict=True)
        asked = [side_of(side, whole) * options.dpr for side, whole in sides]
        stated = options.ar or (all(asked) and asked[0] / asked[1])
        shape = stated if options.fit in _SHAPING_FITS else 0
        width, height = self._box(asked, shape, options.fit, facts)
        enlarges = any(asked) and options.fit in _ENLARGING_FITS
        fit = options.fit if height else None if enlarges else "max"
        options = options._replace(w=width, h=height, dpr=1, ar=None, fit=fit if width else None)
        return options._replace(q=None if options.q is None else _nearest(options.q, _QUALITIES))

    def check_images(self, values: Mapping[str, Any]) -> None:
        for name in values.keys() - (_AT_IMAGES if self._widths else ()):
            raise self._refusal(name)

    def preview(self, options: PreviewOptions, facts: Facts) -> PreviewOptions:
        if options.quality:
            options = options._replace(quality=int(_nearest(options.quality, _QUALITIES)))
        if options.size and self._is_within(facts, size_reduction(options.size)):
            return options
        asked = [options.width * options.dpr, options.height * options.dpr]
        shape = asked[0] / asked[1] if options.fit == "cover" else 0
        width, height = self._box(asked, shape, options.fit, facts)
        fit = "cover" if height else "inside"
        return options._replace(size=None, width=width, height=height, dpr=1, fit=fit)

    def check_iiif(self, recipe: Recipe, facts: Facts) -> None:
        """Only the tiles and sizes that `info.json` lists."""
        whole = Region(0, 0, facts.width, facts.height)
        for reduction in range(MAX_REDUCTION + 1) if self._widths else ():
            side, (x, y, _, _) = TILE_SIDE << reduction, recipe.region
            tile = Region(x - x % side, y - y % side, side, side).clipped(*whole[2:])
            is_size = recipe.region == whole and self._is_within(facts, reduction)
            sides = zip(recipe.region.reduced(reduction)[2:], recipe.result_size, strict=True)
            is_scaled_so = all(abs(listed - asked) <= 1 for listed, asked in sides)
            if (is_size or recipe.region == tile) and is_scaled_so and recipe.steps == (Turn(),):
                return
        raise self._refusal("an IIIF picture that is no tile or size of info.json")

    def _box(
        self, asked: Sequence[float], shape: float, fit: str | None, facts: Facts
    ) -> tuple[int, int]:
        """The width, or 0 for the image's own; and the height of a crop to `shape`, or 0."""
        own = facts.width / facts.height
        shape = shape and _nearest(shape, (own, *_SHAPES))
        widths = [width for width in (asked[0], asked[1] * (shape or own)) if width]
        if not (widths or shape) and self._is_within(facts, 0):
            return 0, 0
        unscaled = _unscaled_width(shape or own, fit, facts)
        if shape or not widths:
            wanted = rounded(widths[0]) if widths else unscaled
        else:
            wanted = rounded(max(widths) if fit == "outside" else min(widths))
        width = next((each for each in self._widths if each >= wanted), *self._cap)
        if wanted <= unscaled:  # Rounding up is no reason to enlarge.
            width = min(width, unscaled)
        return width, max(2, rounded(width / shape)) if shape else 0

    def _is_within(self, facts: Facts, reduction: int) -> bool:
        return all(facts.width >> reduction <= cap for cap in self._cap)

    def _refusal(self, what: str) -> SignatureError:
        setting = "BMMV_WIDTHS" if self._widths else "BMMV_ONLY_PRESETS"
        return SignatureError(
            f"this server does not allow {what} in an unsigned URL ({setting}); "
            "use a preset, or sign the URL"
        )


def _unscaled_width(shape: float, fit: str | None, facts: Facts) -> int:
    """Of a result of this shape that has the image's own pixels. In a URL, 1 would mean all."""
    width = (max if fit in _PADDING_FITS else min)(facts.width, facts.height * shape)
    return max(2, math.floor(width + 1e-9))


def _meant(pairs: Pairs) -> list[tuple[str, str]]:
    """Without cache busters such as `t=1712345`."""
    return spelt_out(IMGIX.canonical(pairs))


def _is_usual(name: str, text: str) -> bool:
    if name == "crop":
        return len(set(text.split(",")) - {"faces"}) <= 1
    return name != "fit" or text in _FITS


def _nearest(value: float, choices: Iterable[float]) -> float:
    return min(choices, key=lambda choice: max(choice, value) / max(min(choice, value), 1e-9))
