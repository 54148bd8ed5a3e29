"""First visits to pages of photos on a slow link, beside the same pages with a plain <img>."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, islice
from pathlib import Path
from statistics import median
from typing import NamedTuple

from playwright.sync_api import Browser

from bench.browser import visit
from bench.browser.film import Milestones, milestones
from bench.browser.link import Link, shaped
from bench.browser.rivals import AVIF
from bench.browser.website import Form, Grid, Site, fitted
from bench.common.images import load
from bench.common.report import markdown_table
from bmmv.score import Samples

PAGES = {
    "grid": Grid(600, columns=3, rows=3, below=9),
    "hero": Grid(1200, columns=1, rows=1),
    "thumbnails": Grid(240, columns=5, rows=3),
}


class Conditions(NamedTuple):
    link: Link
    protocol: str
    slowdown: int


def photos_for(grid: Grid, paths: Sequence[Path]) -> list[Samples]:
    """Where the photos run out, they are used again, each time with less of their top left."""

    def crops() -> Iterator[Samples]:
        for turn in count():
            widths = []
            for photo in map(load, paths):
                top, left = (side * turn // (turn + 3) for side in photo.shape[:2])
                crop = photo[top:, left:]
                widths.append(min(crop.shape[1], crop.shape[0] * 3 // 2) // 3 * 3)
                if widths[-1] >= grid.width:
                    yield fitted(crop, min(widths[-1], 2 * grid.width))
            if max(widths) < grid.width:
                raise SystemExit(f"this page needs more photos that are {grid.width} pixels wide")

    return list(islice(crops(), grid.on_screen + grid.below))


def report(
    browser: Browser,
    site: Site,
    grid: Grid,
    forms: Mapping[str, Form],
    conditions: Conditions,
    visits: int,
) -> str:
    port = site.edge.ports[conditions.protocol]
    # So that nginx has every reply.
    for form in forms.values():
        with visit.new_tab(browser, site, grid) as page:
            visit.load(page, f"https://127.0.0.1:{port}{form.path}", grid)

    def time(url: str) -> Milestones:
        with visit.new_tab(browser, site, grid) as page:
            frames = visit.filmed(page, url, grid, conditions.slowdown)
        return milestones(frames, grid)

    with shaped(conditions.link, port) as slow_port:
        urls = [f"https://127.0.0.1:{slow_port}{form.path}" for form in forms.values()]
        # In turns, so that a slow spell of the machine falls on all forms alike.
        rounds = [list(map(time, urls)) for _ in range(visits)]
    medians = {
        name: Milestones(*map(median, zip(*times, strict=True)))
        for name, *times in zip(forms, *rounds, strict=True)
    }
    whole = medians[AVIF.name].final
    return markdown_table(
        ["Page", "Pictures", "Shown", "Clear", "Final"],
        [
            [name, f"{forms[name].bytes / 1000:.0f} kB"]
            + [f"{seconds:.2f} s, {seconds / whole:.2f}×" for seconds in times]
            for name, times in medians.items()
        ],
    )
