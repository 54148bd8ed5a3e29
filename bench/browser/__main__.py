"""Measures what a visitor sees in Chromium, on a folder of photos, and prints Markdown tables."""

import argparse
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from bench.browser import crowd, decoding, pages
from bench.browser.chromium import chromium
from bench.browser.link import Link
from bench.browser.website import site
from bench.common.images import image_paths
from bench.common.report import hardware

_OTHER_REPORTS = {"decoding": decoding.report, "crowd": crowd.report}


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python bench/browser", description=__doc__)
    add, usual = parser.add_argument, Link()
    add("folder", type=Path)
    add(
        "--only",
        choices=[*pages.PAGES, *_OTHER_REPORTS],
        default="grid",
        help="a page beside the same with <img>, by default the grid; "
        "the decoder's speed; or what a page of 200 pictures costs",
    )
    add("--skip", type=count, default=0, metavar="N", help="leave out the first N photos")
    add("--images", type=count, metavar="N", help="use only N photos")
    add("--visits", type=count, default=3, metavar="N", help="how often each page is timed")
    add("--http", choices=["2", "1.1"], default="2")
    add("--kbits", type=count, default=usual.bits_per_second // 1000, help="the link's speed")
    add("--ms", type=count, default=round(usual.round_trip * 1000), help="its round trip")
    add("--slowdown", type=count, default=1, metavar="N", help="slow the processor N times")
    add("--keep", type=Path, metavar="FOLDER", help="keep the encoded pictures for the next run")
    return parser.parse_args(arguments)


def main(arguments: list[str]) -> None:
    asked = parse(arguments)
    paths = image_paths(asked.folder)[asked.skip :][: asked.images]
    if not paths:
        raise SystemExit(f"{asked.folder} has no more than {asked.skip} photos")
    if asked.only in _OTHER_REPORTS:
        with chromium() as browser:
            print(f"{hardware()}, Chromium {browser.version}.\n")
            print(_OTHER_REPORTS[asked.only](browser, paths))
        return
    grid, link = pages.PAGES[asked.only], Link(asked.kbits * 1000, asked.ms / 1000)
    conditions = pages.Conditions(link, f"HTTP/{asked.http}", asked.slowdown)
    with (
        tempfile.TemporaryDirectory() as scratch,
        site(asked.keep or Path(scratch)) as served,
        chromium(served.edge.trust) as browser,
    ):
        print(
            f"{hardware()}, Chromium {browser.version}. {conditions.protocol} at {link}, "
            f"processor slowed {asked.slowdown} times. Medians of {asked.visits} visits. "
            "Ratios are to the AVIF page's final time.\n",
            flush=True,
        )
        forms = served.publish(pages.photos_for(grid, paths), grid)
        print(pages.report(browser, served, grid, forms, conditions, asked.visits))


if __name__ == "__main__":
    main(sys.argv[1:])
