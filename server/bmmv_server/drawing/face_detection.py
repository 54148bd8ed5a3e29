"""Finds faces with OpenCV's cascades (Viola and Jones, 2001), which the extra `faces` installs."""

import cmath
import logging
import math
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from bmmv.sizes import Region
from bmmv_server.drawing.pixels import as_image
from bmmv_server.drawing.placing import laid_over
from bmmv_server.drawing.step import Look, reduced
from bmmv_server.drawing.steps.turn import Turn

_FRONT, _PROFILE = "haarcascade_frontalface_alt2.xml", "haarcascade_profileface.xml"
_SAMPLE_PIXELS = 640 * 480
_TILTS = 0, 25, -25
"""In degrees. A cascade allows about half of 25 by itself."""
_LEAST_VOTES = 10
"""A face is found many times over, at places and sizes close to each other, and a fluke is not."""

logger = logging.getLogger(__name__)


class Face(NamedTuple):
    """A square, by its centre."""

    x: float
    y: float
    side: float
    votes: int


@cache
def is_available() -> bool:
    """It does not load OpenCV, so the serving process can ask."""
    if not (found := _cascade_file(_FRONT).is_file()):
        logger.warning("crops ignore faces, for lack of a detector: pip install 'bmmv[faces]'")
    return found


def detect(region: Region, look: Look, turn: Turn) -> list[Face]:
    """In the region's pixels, from left to right as the result shows them."""
    sample = as_image(look(region, *reduced(region[2:], _SAMPLE_PIXELS)))
    grey = laid_over(Image.new("L", sample.size, 128), sample.convert("RGBA")).convert("L")
    upright, faces = turn.applied(grey), []
    for face in _search(upright):
        x, y = turn.undone(face.x / upright.width, face.y / upright.height)
        side = face.side * region.width / grey.width
        faces.append(Face(x * region.width, y * region.height, side, face.votes))
    return faces


def _search(grey: Image.Image) -> list[Face]:
    found = list(_matches(_FRONT, grey)) or list(_hard_faces(grey))
    faces: list[Face] = []
    for face in sorted(found, key=lambda face: -face.votes):
        if not any(_overlap(face, other) for other in faces):
            faces.append(face)
    return sorted(faces)


def _hard_faces(grey: Image.Image) -> Iterator[Face]:
    """Those that are tilted, turned aside or cut by an edge. This takes long, so it looks small."""
    scale = 2 if min(grey.size) > 240 else 1
    small = np.asarray(grey.reduce(scale))
    padded = Image.fromarray(np.pad(small, min(small.shape) // 6, "edge"))
    views = [(_FRONT, tilt, False) for tilt in _TILTS] + [(_PROFILE, 0, False), (_PROFILE, 0, True)]
    for cascade, tilt, mirrored in views:
        view = Turn(mirrored).applied(padded).rotate(tilt, Image.Resampling.BILINEAR)
        for x, y, side, votes in _matches(cascade, view):
            offset = complex((x - view.width / 2) * (-1 if mirrored else 1), y - view.height / 2)
            place = offset * cmath.rect(scale, math.radians(tilt)) + complex(*grey.size) / 2
            yield Face(place.real, place.imag, side * scale, votes)


def _matches(cascade: str, grey: Image.Image) -> Iterator[Face]:
    import cv2

    cv2.setNumThreads(1)
    # One for each call, since it is not safe for threads.
    classifier = cv2.CascadeClassifier(str(_cascade_file(cascade)))
    boxes, votes = classifier.detectMultiScale2(np.asarray(grey), 1.1, _LEAST_VOTES - 1)
    for (x, y, side, _), count in zip(boxes, votes, strict=True):
        yield Face(float(x + side / 2), float(y + side / 2), float(side), int(count))


def _overlap(one: Face, other: Face) -> bool:
    return max(abs(one.x - other.x), abs(one.y - other.y)) < max(one.side, other.side) * 0.6


def _cascade_file(name: str) -> Path:
    package = find_spec("cv2")
    return Path((package and package.origin) or "/").parent / "data" / name
