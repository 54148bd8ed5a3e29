"""The time to the first picture and to a good one, on slow links."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, geometric_mean

from playwright.sync_api import Browser

from bench.browser.contenders import contenders
from bench.browser.sheet import LATENCY_MS
from bench.browser.visit import GOOD_SCORE, Times, Visit
from bench.common.images import load
from bench.common.report import markdown_table
from bench.common.scorer import Scorer

_LINKS = {"400 kbit/s": 400_000, "1.6 Mbit/s": 1_600_000}
_WARM = "bmmv, warm"


def report(browser: Browser, paths: Sequence[Path]) -> str:
    files: dict[str, list[tuple[float, int, int]]] = defaultdict(list)
    times: dict[str, dict[str, list[Times]]] = {link: defaultdict(list) for link in _LINKS}
    for path in paths:
        pixels = load(path)
        scorer = Scorer(pixels)
        for contender in contenders(pixels, scorer):
            print(f"{path.name}: {contender.name}", file=sys.stderr)
            visit = Visit(browser, contender, pixels.shape)
            length = visit.bytes_to_good(scorer)
            files[contender.name].append((contender.score, len(contender.data), length))
            names = [_WARM, "bmmv, cold"] if contender.suffix == "bmmv" else [contender.name]
            for link, speed in _LINKS.items():
                for name in names:
                    times[link][name].append(visit.times(length, speed, warm=name == _WARM))

    def file_row(name: str) -> list[str]:
        score, whole, good = map(fmean, zip(*files[name], strict=True))
        return [name, f"{score:.1f}", f"{whole / 1000:.0f} kB", f"{good / 1000:.0f} kB"]

    def time_row(link: str, name: str) -> list[str]:
        first, good = map(fmean, zip(*times[link][name], strict=True))
        pairs = zip(times[link][name], times[link][_WARM], strict=True)
        ratios = [theirs.good / ours.good for theirs, ours in pairs]
        ratio = f"{geometric_mean(ratios):.2f}× ({min(ratios):.2f} to {max(ratios):.2f})"
        return [link, name, f"{first:.2f} s", f"{good:.2f} s", "" if name == _WARM else ratio]

    return "\n\n".join(
        [
            f"Means. Scores are SSIMULACRA 2. Each request waits {LATENCY_MS} ms. Times run from "
            "the start of navigation to the screen. A warm decoder is in the browser's cache.",
            markdown_table(
                ["Format", "Final score", "File", f"Bytes to {GOOD_SCORE} on screen"],
                map(file_row, files),
            ),
            markdown_table(
                ["Link", "Format", "First picture", f"Score {GOOD_SCORE}", "Against warm bmmv"],
                [time_row(link, name) for link in times for name in times[link]],
            ),
        ]
    )
