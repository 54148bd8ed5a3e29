"""A comparison's figures as text, the same in the terminal and on the page."""

from bmmv.compare.measure import Comparison, Outcome, Trial
from bmmv.compare.scores import SSIMULACRA_2


def explanation(comparison: Comparison) -> str:
    text = (
        "The two bmmv rows each show the first bytes of one file. The other rows are encoded "
        "again for each size, at the highest quality that fits. "
        "Higher scores are better; PSNR is in dB. The default tuning aims at SSIMULACRA 2"
    )
    return text + ("." if SSIMULACRA_2 in comparison.metrics else ", which --ssimulacra2 reports.")


def budget_heading(comparison: Comparison, budget: int) -> tuple[str, str]:
    return f"{budget:,} bytes", f"{comparison.rate(budget):,.2f} bits/px"


def scores_text(outcome: Outcome) -> str:
    if isinstance(outcome, Trial):
        return " / ".join(metric.text(score) for metric, score in outcome.scores.items())
    return "–"
