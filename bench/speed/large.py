"""What a very large image costs: time per pixel, memory, a region, and the smallest size."""

import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

import bmmv
from bench.common.images import mosaic
from bench.common.timing import Row, Stopwatch, require
from bench.speed.fresh_process import in_fresh_process
from bench.speed.photos import area, encode
from bmmv.compare.regions import crop
from bmmv.methods.interface import Pixels
from bmmv.sizes import Region

# Mosaics of 6×5 and 20×15 such cells have 4.8 and 48 megapixels.
_CELL = 400


def rows(photos: Sequence[Pixels], stopwatch: Stopwatch, cell: int = _CELL) -> Iterator[Row]:
    small, large = mosaic(photos, 6, 5, cell), mosaic(photos, 20, 15, cell)
    small_file, large_file = encode(small), encode(large)
    width, height = cell * 9 // 4, cell * 7 // 4
    region = Region((large.shape[1] - width) // 2, (large.shape[0] - height) // 2, width, height)
    decode = partial(bmmv.decode, large_file, threads=1)
    same = np.array_equal(decode(region=region), crop(decode(), region))
    require(same, "a region equals the same crop of the whole")

    encodes = stopwatch.best({"small": partial(encode, small), "large": partial(encode, large)})
    decodes = stopwatch.best(
        {
            "small": partial(bmmv.decode, small_file, threads=1),
            "large": decode,
            "region": partial(decode, region=region),
            "1/64": partial(decode, size="1/64"),
        }
    )
    of_large = f"{area(large) / 1e6:g} MP"
    for step, seconds in (("Encode", encodes), ("Decode", decodes)):
        big, little = seconds["large"] / area(large), seconds["small"] / area(small)
        ratio = f"{big / little:.2f}× that at {area(small) / 1e6:g} MP"
        figures = f"{big * 1e9:.1f} ns; {little * 1e9:.1f} ns"
        yield Row(f"{step} time per pixel at {of_large}", ratio, figures)
    for job, part in (
        ("region", f"a {width}×{height} region, equal to the crop,"),
        ("1/64", "1/64"),
    ):
        ratio = f"{decodes[job] / decodes['large']:.3f}× the whole decode"
        figures = f"{decodes[job] * 1e3:.0f} ms; {decodes['large'] * 1e3:.0f} ms"
        yield Row(f"Time to decode {part} of {of_large}", ratio, figures)
    yield from _memory_rows(large, large_file, of_large)


def _memory_rows(pixels: Pixels, data: bytes, of_large: str) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        jpeg, file = Path(folder, "large.jpg"), Path(folder, "large.bmmv")
        Image.fromarray(pixels).save(jpeg, quality=92)
        file.write_bytes(data)
        ours, theirs = (in_fresh_process(job, jpeg).peak for job in ("encode", "openjpeg"))
        reduced, whole = (in_fresh_process(size, file).added for size in ("1/64", "full"))
    yield Row(
        f"Peak memory of a process that encodes a {of_large} JPEG",
        f"{ours / theirs:.2f}× that of JPEG 2000",
        f"{ours / area(pixels):.1f} bytes a pixel; {theirs / area(pixels):.1f}",
    )
    yield Row(
        f"Memory taken to decode 1/64 of {of_large}",
        f"{reduced / whole:.3f}× the whole decode",
        f"{reduced / 1e6:.0f} MB; {whole / 1e6:.0f} MB",
    )
