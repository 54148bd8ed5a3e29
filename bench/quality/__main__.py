"""Measures picture quality on a folder of images, and prints Markdown tables."""

import argparse
import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from bench.common.cache import cache_folder
from bench.common.images import PARTS, image_paths, part_of
from bench.quality import crops, drops, equal, lossless, rates, roi, spread, thumbnails
from bench.quality.peers import PEERS
from bench.quality.run import Run
from bmmv.spelling import parse_region

MODES = {
    "equal": equal,
    "rates": rates,
    "thumbnails": thumbnails,
    "lossless": lossless,
    "roi": roi,
    "spread": spread,
    "drops": drops,
    "crops": crops,
}


def rate(text: str) -> float:
    if not 0 < float(text) <= 24:
        raise argparse.ArgumentTypeError(f"a rate is above 0 and at most 24, not {text}")
    return float(text)


def main(arguments: list[str]) -> None:
    modes = "".join(f"  {name:9} {module.__doc__}\n" for name, module in MODES.items())
    parser = argparse.ArgumentParser(
        prog="python bench/quality",
        description=__doc__,
        epilog=f"modes:\n{modes}\nThe peers' results are kept in {cache_folder()}.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("folder", type=Path)
    add("--modes", nargs="+", choices=MODES, default=["equal"], metavar="MODE", help="see below")
    add("--rates", nargs="+", type=rate, default=[0.125, 0.25, 0.5, 1, 2], help="bits per pixel")
    add("--peers", nargs="*", choices=PEERS, default=list(PEERS), help="all by default")
    add("--part", choices=PARTS, default="all", help="reporting is every third image")
    add("--only", nargs="+", metavar="NAME", help="these images, by name without the suffix")
    add("--crop", type=parse_region, metavar="X,Y,W,H", help="for crops; the busiest by default")
    add("--out", type=Path, default=Path("build/quality"), help="the folder for plots and sheets")
    add("--package", action="store_true", help="score with the slow ssimulacra2 package itself")
    add("--jobs", type=int, default=os.cpu_count() or 1, help="images measured at a time")
    asked = parser.parse_args(arguments)

    paths = part_of(image_paths(asked.folder), asked.part)
    if asked.only:
        if missing := set(asked.only) - {path.stem for path in paths}:
            parser.error(f"{asked.folder} has no image named {', '.join(sorted(missing))}")
        paths = [path for path in paths if path.stem in asked.only]
    chosen = sorted(set(asked.rates))
    run = Run(paths, chosen, asked.peers, asked.out, asked.crop, asked.package, max(1, asked.jobs))
    for mode in asked.modes:
        print(f"## {mode}: {len(paths)} images in {asked.folder.resolve().name}\n")
        for paragraph in MODES[mode].report(run):
            print(paragraph, end="\n\n", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
