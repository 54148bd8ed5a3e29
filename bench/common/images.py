"""The pictures in a folder."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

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
