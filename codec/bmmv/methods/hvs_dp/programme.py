"""The dynamic programme that picks a step for each position."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from bmmv.methods.paper_tools.arrays import Floats, Integers

_RATE_UNITS = 2048  # the target is divided into this many, and rates are rounded to them


def table_for(bits: Floats, errors: Floats, target_bits: float) -> Integers:
    """For costs as (positions, choices), the choices with the least error at a target rate."""
    rates = np.rint(bits * (_RATE_UNITS / target_bits)).clip(0, _RATE_UNITS + 1)
    return least_distortion(rates.astype(np.int32), errors, _RATE_UNITS)


def least_distortion(rates: Integers, errors: Floats, budget: int) -> Integers:
    """One choice for each position, with the least error whose rates sum to `budget` or less.

    Every position must have a choice of rate 0.
    """
    least = np.zeros(budget + 1)  # for each rate, over the positions so far
    choices = np.empty((len(rates), budget + 1), np.int32)
    for position, (rate, error) in enumerate(zip(rates, errors, strict=True)):
        worthwhile = _worthwhile(rate, error, budget)
        shifted = sliding_window_view(np.append(np.full(budget, np.inf), least), budget + 1)
        totals = shifted[budget - rate[worthwhile]] + error[worthwhile, None]
        choices[position] = worthwhile[totals.argmin(axis=0)]
        least = totals.min(axis=0)

    table = np.empty(len(rates), np.int32)
    for position in reversed(range(len(rates))):
        table[position] = choices[position, budget]
        budget -= rates[position, table[position]]
    return table


def rate_at_slope(bits: Floats, errors: Floats, error_per_bit: float) -> float:
    """The target at which one more bit would remove this much error."""
    best = (errors + error_per_bit * bits).argmin(axis=1)
    return float(bits[np.arange(len(bits)), best].sum())


def _worthwhile(rate: Integers, error: Floats, budget: int) -> NDArray[np.intp]:
    """The choices that fit, and have less error than every cheaper one."""
    order = np.lexsort((error, rate))
    best_before = np.append(np.inf, np.minimum.accumulate(error[order])[:-1])
    return order[(error[order] < best_before) & (rate[order] <= budget)]
