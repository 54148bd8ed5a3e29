"""Draws the README's strip: frames of one page with AVIF and with the element, as each loads.

    python -m bench.browser.strip docs/page-loading.webp

The photos come with scikit-image, and are in the public domain or CC0.
"""

import argparse
import bisect
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont
from skimage import data

from bench.browser import visit
from bench.browser.chromium import chromium
from bench.browser.film import Frame, milestones
from bench.browser.link import Link, shaped
from bench.browser.rivals import AVIF
from bench.browser.website import WRITTEN, Grid, fitted, site
from bmmv.score import Samples

_GRID = Grid(600, columns=3, rows=3)
_FRAME = (330, 220)
_GAP, _CAPTION = 10, 30
_COUNT = 5


def photos() -> list[Samples]:
    """Nine: five photos, and four of them again mirrored and from closer."""
    names = "coffee", "rocket", "chelsea", "astronaut", "hubble_deep_field"
    whole: list[Samples] = [getattr(data, name)() for name in names]
    whole[3] = whole[3][:340]  # Its middle would cut off her head.
    closer = [photo[: len(photo) * 4 // 5, : photo.shape[1] // 5 : -1] for photo in whole[:4]]
    chosen = [*whole, *closer]
    return [fitted(photo, _GRID.width) for photo in chosen]


def drawn(films: Mapping[str, Sequence[Frame]], moments: Sequence[float]) -> Image.Image:
    """A row for each film, with what was on the screen at each moment."""
    step, row_height = _FRAME[0] + _GAP, _FRAME[1] + _CAPTION + _GAP
    strip = Image.new("RGB", (len(moments) * step + _GAP, len(films) * row_height), "white")
    pen, font = ImageDraw.Draw(strip), ImageFont.load_default(20)
    for row, (name, frames) in enumerate(films.items()):
        for column, moment in enumerate(moments):
            frame = frames[bisect.bisect(frames, moment, key=lambda each: each.seconds) - 1]
            left, top = _GAP + column * step, row * row_height + _CAPTION
            strip.paste(frame.image().resize(_FRAME, Image.Resampling.LANCZOS), (left, top))
            pen.rectangle((left, top, left + _FRAME[0], top + _FRAME[1]), outline="silver")
            pen.text((left, top - 7), f"{name}, {moment:.2f} s", "black", font, anchor="ls")
    return strip


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.browser.strip", description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the encoded pictures")
    asked = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as scratch,
        site(asked.keep or Path(scratch)) as served,
        chromium(served.edge.trust) as browser,
        shaped(Link(), served.edge.ports["HTTP/2"]) as port,
    ):
        forms, films = served.publish(photos(), _GRID), {}
        # The first visit to each only fills nginx's cache.
        for name, form in 2 * [
            ("<img> with AVIF", forms[AVIF.name]),
            ("<bmmv-img>", forms[WRITTEN]),
        ]:
            with visit.new_tab(browser, served, _GRID) as page:
                films[name] = visit.filmed(page, f"https://127.0.0.1:{port}{form.path}", _GRID)
    times = [milestones(frames, _GRID) for frames in films.values()]
    print(*zip(films, times, strict=True), sep="\n")
    first, last = min(each.shown for each in times), max(each.final for each in times)
    moments = [first + (last - first) * index / (_COUNT - 1) + 0.001 for index in range(_COUNT)]
    drawn(films, moments).save(asked.output, quality=85)


if __name__ == "__main__":
    main()
