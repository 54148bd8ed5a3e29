"""The frames of an animation, as a browser shows them."""

import io
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageSequence

from bmmv.methods.interface import Pixels
from bmmv.reading import read_image
from bmmv.reading.faults import library_faults
from bmmv_server.drawing.animations import apng, avif, gif
from bmmv_server.drawing.animations.patches import composed
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.pixels import without_idle_alpha
from bmmv_server.drawing.steps.turn import EXIF_TURNS

_PATCHED = {"GIF": gif, "PNG": apng}
# Browsers show a frame that asks for 10 ms or less for 100.
_IGNORED_MILLISECONDS, _DEFAULT_MILLISECONDS = 10, 100


class Timed(NamedTuple):
    pixels: Pixels
    milliseconds: float


class Animation(NamedTuple):
    frames: Callable[[], Iterator[Timed]]
    """Each is the whole canvas, in upright sRGB."""
    plays: int
    """0 is for ever."""


def read_animation(path: Path, facts: Facts) -> Animation:
    data, name = path.read_bytes(), (facts.original_format or "").upper()
    if name in _PATCHED:
        read, plays = _patched_frames, _PATCHED[name].plays_of(data)
    elif name == "AVIF":
        read, plays = _pillow_frames, avif.plays_of(data)
    else:
        with library_faults(name), Image.open(path, formats=[name]) as image:
            read, plays = _pillow_frames, image.info["loop"]

    def frames() -> Iterator[Timed]:
        with library_faults(name):
            yield from islice(read(data, facts), facts.frames)

    return Animation(frames, plays)


def _patched_frames(data: bytes, facts: Facts) -> Iterator[Timed]:
    patches = _PATCHED[(facts.original_format or "").upper()].patches_of(data)
    turn = EXIF_TURNS[facts.orientation]
    for frame, delay in composed(patches, turn.sides((facts.width, facts.height))):
        yield _timed(np.asarray(turn.applied(frame)), delay)


def _pillow_frames(data: bytes, facts: Facts) -> Iterator[Timed]:
    with Image.open(io.BytesIO(data), formats=("WEBP", "AVIF")) as image:
        for frame in ImageSequence.Iterator(image):
            pixels = read_image(frame.convert("RGBA"), image.width * image.height).pixels
            yield _timed(pixels, frame.info.get("duration") or 0)


def _timed(pixels: Pixels, asked: float) -> Timed:
    milliseconds = _DEFAULT_MILLISECONDS if asked <= _IGNORED_MILLISECONDS else asked
    return Timed(without_idle_alpha(pixels), milliseconds)
