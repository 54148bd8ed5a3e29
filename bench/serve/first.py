"""The first picture of a file that the server has never seen, beside libvips."""

import statistics
import time
from collections.abc import Sequence
from pathlib import Path

import pyvips

from bench.common.images import load, mosaic
from bench.common.report import markdown_table
from bench.previews.subjects import saved
from bench.serve.peers import bmmv_server

_WIDTHS = (320, 800, 1600)
_ROUNDS = 3


def first_pictures(photos: Sequence[Path], folder: Path) -> str:
    """By the clock: ours over HTTP, with the fetch; libvips in this process, on every core."""
    (source := folder / "new").mkdir()
    content = saved(mosaic([load(photo) for photo in photos], 6, 4, 1000), "jpeg", quality=92)
    pyvips.cache_set_max(0)
    rows, count = [], 0
    with bmmv_server(folder / "first-store", f"--source={source}") as server:

        def times(width: int) -> tuple[float, float]:
            nonlocal count
            count += 1
            # Equal files would share their work.
            (path := source / f"{count}.jpg").write_bytes(content + b"%d" % count)
            began = time.perf_counter()
            pyvips.Image.thumbnail(str(path), width).jpegsave_buffer(Q=75, keep="none")
            theirs = time.perf_counter() - began
            ours = server.get(f"/i/{path.name}?w={width}").raise_for_status().elapsed
            return ours.total_seconds(), theirs

        times(100)
        for width in _WIDTHS:
            runs = [times(width) for _ in range(_ROUNDS)]
            ours, theirs = map(statistics.median, zip(*runs, strict=True))
            cells = f"{ours * 1000:.0f} ms", f"{theirs * 1000:.0f} ms", f"{ours / theirs:.2f}"
            rows.append([f"{width:,}", *cells])
    return markdown_table(["A 24-megapixel JPEG, at a width of", "bmmv", "libvips", "Ratio"], rows)
