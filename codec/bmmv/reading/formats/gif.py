"""The first frame of a GIF."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
from PIL.GifImagePlugin import GifImageFile

from bmmv.reading.buffers import as_file
from bmmv.reading.pillow_images import to_raster
from bmmv.reading.stored import Metadata, Opened, Raster

MAX_FRAMES = 1 << 16
"""No more are counted."""

_EXTENSION, _FRAME, _END, _CONTROL = 0x21, 0x2C, 0x3B, 0xF9
_ANIMATION_LOST = "only the first frame of the animation is kept"


def read_header(data: memoryview) -> Opened:
    """Pillow takes memory for a frame as it opens the file, so the size is read here."""
    screen_width, screen_height = struct.unpack_from("<HH", data, 6)
    position, keyed = next(_frames(data))
    left, top, frame_width, frame_height = struct.unpack_from("<4H", data, position + 1)
    width, height = max(screen_width, left + frame_width), max(screen_height, top + frame_height)
    channels = 4 if keyed or (frame_width, frame_height) != (width, height) else 3

    def decode() -> Raster:
        raster = to_raster(GifImageFile(as_file(data)))
        shown = np.atleast_3d(raster.samples)
        if shown.shape[2] != channels:
            # Pillow gives a grey palette as grey, and paints what the frame leaves uncovered.
            raster.samples = np.zeros((height, width, channels), np.uint8)
            frame = np.s_[top : top + frame_height, left : left + frame_width]
            raster.samples[frame][..., :3] = shown[frame][..., : 1 if shown.shape[2] < 3 else 3]
            raster.samples[frame][..., 3:] = shown[frame][..., -1:] if keyed else 255
        if _count_frames(data, 2) > 1:
            raster.warnings.append(_ANIMATION_LOST)
        return raster

    def metadata() -> Metadata:
        return Metadata(frames=_count_whole_frames(data))

    return Opened(width, height, channels, decode, metadata=metadata)


def block_starts(data: memoryview) -> Iterator[int]:
    """Where each frame and each extension starts."""
    position, begun = 13 + _palette_bytes(data[10]), False
    while not (begun and data[position] == _END):
        if data[position] in (_FRAME, _EXTENSION):
            yield position
            begun |= data[position] == _FRAME
            position = block_end(data, position)
        else:
            position += 1


def block_end(data: memoryview, start: int) -> int:
    position = start + (11 + _palette_bytes(data[start + 9]) if data[start] == _FRAME else 2)
    while data[position]:
        position += data[position] + 1
    return position + 1


def _frames(data: memoryview) -> Iterator[tuple[int, bool]]:
    """Where each frame starts, and whether a transparent colour has been named by then."""
    keyed = False
    for start in block_starts(data):
        if data[start] == _FRAME:
            yield start, keyed
        else:
            keyed |= data[start + 1] == _CONTROL and bool(data[start + 3] & 1)


def _count_frames(data: memoryview, most: int) -> int:
    count = 0
    with suppress(IndexError):  # A frame that is cut short counts.
        for _ in islice(_frames(data), most):
            count += 1
    return count


def _count_whole_frames(data: memoryview) -> int:
    """A browser shows no later frame that is cut short."""
    count = 0
    with suppress(IndexError):
        for position, _ in islice(_frames(data), MAX_FRAMES):
            block_end(data, position)
            count += 1
    return count


def _palette_bytes(flags: int) -> int:
    return 6 << (flags & 7) if flags & 0x80 else 0
