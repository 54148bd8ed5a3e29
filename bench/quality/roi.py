"""What a region of interest gains in a prefix, and what the rest of the picture pays."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np

import bmmv
from bench.common.report import markdown_table
from bench.quality.reference import Reference, capped_psnr
from bench.quality.run import Run
from bmmv.sizes import Region


def report(run: Run) -> Iterator[str]:
    columns = list(zip(*run.each(lambda reference: _gains(reference, run)), strict=True))
    rows = [
        ["Inside, mean", *(f"{fmean(inside for inside, _ in at):+.2f}" for at in columns)],
        ["Inside, worst image", *(f"{min(inside for inside, _ in at):+.2f}" for at in columns)],
        ["Outside, mean", *(f"{fmean(outside for _, outside in at):+.2f}" for at in columns)],
    ]
    yield "PSNR in dB that `roi` adds at the default quality. It is the middle 1/24 of the picture."
    yield markdown_table(["Bits per pixel", *(f"{r:g}" for r in run.rates), "Whole file"], rows)


def _gains(reference: Reference, run: Run) -> list[tuple[float, float]]:
    width, height = reference.width // 6, reference.height // 4
    roi = Region((reference.width - width) // 2, (reference.height - height) // 2, width, height)
    inside = np.zeros((reference.height, reference.width), bool)
    inside[roi.y : roi.y + height, roi.x : roi.x + width] = True
    files = [bmmv.encode(reference.pixels, roi=region, threads=1) for region in (None, roi)]

    def gains(length: int | None) -> tuple[float, float]:
        pictures = [bmmv.decode(data[:length], threads=1) for data in files]

        def gain(part: np.ndarray) -> float:
            original = reference.pixels[None, part]
            plain, favoured = (capped_psnr(original, picture[None, part]) for picture in pictures)
            return favoured - plain

        return gain(inside), gain(~inside)

    return [gains(length) for length in (*map(reference.budget, run.rates), None)]
