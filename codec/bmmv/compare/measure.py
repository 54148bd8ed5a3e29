"""Runs the contenders at each budget and scores them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bmmv.compare.contenders import Contender, contenders
from bmmv.compare.regions import busiest_region, crop
from bmmv.compare.scores import PSNR, SSIM, Metric
from bmmv.errors import BudgetError, Error, OptionError
from bmmv.methods.interface import Pixels
from bmmv.sizes import Region

MAX_BUDGETS = 8
# Under this, a comparison is one of headers.
_LEAST_BUDGET = 500
# Three across a laptop's screen. Whole pictures, kept exact, would make a page of 50 MB.
_SHOWN_SIDE = 384


@dataclass(frozen=True)
class Trial:
    bytes: int
    scores: dict[Metric, float]
    shown: Pixels


@dataclass(frozen=True)
class Refusal:
    reason: str


Outcome = Trial | Refusal


@dataclass(frozen=True)
class Comparison:
    pixels: Pixels
    budgets: Sequence[int]
    metrics: Sequence[Metric]
    shown: Region
    outcomes: dict[str, list[Outcome]]
    """For each contender, one for each budget."""

    def rate(self, budget: int) -> float:
        """Bits per pixel."""
        height, width, _ = self.pixels.shape
        return float(8 * budget / (width * height))

    def refusals(self) -> list[str]:
        """Each reason once, after the name of the contender that gave it."""
        reasons = (
            f"{name}: {outcome.reason}"
            for name, outcomes in self.outcomes.items()
            for outcome in outcomes
            if isinstance(outcome, Refusal)
        )
        return list(dict.fromkeys(reasons))


def measure(
    pixels: Pixels,
    budgets: Sequence[int] = (),
    metrics: Sequence[Metric] = (PSNR, SSIM),
    progress: Callable[[str, float], None] = lambda name, done: None,
) -> Comparison:
    """Budgets are 0.25, 0.5, 1 and 2 bits per pixel by default, and more for a tiny picture.

    Before each trial, `progress` gets the contender's name and the share of the work done.
    """
    height, width, _ = pixels.shape
    least = max(_LEAST_BUDGET, width * height // 32)
    budgets = sorted(set(budgets)) or [least << step for step in range(4)]
    if len(budgets) > MAX_BUDGETS:
        raise OptionError(f"max_bytes may be given {MAX_BUDGETS} times at most, not {len(budgets)}")
    shown = busiest_region(pixels, _SHOWN_SIDE)
    entrants = contenders(pixels, budgets[-1])
    outcomes: dict[str, list[Outcome]] = {name: [] for name in entrants}
    for row, (name, contender) in enumerate(entrants.items()):
        for column, budget in enumerate(budgets):
            progress(name, (row + column / len(budgets)) / len(entrants))
            outcomes[name].append(_attempt(pixels, contender, budget, metrics, shown))
    return Comparison(pixels, budgets, metrics, shown, outcomes)


def _attempt(
    pixels: Pixels, contender: Contender, budget: int, metrics: Sequence[Metric], shown: Region
) -> Outcome:
    try:
        length, decoded = contender(budget)
    except BudgetError as error:
        return Refusal(f"needs at least {error.least:,} bytes")
    except Error as error:
        return Refusal(str(error))
    scores = {metric: metric.measure(pixels, decoded) for metric in metrics}
    return Trial(length, scores, crop(decoded, shown))
