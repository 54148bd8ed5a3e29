"""Codes a picture with the sharp layer, to a quality or to a budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bmmv.methods import default
from bmmv.methods.default.cover import Cover
from bmmv.methods.default.quality import DEFAULT_QUALITY
from bmmv.methods.interface import Coded, Pixels
from bmmv.options import EncodeOptions
from bmmv.sharp.classifier import Mask
from bmmv.sharp.file_order import data_length, shortened, stack
from bmmv.sharp.sheets import code_sheets

# A step is the distance between the palette's colours, in quarters of a sample.
# At each quality's step, the tuning pictures reach about that SSIMULACRA 2 score or more.
_QUALITIES = (1, 50, 70, 80, 90, 95, 99, 100)
_STEPS = (500, 240, 160, 110, 50, 24, 6, 0)
# A budget may go further, as far as the core's prices fit in 32 bits.
_COARSEST_STEP = 1400

# The thumbnail's bytes over the sheets': what it may take to be finished, and to show well.
_THUMBNAIL_SHARE, _MOST_THUMBNAIL_SHARE = 0.08, 0.24
# With these bytes for the header and framing, the thumbnail shows within a fifth of the file.
_HEADER_BYTES = 64
# Beside photos, whose planes go on to the end, the thumbnail is held to this step instead.
_THUMBNAIL_STEP = 32

_MOST_TRIALS, _NEAR_ENOUGH = 6, 0.97
_USUAL_SLOPE = -0.6
"""Of the logarithm of the bytes over that of the step."""


@dataclass
class SharpEncoder:
    """`photos` marks the blocks that the levels draw. Under the others they hold a thumbnail."""

    pixels: Pixels
    photos: Mask
    options: EncodeOptions
    threads: int | None

    def encode(self, file_length: Callable[[Coded], int]) -> Coded | None:
        """None if even the coarsest sheets pass `max_bytes`."""
        options = self.options
        unlimited = options.lossless or (options.quality is None and options.max_bytes is not None)
        quality = 100 if unlimited else options.quality or DEFAULT_QUALITY
        step = round(float(np.interp(quality, _QUALITIES, _STEPS)))
        if options.max_bytes is None:
            return self._stack(self._sheets(step), quality)
        return self._fit(options.max_bytes, step, quality, file_length)

    def _fit(
        self, budget: int, finest: int, best_quality: int, file_length: Callable[[Coded], int]
    ) -> Coded | None:
        """Searches between a step that is too fine and one that fits."""
        too_fine, fits, best = finest - 1, _COARSEST_STEP + 1, None
        step = finest or _STEPS[3]
        slope, last = _USUAL_SLOPE, None
        for _ in range(_MOST_TRIALS):
            sheets = self._sheets(step)
            quality = min(
                round(float(np.interp(step, _STEPS[::-1], _QUALITIES[::-1]))), best_quality
            )
            encoded = self._stack(sheets, quality)
            length = file_length(encoded)
            if length > budget:
                too_fine = step
            else:
                fits, best = step, encoded
            if fits - too_fine <= 1 or _NEAR_ENOUGH * budget <= length <= budget:
                break
            here = math.log(step + 1), math.log(length)
            if last:
                slope = min((here[1] - last[1]) / (here[0] - last[0]), -0.1)
            aim = math.log(budget * (1 + _NEAR_ENOUGH) / 2)
            guess = math.exp(min(here[0] + (aim - here[1]) / slope, 10)) - 1
            step, last = min(max(round(guess), too_fine + 1), fits - 1), here
        return best

    def _sheets(self, step: int) -> dict[int, bytes]:
        return code_sheets(self.pixels, self.photos, step, self.threads)

    def _stack(self, sheets: dict[int, bytes], quality: int) -> Coded:
        lossless = self.options.lossless
        if self.photos.any():
            return stack(self._levels(quality, _THUMBNAIL_STEP), sheets, lossless)
        thumbnail, sheet_bytes = self._thumbnail, sum(map(len, sheets.values()))
        length = min(
            thumbnail.ends[0], max(int(_MOST_THUMBNAIL_SHARE * sheet_bytes) - _HEADER_BYTES, 0)
        )
        if not lossless:
            length = max(length, int(_THUMBNAIL_SHARE * sheet_bytes))
        length = min(length, data_length(thumbnail.chunks))
        return stack(replace(shortened(thumbnail, length), finished=[length] * 4), sheets, lossless)

    @cached_property
    def _thumbnail(self) -> Coded:
        return self._levels(95, 0)

    def _levels(self, quality: int, least_step: float) -> Coded:
        options = self.options
        if not options.lossless:
            options = replace(options, quality=quality, max_bytes=None)
        cover = Cover(self.photos, least_step)
        return default.encode(self.pixels, options, self.threads, cover=cover, thrift=True)
