"""A comparison's figures as text, the same in the terminal and on the page."""

import math
from collections.abc import Callable
from typing import NamedTuple

from bmmv.compare.measure import Comparison, Outcome, Trial


class Metric(NamedTuple):
    name: str
    of: Callable[[Trial], float]
    spelling: str

    def text(self, trial: Trial) -> str:
        value = self.of(trial)
        return "exact" if math.isinf(value) else self.spelling.format(value)


METRICS = (
    Metric("PSNR", lambda trial: trial.psnr, "{:.2f}"),
    Metric("SSIM", lambda trial: trial.ssim, "{:.3f}"),
)
METHOD = (
    "The two bmmv rows are prefixes of one file each. Every other file is encoded for its budget; "
    "a format with a quality setting gets the highest that fits. PSNR, in dB, counts every error "
    "alike, SSIM follows the eye more closely, and higher is better in both."
)


def budget_heading(comparison: Comparison, budget: int) -> tuple[str, str]:
    return f"{budget:,} bytes", f"{comparison.rate(budget):,.2f} bits/px"


def scores_text(outcome: Outcome) -> str:
    if isinstance(outcome, Trial):
        return " / ".join(metric.text(outcome) for metric in METRICS)
    return "–"
