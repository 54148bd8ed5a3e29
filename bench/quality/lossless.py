"""The size of lossless files."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import imagecodecs
import numpy as np

import bmmv
from bench.common.cache import remembered
from bench.common.jpeg_xl import JpegXl
from bench.common.report import markdown_table
from bench.quality.reference import Reference
from bench.quality.run import Run
from bmmv.compare.peers import JPEG_2000, WEBP, PillowPeer

# Each with its setting: no compression ratio, WebP's default effort, zlib's default level.
_PILLOW = (
    (replace(JPEG_2000, options={**JPEG_2000.options, "irreversible": False}), 0),
    (replace(WEBP, options={"lossless": True}), 80),
    (PillowPeer("PNG", "PNG", "zlib", {}, control=lambda level: {"compress_level": level}), 6),
)


def report(run: Run) -> Iterator[str]:
    images = run.each(_rates)
    ours = fmean(image["bmmv"] for image in images)
    rows = [["bmmv", f"{ours:.3f}", "", ""]]
    for name in list(images[0])[1:]:
        theirs = fmean(image[name] for image in images)
        wins = sum(image["bmmv"] < image[name] for image in images)
        rows.append(
            [name, f"{theirs:.3f}", f"{ours / theirs - 1:+.1%}", f"{wins} of {len(images)}"]
        )
    yield "Every bmmv file decoded to its original exactly."
    yield markdown_table(["Lossless", "Bits per pixel", "bmmv's size", "bmmv is smaller on"], rows)


def _rates(reference: Reference) -> dict[str, float]:
    pixels = reference.pixels
    data = bmmv.encode(pixels, lossless=True, threads=1)
    if not np.array_equal(bmmv.decode(data, threads=1), pixels):
        raise SystemExit(f"the lossless file of {reference.name} is not exact")

    def measure() -> list[float]:
        files = [peer.encode(pixels, setting) for peer, setting in _PILLOW]
        files.append(
            bytes(imagecodecs.jpegxl_encode(pixels, lossless=True, effort=7, numthreads=1))
        )
        return [len(file) for file in files]

    recipe = f"lossless {[peer.recipe for peer, _ in _PILLOW]} {JpegXl.recipe}"
    names = ["bmmv", *(peer.name for peer, _ in _PILLOW), JpegXl.name]
    lengths = [len(data), *remembered(f"{reference.fingerprint} {recipe}", measure)]
    area = reference.width * reference.height
    return {name: 8 * length / area for name, length in zip(names, lengths, strict=True)}
