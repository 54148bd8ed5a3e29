"""JPEG 2000, as a JP2 file or a bare codestream."""

import struct

import imagecodecs
from PIL.Jpeg2KImagePlugin import Jpeg2KImageFile

from bmmv.errors import LimitError
from bmmv.reading.buffers import as_file
from bmmv.reading.faults import cut_short, unsupported
from bmmv.reading.formats.boxes import whole_file
from bmmv.reading.pillow_images import to_raster
from bmmv.reading.stored import Metadata, Opened, Raster, depth_lost

# The decoder takes about ten kilobytes for each tile before it has read any.
MAX_TILES = 16384

_ENUMERATED = b"\1\0\0"
_CMYK = _ENUMERATED + (12).to_bytes(4)
_EXIF, _XMP = b"JpgTiffExif->JP2", bytes.fromhex("be7acfcb97a942e89c71999491e3afac")


def read_header(data: memoryview) -> Opened:
    bare = data[0] == 0xFF
    boxes = whole_file(data[:0] if bare else data)
    codestream = data if bare else boxes.child(b"jp2c").body
    if len(codestream) < 45:
        raise cut_short("JPEG 2000")
    right, bottom, left, top, tile_width, tile_height = struct.unpack_from(">6I", codestream, 8)
    components = int.from_bytes(codestream[40:42])
    layouts = set(struct.iter_unpack("BBB", codestream[42 : 42 + 3 * components]))
    depth = codestream[42]
    colours, palette = (boxes.child(b"jp2h").child(kind) for kind in (b"colr", b"pclr"))
    if palette.body:
        components, depth = components - 1 + palette.body[2], palette.body[3]
    profile = bytes(colours.body[3:]) if bytes(colours.body[:1]) in (b"\2", b"\3") else None
    cmyk = colours.body == _CMYK or (profile or b"")[16:20] == b"CMYK"
    if not 1 <= components - cmyk <= 4:
        raise unsupported("JPEG 2000", f"{components} components")

    def decode() -> Raster:
        if (right // tile_width) * (bottom // tile_height) > MAX_TILES:
            raise LimitError(f"the JPEG 2000 file has more than {MAX_TILES} tiles")
        picture = bytearray(data)
        if profile:
            # Hidden from the decoder, which would convert some profiles and not others.
            picture[colours.start : colours.start + 7] = _ENUMERATED + bytes(4)
        bits = (depth & 0x7F) + 1
        if len(layouts) > 1:
            # Only Pillow brings components of unlike depth or sampling together.
            raster = to_raster(Jpeg2KImageFile(as_file(memoryview(picture))))
            raster.warnings += depth_lost(bits)
        else:
            black = -(1 << (bits - 1)) if depth & 0x80 else 0
            span = black, black + (1 << bits) - 1
            raster = Raster(imagecodecs.jpeg2k_decode(picture), span=span)
        raster.space = "cmyk" if cmyk else None
        return raster

    def metadata() -> Metadata:
        labelled = (box.body for box in boxes.children() if box.kind == b"uuid")
        blocks = {bytes(body[:16]): body[16:] for body in labelled}
        return Metadata(
            profile, names_colours=True, exif=blocks.get(_EXIF, b""), xmp=blocks.get(_XMP, b"")
        )

    return Opened(right - left, bottom - top, components - cmyk, decode, metadata=metadata)
