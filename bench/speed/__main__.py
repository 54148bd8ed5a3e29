"""Measures the codec's speed and memory on a folder of photos, and prints a Markdown table."""

import argparse
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from PIL import AvifImagePlugin

from bench.common.images import image_paths, load
from bench.common.jpeg_xl import JpegXl
from bench.common.report import hardware, markdown_table
from bench.common.timing import Row, Stopwatch
from bench.speed import large, photos
from bmmv.compare.peers import AVIF, JPEG_2000, Peer


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python bench/speed", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path)
    add("--repeats", type=int, default=3, help="each time is the best of this many")
    add("--images", type=int, metavar="N", help="only the first N photos")
    add("--openjpeg", action="store_true", help="leave out AVIF and JPEG XL, which are slow")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--quick", action="store_true", help="one thread against OpenJPEG alone, in CPU time")
    add("--only", choices=("photos", "large"), help="the photos' rows, or the 48-megapixel ones")
    asked = parser.parse_args(arguments)
    if asked.repeats < 1 or (asked.images is not None and asked.images < 1):
        parser.error("--repeats and --images must be at least 1")

    # Pillow has no other way to keep its AVIF decoder to one thread.
    AvifImagePlugin.DEFAULT_MAX_THREADS = 1
    pictures = [load(path) for path in image_paths(asked.folder)[: asked.images]]
    stopwatch = Stopwatch(asked.repeats, time.process_time if asked.quick else time.perf_counter)
    others: list[Peer] = [] if asked.quick or asked.openjpeg else [AVIF, JpegXl()]
    peers = [JPEG_2000, *others]
    megapixels = sum(map(photos.area, pictures)) / len(pictures) / 1e6
    print(f"{hardware()}.")
    print(
        f"{len(pictures)} photos, of {megapixels:.1f} megapixels (MP) on average, at 1 bit per "
        f"pixel (bpp). Best of {asked.repeats}, in {'CPU' if asked.quick else 'wall-clock'} time."
    )
    print(*(f"{peer.name}: {peer.recipe}." for peer in peers), sep="\n", end="\n\n", flush=True)

    rows: list[Row] = []
    if asked.only != "large":
        rows += photos.rows(pictures, peers, stopwatch, two_threads=not asked.quick)
    if asked.only != "photos" and not asked.quick:
        rows += large.rows(pictures, stopwatch)
    print(markdown_table(["What", "Ratio", "bmmv; what it is compared with"], rows))


if __name__ == "__main__":
    main(sys.argv[1:])
