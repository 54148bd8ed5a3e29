"""The best picture within a number of bytes: first lower the quality, then drop pixels."""

import math
from collections.abc import Callable
from functools import cache

from bmmv.errors import BudgetError

_FULL_ENOUGH = 0.96
_GUESSED_BITS_PER_PIXEL = 0.5


def best_within(
    budget: int,
    write: Callable[[int, int], bytes],
    sides: range,
    qualities: range,
    knee: int,
    pixels: int,
) -> bytes:
    """`write` takes a long side and a quality. `pixels` is their count at the longest side."""
    written = cache(write)
    full, least = sides[-1], written(sides[0], qualities[0])
    guess = likely_side(budget, full, pixels)
    # Without loss, a drawing is often smaller at its own size than at any other.
    if (guess == full or len(qualities) == 1) and len(written(full, qualities[-1])) <= budget:
        return written(full, qualities[-1])
    if len(least) > budget:
        raise BudgetError(budget, len(least))
    side = largest_within(budget, lambda side: len(written(side, knee)), sides, guess) or sides[0]
    quality = largest_within(budget, lambda quality: len(written(side, quality)), qualities, knee)
    return written(side, quality) if quality else least


def likely_side(budget: int, long_side: int, pixels: int) -> int:
    """Where the search starts, for a picture of so many pixels at that long side."""
    scale = math.sqrt(budget * 8 / _GUESSED_BITS_PER_PIXEL / pixels)
    return max(1, round(long_side * min(scale, 1)))


def largest_within(
    budget: int, length: Callable[[int], int], values: range, guess: int
) -> int | None:
    """About the largest value whose length fits, or None. Lengths mostly grow with values."""
    fits, fails = values[0] - 1, values[-1] + 1
    value, previous = guess, None
    for step in range(64):
        value = min(max(value, fits + 1), fails - 1)
        if length(value) <= budget:
            fits = value
            if length(value) >= budget * _FULL_ENOUGH:
                break
        else:
            fails = value
        if fails - fits == 1:
            break
        aim = _aim(budget * (1 + _FULL_ENOUGH) / 2, length, value, previous)
        previous = value
        # Lengths jump and level out, so aiming gives way to halving when it does not settle.
        value = aim if step < 5 else (fits + fails) // 2
    return fits if fits in values else None


def _aim(target: float, length: Callable[[int], int], value: int, previous: int | None) -> int:
    """The value that should give `target`, if length is a power of the value."""
    power = 1.4
    if previous is not None:
        power = math.log(length(value) / length(previous)) / math.log(value / previous)
    factor: float = (target / length(value)) ** (1 / min(max(power, 0.3), 3))
    return round(value * min(max(factor, 1 / 8), 4))
