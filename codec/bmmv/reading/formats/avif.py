"""AVIF, and the first frame of an animated one."""

import io
import struct
from dataclasses import replace

from PIL.AvifImagePlugin import AvifImageFile

from bmmv.reading import pillow_images
from bmmv.reading.formats import heif
from bmmv.reading.orientation import from_exif
from bmmv.reading.stored import Metadata, Opened, Raster, depth_lost, frames_lost


def read_header(data: memoryview) -> Opened:
    image = AvifImageFile(io.BytesIO(heif.without_metadata(data)))
    channels = pillow_images.channels(image)
    properties = {box.kind: box.body for box in heif.primary_properties(data)}
    left, top, width, height = _aperture(properties.get(b"clap"), *image.size)

    def decode() -> Raster:
        raster = pillow_images.to_raster(image)
        raster.samples = raster.samples[top : top + height, left : left + width]
        raster.warnings += heif.gain_map_lost(data)
        raster.warnings += depth_lost(max(properties.get(b"pixi", b"")[5:], default=8))
        raster.warnings += frames_lost(image.n_frames)
        return raster

    def metadata() -> Metadata:
        found = heif.metadata(data, image.info.get("icc_profile"), grey=channels < 3)
        return replace(found, frames=image.n_frames)

    # Pillow reports the container's turn and mirror as EXIF.
    turn = from_exif(image.info.get("exif", b""))
    return Opened(width, height, channels, decode, turn, metadata)


def _aperture(clap: memoryview | None, width: int, height: int) -> tuple[int, int, int, int]:
    """The part to show: four fractions give its size and its offset from the centre."""
    if clap:
        fields = struct.unpack(">IIIIiIiI", clap)
        shown_width, shown_height, x, y = (
            top / (bottom or 1) for top, bottom in zip(fields[::2], fields[1::2], strict=True)
        )
        left, top = int((width - shown_width) / 2 + x), int((height - shown_height) / 2 + y)
        if 0 <= left <= width - shown_width and 0 <= top <= height - shown_height:
            return left, top, int(shown_width), int(shown_height)
    return 0, 0, width, height
