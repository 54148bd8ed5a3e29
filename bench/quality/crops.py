"""Sheets of enlarged crops: the original, then bmmv and AVIF in equal bytes at each rate."""

from collections.abc import Iterator

from PIL import Image, ImageDraw

import bmmv
from bench.quality.prefixes import long_file
from bench.quality.reference import Reference
from bench.quality.run import Run
from bmmv.compare.contenders import largest_within
from bmmv.compare.peers import AVIF, to_image
from bmmv.compare.regions import busiest_region, coded_region, crop
from bmmv.methods.interface import Pixels

_SIDE, _ZOOM, _CAPTION, _GAP = 256, 2, 22, 6


def report(run: Run) -> Iterator[str]:
    def save(reference: Reference) -> None:
        _sheet(reference, run).save(run.output(f"crops-{reference.name}.png"))

    run.each(save)
    yield f"The sheets are {run.output('crops-*.png')}."


def _sheet(reference: Reference, run: Run) -> Image.Image:
    if run.crop:
        region = coded_region(reference.width, reference.height, run.crop)
    else:
        region = busiest_region(reference.pixels, _SIDE)
    width, height = region.width * _ZOOM, region.height * _ZOOM
    size = (3 * (width + _GAP), len(run.rates) * (height + _CAPTION))
    sheet = Image.new("RGB", size, "white")
    data, avif = long_file(reference, run.rates), largest_within(reference.pixels, AVIF)

    def place(row: int, column: int, caption: str, pixels: Pixels | None) -> None:
        x, y = column * (width + _GAP), row * (height + _CAPTION)
        ImageDraw.Draw(sheet).text((x + 2, y + 3), caption, "black", font_size=14)
        if pixels is not None:
            tile = to_image(crop(pixels, region)).resize((width, height), Image.Resampling.NEAREST)
            sheet.paste(tile, (x, y + _CAPTION))

    def caption(name: str, length: int, pixels: Pixels) -> str:
        return f"{name}: {length:,} bytes, {reference.score(pixels)}"

    for row, rate in enumerate(run.rates):
        place(
            row, 0, f"Original at {region.x},{region.y}; {rate:g} bits per pixel", reference.pixels
        )
        try:
            length, theirs = avif(reference.budget(rate))
            place(row, 2, caption(AVIF.name, length, theirs), theirs)
        except bmmv.BudgetError as error:
            length = reference.budget(rate)
            place(row, 2, f"AVIF needs {error.least:,} bytes", None)
        ours = bmmv.decode(data[:length], threads=1)
        place(row, 1, caption("bmmv", min(length, len(data)), ours), ours)
    return sheet
