"""The frames of an animation, as a browser shows them."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageSequence

from bmmv.errors import DamagedError
from bmmv.methods.interface import Pixels
from bmmv.reading import read_image
from bmmv.reading.faults import library_faults
from bmmv_server.drawing.animations import avif_loops
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.vips import vips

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
    name = (facts.original_format or "").upper()
    if name == "GIF":
        return Animation(partial(_gif_frames, path, facts), _gif(path).get("loop"))
    with library_faults(name), Image.open(path, formats=[name]) as image:
        plays = avif_loops.plays_of(path.read_bytes()) if name == "AVIF" else image.info["loop"]
    return Animation(partial(_other_frames, path, name, facts), plays)


def _gif(path: Path) -> Any:
    try:
        return vips().Image.gifload_buffer(path.read_bytes(), n=-1, access="sequential")
    except vips().Error:
        raise DamagedError("the GIF file is damaged") from None


def _gif_frames(path: Path, facts: Facts) -> Iterator[Timed]:
    """Pillow disposes of frames wrongly, and refuses those that overhang or are cut short."""
    strip = _gif(path)
    reader = vips().Region.new(strip)
    height = strip.height // strip.get("n-pages")
    for index, delay in enumerate(strip.get("delay")[: facts.frames]):
        samples = np.frombuffer(reader.fetch(0, index * height, strip.width, height), np.uint8)
        yield _timed(samples.reshape(height, strip.width, -1), delay)


def _other_frames(path: Path, name: str, facts: Facts) -> Iterator[Timed]:
    with library_faults(name), Image.open(path, formats=[name]) as image:
        # An APNG may start with a stand-in, for readers that show no animation.
        first = int(bool(image.info.get("default_image")))
        for frame in islice(ImageSequence.Iterator(image), first, first + facts.frames):
            pixels = read_image(frame.convert("RGBA"), image.width * image.height).pixels
            yield _timed(pixels, frame.info.get("duration") or 0)


def _timed(pixels: Pixels, asked: float) -> Timed:
    if pixels.shape[2] == 4 and pixels[..., 3].min() == 255:
        pixels = np.ascontiguousarray(pixels[..., :3])
    return Timed(pixels, _DEFAULT_MILLISECONDS if asked <= _IGNORED_MILLISECONDS else asked)
