"""The largest and deepest picture in a Windows icon."""

import struct
from dataclasses import replace

from PIL.IcoImagePlugin import IcoFile

from bmmv.reading.buffers import as_file
from bmmv.reading.formats import png
from bmmv.reading.pillow_images import to_raster
from bmmv.reading.stored import Opened, Raster


def read_header(data: memoryview) -> Opened:
    icon = IcoFile(as_file(data))
    best = max(icon.entry, key=lambda entry: (entry.square, entry.color_depth))
    index, picture = icon.entry.index(best), data[best.offset :]

    def decode_bitmap() -> Raster:
        icon.entry[index] = best._replace(bpp=bits)
        image = icon.frame(index)
        if bits == 32 and not image.getchannel("A").getbbox():
            # Older icons leave alpha at zero, and rely on the one-bit mask.
            icon.entry[index] = best._replace(bpp=24)
            image = icon.frame(index)
        return to_raster(image)

    # The directory's sizes stop at 256 and may be wrong. The picture's own header counts.
    if bytes(picture[1:4]) == b"PNG":
        header = png.read_header(picture)
    else:
        layout = "<4xHH2xH" if picture[0] == 12 else "<4xII2xH"
        width, height_with_mask, bits = struct.unpack_from(layout, picture)
        header = Opened(width, height_with_mask // 2, 4, decode_bitmap)

    def decode() -> Raster:
        raster = header.decode()
        if len(icon.entry) > 1:
            raster.warnings.append(f"only the largest of {len(icon.entry)} icons is kept")
        return raster

    return replace(header, decode=decode)
