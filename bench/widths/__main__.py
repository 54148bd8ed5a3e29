"""Scores `bmmv.cut(width=)` on a folder of images, beside an AVIF made for each width."""

import argparse
import hashlib
import statistics
import sys
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import numpy as np
from PIL import Image

import bmmv
from bench.common.cache import remembered
from bench.common.images import image_paths, load
from bench.common.report import markdown_table
from bmmv.compare.peers import AVIF
from bmmv.header import Header
from bmmv.methods.interface import Pixels
from bmmv.score import Scorer
from bmmv.sizes import size_reduction
from bmmv.widths import DEFAULT_QUALITY, prefix_for_scale

_AVIF_QUALITIES = (30, 45, 60, 75, 88)


class Result(NamedTuple):
    score: float
    share: float
    """The cut's bytes over the file's."""
    cut_over_avif: float
    prefix_over_avif: float


def reduced(pixels: Pixels, width: int) -> Pixels:
    height = max(1, round(pixels.shape[0] * width / pixels.shape[1]))
    return np.asarray(Image.fromarray(pixels).resize((width, height), Image.Resampling.LANCZOS))


def shown(cut: bytes, width: int, height: int) -> Pixels:
    facts = bmmv.info(cut)
    step = 1 << size_reduction(facts.size)
    picture = Image.fromarray(bmmv.decode(cut, threads=1))
    box = (0, 0, facts.width / step, facts.height / step)
    return np.asarray(picture.resize((width, height), Image.Resampling.LANCZOS, box))


def avif_bytes(reference: Pixels, scorer: Scorer, score: float) -> float:
    """Those of an AVIF with this score, between the two nearest of its settings."""

    def measure() -> list[float]:
        files = [AVIF.encode(reference, quality) for quality in _AVIF_QUALITIES]
        return [*map(len, files), *(scorer.score(AVIF.decode(file, 3)) for file in files)]

    key = f"{hashlib.sha256(reference.tobytes()).hexdigest()} {AVIF.recipe} {_AVIF_QUALITIES}"
    lengths, scores = np.reshape(remembered(key, measure), (2, -1))
    return float(np.exp(np.interp(score, scores, np.log(lengths))))


def measure(pixels: Pixels, data: bytes, width: int, quality: int) -> Result:
    reference, header = reduced(pixels, width), Header.parse(data)
    cut, scorer = bmmv.cut(data, width=width, quality=quality), Scorer(reference)
    score = scorer.score(shown(cut, width, len(reference)))
    peer = avif_bytes(reference, scorer, score)
    prefix = prefix_for_scale(header, width / header.shape.width, quality)
    return Result(score, len(cut) / len(data), len(cut) / peer, prefix / peer)


def row(width: int, results: list[Result]) -> list[str]:
    scores, *ratios = zip(*results, strict=True)
    summary = f"{statistics.mean(scores):.1f} ({min(scores):.0f} to {max(scores):.0f})"
    return [f"{width:,}", summary, *(f"{statistics.geometric_mean(each):.2f}" for each in ratios)]


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python bench/widths", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path)
    add("--widths", nargs="+", type=int, default=[240, 400, 800, 1200], help="as shown")
    add("--stored-width", type=int, help="reduce each image to this before it is encoded")
    add("--quality", type=int, default=DEFAULT_QUALITY, help="of the cuts")
    add("--stored-quality", type=int)
    add("--lossless", action="store_true")
    add("--method", choices=bmmv.METHODS, default="bmmv")
    asked = parser.parse_args(arguments)

    results: dict[int, list[Result]] = {width: [] for width in asked.widths}
    for path in image_paths(asked.folder):
        pixels = reduced(load(path), asked.stored_width) if asked.stored_width else load(path)
        data = bmmv.encode(
            pixels, quality=asked.stored_quality, lossless=asked.lossless, method=asked.method
        )
        for width, found in results.items():
            if width <= pixels.shape[1]:
                found.append(measure(pixels, data, width, asked.quality))
    names = ["Width", "Score (range)", "Cut over file", "Cut over AVIF", "Prefix over AVIF"]
    print(markdown_table(names, [row(width, found) for width, found in results.items() if found]))


if __name__ == "__main__":
    main(sys.argv[1:])
