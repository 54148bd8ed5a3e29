"""The first frame of a GIF."""

import struct

import numpy as np
from PIL.GifImagePlugin import GifImageFile

from bmmv.reading.buffers import as_file
from bmmv.reading.pillow_images import to_raster
from bmmv.reading.stored import Header, Raster

_EXTENSION, _FRAME, _CONTROL = 0x21, 0x2C, 0xF9
_ANIMATION_LOST = "only the first frame of the animation is kept"


def read_header(data: memoryview) -> Header:
    """Pillow takes memory for a frame as it opens the file, so the size is read here."""
    screen_width, screen_height, flags = struct.unpack_from("<HHB", data, 6)
    position = 13 + (6 << (flags & 7) if flags & 0x80 else 0)
    keyed = False
    while data[position] != _FRAME:
        if data[position] == _EXTENSION:
            keyed |= data[position + 1] == _CONTROL and bool(data[position + 3] & 1)
            position += 2
            while data[position]:
                position += data[position] + 1
        position += 1
    left, top, frame_width, frame_height = struct.unpack_from("<4H", data, position + 1)
    width, height = max(screen_width, left + frame_width), max(screen_height, top + frame_height)
    channels = 4 if keyed or (frame_width, frame_height) != (width, height) else 3

    def decode() -> Raster:
        image = GifImageFile(as_file(data))
        raster = to_raster(image)
        shown = np.atleast_3d(raster.samples)
        if shown.shape[2] != channels:
            # Pillow gives a grey palette as grey, and paints what the frame leaves uncovered.
            raster.samples = np.zeros((height, width, channels), np.uint8)
            frame = np.s_[top : top + frame_height, left : left + frame_width]
            raster.samples[frame][..., :3] = shown[frame][..., : 1 if shown.shape[2] < 3 else 3]
            raster.samples[frame][..., 3:] = shown[frame][..., -1:] if keyed else 255
        if _has_more_frames(image):
            raster.warnings.append(_ANIMATION_LOST)
        return raster

    return Header(width, height, channels, decode)


def _has_more_frames(image: GifImageFile) -> bool:
    try:
        return image.is_animated
    except (IndexError, struct.error):
        return True  # A later frame begins, and is cut short.
