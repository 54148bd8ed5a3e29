"""Measures resized pictures, renditions and tiles on a folder of photos, as Markdown tables."""

import argparse
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from bench.common.images import image_paths, load, mosaic
from bench.common.report import hardware
from bench.previews import looks, rates, renditions, thumbnails, tiles
from bench.previews.subjects import Subject, saved
from bmmv.methods.interface import Pixels

_PARTS = ("looks", "weights", "renditions", "scores", "times", "rates", "tiles")
_WIDTHS = (240, 420, 700, 1100, 1700)
_TIMED_WIDTHS = (320, 800, 1600)
_CELL = 1000


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python bench/previews", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path)
    add("--only", choices=_PARTS)
    add("--repeats", type=int, default=5, help="each time is the best of this many")
    add("--images", type=int, metavar="N", help="only the first N photos")
    add("--sharp", type=Path, metavar="FOLDER", help="where `npm install sharp` was run")
    asked = parser.parse_args(arguments)
    if asked.repeats < 1 or (asked.images is not None and asked.images < 1):
        parser.error("--repeats and --images must be at least 1")
    paths = image_paths(asked.folder)[: asked.images]
    print(f"{hardware()}.\n")
    with tempfile.TemporaryDirectory() as folder:
        for part in [asked.only] if asked.only else _PARTS:
            for table in _tables(part, paths, Path(folder), asked.repeats, asked.sharp):
                print(table, end="\n\n", flush=True)


def _tables(
    part: str, paths: Sequence[Path], folder: Path, repeats: int, sharp: Path | None
) -> Iterator[str]:
    def jpeg(pixels: Pixels) -> Subject:
        return Subject.of(saved(pixels, "jpeg", quality=92), folder)

    def png(pixels: Pixels) -> Subject:
        return Subject.of(saved(pixels, "png", compress_level=3), folder)

    photos = [load(path) for path in paths]
    if part == "looks":
        yield from looks.report(photos, folder, sharp)
        return
    if part == "weights":
        yield from looks.weights(paths)
        return
    if part == "renditions":
        yield from renditions.report([png(photo) for photo in photos], _WIDTHS)
        return
    if part == "rates":
        yield from rates.report(photos, folder, repeats)
        return
    if part == "tiles":
        yield from tiles.report(photos, folder, repeats)
        return
    widest = max(photos, key=lambda photo: photo.shape[1])
    originals = {
        f"JPEG, {widest[..., 0].size / 1e6:.0f} megapixels": jpeg(widest),
        "JPEG, 24 megapixels": jpeg(mosaic(photos, 6, 4, _CELL)),
        "PNG, 12 megapixels": png(mosaic(photos, 4, 3, _CELL)),
    }
    if part == "times":
        yield from thumbnails.times(originals, _TIMED_WIDTHS, repeats)
        yield from thumbnails.scalers(widest, _TIMED_WIDTHS, repeats)
    else:
        kinds = {name: [subject] for name, subject in originals.items()}
        kinds["The photos as JPEG"] = [jpeg(photo) for photo in photos]
        kinds["The photos as PNG"] = [png(photo) for photo in photos]
        yield from thumbnails.scores(kinds, _TIMED_WIDTHS)


if __name__ == "__main__":
    main(sys.argv[1:])
