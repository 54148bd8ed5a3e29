"""Measures what a visitor sees in Chromium, on a folder of photos, and prints Markdown tables."""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from bench.browser import arrival, crowd, decoding
from bench.browser.chromium import chromium
from bench.common.images import image_paths
from bench.common.report import hardware

_REPORTS = {"decoding": decoding.report, "crowd": crowd.report, "arrival": arrival.report}


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python bench/browser", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path)
    add("--images", type=int, metavar="N", help="only the first N photos; each takes two minutes")
    add("--only", choices=_REPORTS, help="decoding speed, a page of 200, or times on slow links")
    asked = parser.parse_args(arguments)
    if asked.images is not None and asked.images < 1:
        parser.error("--images must be at least 1")

    paths = image_paths(asked.folder)[: asked.images]
    with chromium() as browser:
        print(f"{hardware()}, Chromium {browser.version}. {len(paths)} photos.\n", flush=True)
        for name in [asked.only] if asked.only else _REPORTS:
            print(_REPORTS[name](browser, paths), end="\n\n", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
