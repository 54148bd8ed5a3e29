"""The pictures in a folder, and large ones made from them."""

from collections.abc import Sequence
from itertools import cycle, product
from pathlib import Path

import numpy as np
from PIL import Image

from bmmv.sizes import Pixels

PARTS = ("all", "training", "reporting")
_SUFFIXES = {".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff", ".bmp", ".ppm", ".pgm"}


def image_paths(folder: Path) -> list[Path]:
    """Sorted by name. A benchmark has nothing to do without them, so it ends here if none."""
    paths = sorted(path for path in folder.glob("*") if path.suffix.lower() in _SUFFIXES)
    if not paths:
        raise SystemExit(f"{folder} holds no image ({', '.join(sorted(_SUFFIXES))})")
    return paths


def load(path: Path, keep_alpha: bool = False) -> Pixels:
    """RGB samples as stored, with no colour profile applied, as codec comparisons take them."""
    with Image.open(path) as image:
        has_alpha = keep_alpha and image.has_transparency_data
        return np.asarray(image.convert("RGBA" if has_alpha else "RGB"))


def part_of(paths: Sequence[Path], part: str) -> list[Path]:
    """Every third image is for reporting, and the others for training, so that none is both."""
    wanted = {"all": (0, 1, 2), "training": (0, 1), "reporting": (2,)}[part]
    return [path for index, path in enumerate(paths) if index % 3 in wanted]


def mosaic(photos: Sequence[Pixels], columns: int, rows: int, cell: int) -> Pixels:
    """Crops of each photo in turn, so that mosaics of any size are equally hard to code."""
    random = np.random.default_rng(0)
    pixels = np.empty((rows, cell, columns, cell, 3), np.uint8)
    for (row, column), photo in zip(product(range(rows), range(columns)), cycle(photos)):
        ys, xs = (
            (np.arange(cell) + random.integers(max(1, n - cell))) % n for n in photo.shape[:2]
        )
        pixels[row, :, column] = photo[np.ix_(ys, xs)]
    return pixels.reshape(rows * cell, columns * cell, 3)
