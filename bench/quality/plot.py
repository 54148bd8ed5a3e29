"""The curves of both scores against the rate."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from bench.quality.reference import Score


def plot(
    rates: Sequence[float], curves: Mapping[str, Sequence[Score | None]], *paths: Path
) -> None:
    figure = Figure(figsize=(11, 5.2), layout="constrained")
    for field, label in enumerate(("PSNR (dB)", "SSIMULACRA 2")):
        axes = figure.add_subplot(1, 2, field + 1, xlabel="Bits per pixel", ylabel=label)
        for name, scores in curves.items():
            ours = "bmmv" in name
            axes.plot(
                rates,
                [score[field] if score else math.nan for score in scores],
                ".-" if ours else ".--",
                linewidth=2.2 if ours else 1.1,
                zorder=3 if ours else 2,
                label=None if field else name,
            )
        axes.set_xscale("log")
        axes.set_xticks(rates, [f"{rate:g}" for rate in rates])
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    # Text stays text, and the same figures give the same file.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "bmmv"}):
        for path in paths:
            figure.savefig(path, metadata={"Date": None})
