"""Measures what a visitor sees in Chromium, on a folder of photos, and prints Markdown tables."""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from bench.browser import crowd, decoding, pages
from bench.browser.chromium import chromium
from bench.common.images import image_paths
from bench.common.report import hardware

_REPORTS = {
    "decoding": decoding.report,
    "crowd": crowd.report,
    "trips": pages.round_trips,
}


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python bench/browser", description=__doc__)
    add = parser.add_argument
    names = [*pages.CONDITIONS, *_REPORTS]
    add("folder", type=Path)
    add("--images", type=count, metavar="N", help="only the first N photos; thumbnails use all")
    add("--visits", type=count, default=3, metavar="N", help="how often each page is timed")
    add(
        "--only",
        choices=names,
        help="a hero and thumbnails beside <img>, under one of four conditions; decoding speed; "
        "a page of 200; or round trips",
    )
    asked = parser.parse_args(arguments)

    paths = image_paths(asked.folder)
    chosen = paths[: asked.images]
    with chromium() as browser:
        print(f"{hardware()}, Chromium {browser.version}. {len(chosen)} photos.\n", flush=True)
        for name in [asked.only] if asked.only else names:
            if name in _REPORTS:
                text = _REPORTS[name](browser, chosen)
            else:
                conditions = pages.CONDITIONS[name]
                text = pages.report(browser, paths, len(chosen), conditions, asked.visits)
            print(text, end="\n\n", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
