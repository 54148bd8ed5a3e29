"""A zoom by IIIF tiles, beside OpenJPEG on a tiled JPEG 2000 of like quality."""

import pickle
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from PIL import Image

import bmmv
from bench.common.images import mosaic
from bench.common.report import markdown_table
from bench.previews.openjpeg import decode_region
from bench.previews.subjects import Subject, stored_facts
from bench.speed.fresh_process import resident
from bmmv.compare.regions import crop
from bmmv.compare.scores import psnr
from bmmv.methods.interface import Pixels
from bmmv.sizes import Region
from bmmv_server.drawing.encoders import jpeg
from bmmv_server.drawing.encoders.format import Writing
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.urls.iiif.information import TILE_SIDE

_CELLS_A_SIDE, _CELL = {"10": 8, "100": 25}, 400
_SCREEN_TILES = 4, 3
_REDUCTIONS = (2, 1, 0)
_PAN_COLUMNS = 2


def report(photos: Sequence[Pixels], folder: Path, repeats: int) -> Iterator[str]:
    rows = []
    for megapixels, cells in _CELLS_A_SIDE.items():
        subject, peer, qualities = _files(mosaic(photos, cells, cells, _CELL), folder)
        walks = [[_in_fresh_process(file) for file in (subject, peer)] for _ in range(repeats)]
        (ours, our_memory), (theirs, their_memory) = np.min(walks, axis=0)
        rates = f"{1 / ours:.0f}", f"{1 / theirs:.0f}", f"{theirs / ours:.2f}×"
        memories = f"{our_memory / 1e6:.0f} MB; {their_memory / 1e6:.0f} MB"
        rows.append([megapixels, qualities, *rates, memories])
    header = ["Megapixels", "PSNR: ours; theirs", "Our tiles a second", "OpenJPEG's"]
    yield markdown_table([*header, "Ratio", "Added memory: ours; theirs"], rows)


def _files(pixels: Pixels, folder: Path) -> tuple[tuple[Subject, int], tuple[Path, int], str]:
    """The peer gets as many bytes as our default takes, which gives it about our PSNR."""
    data, side = bmmv.encode(pixels), len(pixels)
    stored, peer, sample = folder / "large.bmmv", folder / "large.j2k", Region(0, 0, 3072, 3072)
    stored.write_bytes(data)

    ours = psnr(crop(pixels, sample), bmmv.decode(data, region=sample))
    Image.fromarray(pixels).save(
        peer,
        irreversible=True,
        mct=1,
        tile_size=(TILE_SIDE, TILE_SIDE),
        progression="RPCL",
        quality_layers=[pixels.size / len(data)],
    )
    theirs = psnr(crop(pixels, sample), decode_region(peer, sample, 0))
    told = f"{ours:.1f} dB; {theirs:.1f} dB"
    return (Subject(stored_facts(data), stored, stored), side), (peer, side), told


def _zoom(side: int) -> Iterator[tuple[Region, int]]:
    """A screen of tiles at each level down to full size, and then a pan."""
    for reduction in _REDUCTIONS:
        step = TILE_SIDE << reduction
        columns, rows = _SCREEN_TILES[0] + _PAN_COLUMNS * (not reduction), _SCREEN_TILES[1]
        first = max(0, side // step // 2 - 3) * step
        for x in range(first, min(first + columns * step, side - step + 1), step):
            for y in range(first, min(first + rows * step, side - step + 1), step):
                yield Region(x, y, step, step), reduction


def _in_fresh_process(file: tuple[Subject | Path, int]) -> list[float]:
    command, root = [sys.executable, "-m", __name__], Path(__file__).resolve().parents[2]
    printed = subprocess.check_output(command, input=pickle.dumps(file), cwd=root)
    return list(map(float, printed.split()))


def _walk(file: Subject | Path, side: int) -> tuple[float, int]:
    """The processor's seconds for a tile as a JPEG, and the memory that the walk added."""
    writing, tiles = Writing(85, progressive=False), list(_zoom(side))
    jpeg.write(np.zeros((16, 16, 3), np.uint8), writing)
    before, began = resident("VmRSS"), time.process_time()
    for region, reduction in tiles:
        if isinstance(file, Subject):
            file.draw(Recipe(region, TILE_SIDE, TILE_SIDE, "jpeg", tiled=True))
        else:
            jpeg.write(decode_region(file, region, reduction), writing)
    return (time.process_time() - began) / len(tiles), resident("VmHWM") - before


if __name__ == "__main__":
    print(*_walk(*pickle.load(sys.stdin.buffer)))
