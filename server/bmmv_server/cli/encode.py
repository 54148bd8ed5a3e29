"""`bmmv encode`: images to .bmmv files."""

import os
from pathlib import Path
from typing import Annotated

from bmmv import methods
from bmmv.encoder import encode_pixels
from bmmv.errors import OptionError
from bmmv.reading import read_image
from bmmv.reading.formats import SUFFIXES
from bmmv.sizes import MAX_PIXELS
from bmmv.spelling import parse_encode_options, parse_int, parse_pixels
from bmmv_server.cli import flags
from bmmv_server.cli.batch import Batch, Item, progress_bar
from bmmv_server.cli.files import STANDARD, Inputs, read_whole, refuse_image_suffix, write_whole
from bmmv_server.cli.messages import say

_OUTPUT_HELP = "A file, a folder, or - for standard output. The default is beside each input."


def encode(
    inputs: flags.Images,
    output: Annotated[flags.Text, flags.option("OUT", _OUTPUT_HELP, "--output", "-o")] = None,
    quality: flags.Quality = None,
    max_bytes: flags.MaxBytes = None,
    lossless: flags.Lossless = False,
    tune: flags.Tune = None,
    roi: flags.Roi = None,
    method: flags.Method = None,
    format_version: flags.FormatVersion = None,
    threads: flags.Threads = None,
    max_pixels: flags.MaxPixels = str(MAX_PIXELS),
) -> None:
    """Encode images as .bmmv files."""
    options = parse_encode_options(
        flags.given(
            quality=quality,
            max_bytes=max_bytes,
            lossless=lossless,
            tune=tune,
            roi=roi,
            method=method,
            format_version=format_version,
        )
    )
    methods.check(options)
    thread_count, pixel_limit = (
        flags.parsed(parse_int, threads, "threads"),
        parse_pixels(max_pixels),
    )
    batch = Batch()
    items = batch.gather(inputs, with_bmmv=False)
    targets = _targets(items, output, is_single=[item.path for item in items] == inputs[:1])
    protected = Inputs(item.path for item in items)

    def encode_one(source: Path, target: Path) -> None:
        protected.refuse_overwrite(target)
        picture = read_image(read_whole(source) if source == STANDARD else source, pixel_limit)
        data = encode_pixels(picture.pixels, options, thread_count)
        write_whole(target, data)
        for warning in picture.warnings:
            say(f"bmmv: warning: {source}: {warning}")
        if target != STANDARD:
            height, width = picture.pixels.shape[:2]
            say(f"{target}: {width}×{height}, {len(data):,} bytes")

    with progress_bar("Encoding", len(items), of_bytes=False) as advance:
        for item, target in zip(items, targets, strict=True):
            with batch.attempt(item.path):
                encode_one(item.path, target)
            advance(1)
    batch.finish()


def _targets(items: list[Item], output: str | None, *, is_single: bool) -> list[Path]:
    if output == "":
        raise OptionError("the output's name is empty")
    if output is None:
        return _distinct([item.path for item in items])
    is_folder = output != "-" and (output.endswith(("/", os.sep)) or os.path.isdir(output))
    target = Path(output)
    if not is_folder:
        refuse_image_suffix(target)
        is_file = target == STANDARD or target.suffix.lower() == ".bmmv" or target.exists()
        if is_single or (is_file and len(items) <= 1):
            return [target] * len(items)
        if is_file:
            raise OptionError(f"{len(items)} images cannot go into one file; name a folder with -o")
    if any(item.path == STANDARD for item in items):
        raise OptionError("standard input has no name to use in a folder; name a file with -o")
    return _distinct([target / item.relative for item in items])


def _distinct(sources: list[Path]) -> list[Path]:
    """photo.jpg gives photo.bmmv. A second photo gives photo.png.bmmv, or photo.png.2.bmmv."""
    taken: set[str] = set()
    targets = []
    for source in sources:
        known = source.suffix.lower() in SUFFIXES
        target = source.with_name(f"{source.stem if known else source.name}.bmmv")
        count = 0
        # Many disks ignore case.
        while (key := os.path.realpath(target).casefold()) in taken:
            count += 1
            target = source.with_name(source.name + (f".{count}.bmmv" if count > 1 else ".bmmv"))
        taken.add(key)
        targets.append(STANDARD if source == STANDARD else target)
    return targets
