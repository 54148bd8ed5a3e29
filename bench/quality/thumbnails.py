"""Tiny cuts against the best JPEG and WebP thumbnails of as many bytes, all at full size."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PIL import Image

import bmmv
from bench.common.cache import remembered
from bench.common.report import markdown_table
from bench.quality.reference import Reference, Score, mean_text
from bench.quality.run import Run
from bmmv.compare.contenders import largest_within
from bmmv.compare.peers import JPEG, WEBP, Peer, to_image, to_pixels
from bmmv.methods.interface import Pixels

BUDGETS = (200, 500, 1000)
# WebP's greatest effort costs little at these sizes.
_PEERS = (JPEG, replace(WEBP, options={"method": 6}))
_SIDES = tuple(round(8 * 2 ** (step / 4)) for step in range(28))


def report(run: Run) -> Iterator[str]:
    images = run.each(lambda reference: [_measure(reference, budget) for budget in BUDGETS])
    columns = list(zip(*images, strict=True))
    names = ("bmmv.cut of the default file", "Best JPEG thumbnail", "Best WebP thumbnail")
    rows = [
        [name, *(mean_text([scores[row] for scores in column]) for column in columns)]
        for row, name in enumerate(names)
    ]
    for field, metric in enumerate(("PSNR", "SSIMULACRA 2")):
        wins = (
            sum(
                all(not peer or cut[field] > peer[field] for peer in peers)
                for cut, *peers in at
                if cut
            )
            for at in columns
        )
        rows.append([f"Cut beats both in {metric}", *(f"{n} of {len(images)}" for n in wins)])
    yield (
        "Means of PSNR in dB / SSIMULACRA 2 at full size. Thumbnails are enlarged by Lanczos, "
        "and each score is the best over their dimensions."
    )
    yield markdown_table(["Bytes", *(f"{budget:,}" for budget in BUDGETS)], rows)


def _measure(reference: Reference, budget: int) -> list[Score | None]:
    try:
        cut = bmmv.cut(bmmv.encode(reference.pixels, threads=1), max_bytes=budget)
        ours = _enlarged_score(reference, np.atleast_3d(bmmv.decode(cut, threads=1)))
    except bmmv.BudgetError:
        ours = None
    return [ours, *(best_thumbnail(reference, peer, budget) for peer in _PEERS)]


def best_thumbnail(reference: Reference, peer: Peer, budget: int) -> Score | None:
    def measure() -> list[float]:
        scores = []
        for side in _SIDES:
            scale = min(1, side / max(reference.width, reference.height))
            width, height = (max(1, round(n * scale)) for n in (reference.width, reference.height))
            try:
                thumbnail = largest_within(_resized(reference.pixels, width, height), peer)(budget)
            except bmmv.BudgetError:
                break
            scores.append(_enlarged_score(reference, thumbnail.pixels))
            if scale == 1:
                break
        return [max(values) for values in zip(*scores, strict=True)]

    best = remembered(f"{reference.fingerprint} {peer.recipe} thumbnail {budget} {_SIDES}", measure)
    return Score(*best) if best else None


def _enlarged_score(reference: Reference, pixels: Pixels) -> Score:
    return reference.score(_resized(pixels, reference.width, reference.height))


def _resized(pixels: Pixels, width: int, height: int) -> Pixels:
    return to_pixels(to_image(pixels).resize((width, height), Image.Resampling.LANCZOS), 3)
