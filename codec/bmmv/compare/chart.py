"""Curves of a score against file size, as SVG for the page."""

import math
from collections.abc import Iterator
from html import escape

from bmmv.compare.measure import Comparison, Trial
from bmmv.compare.scores import Metric

_WIDTH, _HEIGHT = 560, 380
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 530, 28, 336


def chart(comparison: Comparison, metric: Metric) -> str:
    """The curve of the n-th contender has the class `series-n`."""
    curves = {
        name: [t for t in outcomes if isinstance(t, Trial) and math.isfinite(t.scores[metric])]
        for name, outcomes in comparison.outcomes.items()
    }
    trials = [trial for curve in curves.values() for trial in curve]
    if not trials:
        return f"<p>There is no {metric.name} curve: each picture is exact or missing.</p>"
    lengths = [trial.bytes for trial in trials] + list(comparison.budgets)
    shortest, longest = min(lengths) / 1.05, max(lengths) * 1.05
    scores = [trial.scores[metric] for trial in trials]
    ticks = _ticks(min(scores), max(scores))

    def x(length: int) -> str:
        share = math.log(length / shortest) / math.log(longest / shortest)
        return f"{_LEFT + share * (_RIGHT - _LEFT):.1f}"

    def y(score: float) -> str:
        return f"{_BOTTOM - (score - ticks[0]) / (ticks[-1] - ticks[0]) * (_BOTTOM - _TOP):.1f}"

    def shapes() -> Iterator[str]:
        yield f'<text class="name" x="{_LEFT}" y="14">{metric.name} by file size in bytes</text>'
        for tick in ticks:
            yield f'<path class="grid" d="M{_LEFT} {y(tick)}H{_RIGHT}"/>'
            yield f'<text class="score" x="{_LEFT - 6}" y="{y(tick)}">{tick:g}</text>'
        for budget in comparison.budgets:
            yield f'<path class="grid" d="M{x(budget)} {_TOP}V{_BOTTOM}"/>'
            yield f'<text class="bytes" x="{x(budget)}" y="{_BOTTOM + 20}">{budget:,}</text>'
        # Backward, so that the first rows lie on top.
        for index, (name, curve) in reversed(list(enumerate(curves.items()))):
            points = [(trial.bytes, trial.scores[metric]) for trial in curve]
            line = " ".join(f"{x(length)},{y(score)}" for length, score in points)
            yield f'<g class="series-{index}"><polyline points="{line}"/>'
            for length, score in points:
                hint = f"<title>{escape(name)}: {metric.text(score)} in {length:,} bytes</title>"
                yield f'<circle cx="{x(length)}" cy="{y(score)}" r="3.5">{hint}</circle>'
            yield "</g>"

    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{metric.name} curves">'
        f"{''.join(shapes())}</svg>"
    )


def _ticks(low: float, high: float) -> list[float]:
    """At least two round values, the first not above `low` and the last not below `high`."""
    rough = max(high - low, 0.005) / 8
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    last = math.ceil(high / step)
    return [index * step for index in range(min(math.floor(low / step), last - 1), last + 1)]
