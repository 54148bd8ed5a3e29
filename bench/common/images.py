"""The pictures in a folder."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

PARTS = ("all", "training", "reporting")
_SUFFIXES = {".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff", ".bmp", ".ppm", ".pgm"}


def image_paths(folder: Path) -> list[Path]:
    """Sorted by name. A benchmark has nothing to do without them, so it ends here if none."""
    paths = sorted(path for path in folder.glob("*") if path.suffix.lower() in _SUFFIXES)
    if not paths:
        raise SystemExit(f"{folder} holds no image ({', '.join(sorted(_SUFFIXES))})")
    return paths


def load(path: Path) -> NDArray[np.uint8]:
    """RGB samples as stored, with no colour profile applied, as codec comparisons take them."""
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"))


def part_of(paths: Sequence[Path], part: str) -> list[Path]:
    """Every third image is for reporting, and the others for training, so that none is both."""
    wanted = {"all": (0, 1, 2), "training": (0, 1), "reporting": (2,)}[part]
    return [path for index, path in enumerate(paths) if index % 3 in wanted]
