"""Windows bitmaps, with the bit fields and colour profiles that Pillow passes over."""

import struct

import numpy as np
from PIL.BmpImagePlugin import BmpImageFile

from bmmv.reading.buffers import as_file
from bmmv.reading.faults import cut_short, unsupported
from bmmv.reading.pillow_images import to_raster
from bmmv.reading.stored import Metadata, Opened, Raster, depth_lost, strips

_INFO = 14
_PLAIN, _RLE8, _RLE4, _FIELDS, _ALPHA_FIELDS = 0, 1, 2, 3, 6
_PLAIN_MASKS = {16: (0x7C00, 0x3E0, 0x1F), 32: (0xFF0000, 0xFF00, 0xFF)}


def read_header(data: memoryview) -> Opened:
    (info_bytes,) = struct.unpack_from("<I", data, _INFO)
    if info_bytes == 12:
        width, rows, bits, compression = *struct.unpack_from("<HH2xH", data, _INFO + 4), _PLAIN
    else:
        width, rows, bits, compression = struct.unpack_from("<ii2xHI", data, _INFO + 4)
    if info_bytes == 16 or compression not in (_PLAIN, _RLE8, _RLE4, _FIELDS, _ALPHA_FIELDS):
        raise unsupported("BMP", "the layout of OS/2 2, or an inner JPEG or PNG")
    if bits in (2, 64):
        raise unsupported("BMP", f"{bits} bits a pixel")
    masks = _masks(data, info_bytes, bits, compression)

    def decode() -> Raster:
        if masks:
            return _unpack_fields(data, width, rows, bits, masks)
        if bits <= 8:
            return _look_up_palette(data, _INFO + info_bytes)
        return to_raster(BmpImageFile(as_file(data)))

    def metadata() -> Metadata:
        if info_bytes < 124 or bytes(data[_INFO + 56 : _INFO + 60]) != b"DEBM":
            return Metadata()
        start, length = struct.unpack_from("<II", data, _INFO + 112)
        return Metadata(bytes(data[_INFO + start :][:length]))

    return Opened(width, abs(rows), len(masks) or 3, decode, metadata=metadata)


def _masks(data: memoryview, info_bytes: int, bits: int, compression: int) -> tuple[int, ...]:
    """The bits of red, green, blue and any alpha. None if pixels are not 16 or 32 bits wide."""
    if bits not in _PLAIN_MASKS:
        return ()
    masks: tuple[int, ...] = _PLAIN_MASKS[bits]
    if compression != _PLAIN:
        masks = struct.unpack_from("<3I", data, _INFO + 40)
    if info_bytes in (56, 108, 124) or compression == _ALPHA_FIELDS:
        (alpha,) = struct.unpack_from("<I", data, _INFO + 52)
        if alpha := alpha & ((1 << bits) - 1) & ~(masks[0] | masks[1] | masks[2]):
            return (*masks, alpha)
    return masks


def _unpack_fields(
    data: memoryview, width: int, rows: int, bits: int, masks: tuple[int, ...]
) -> Raster:
    (start,) = struct.unpack_from("<I", data, 10)
    height, row_words = abs(rows), (width * bits + 31) // 32 * 32 // bits
    if start + height * row_words * bits // 8 > len(data):
        raise cut_short("BMP")
    words = np.frombuffer(data, f"<u{bits // 8}", height * row_words, start)
    words = words.reshape(height, row_words)[:: -1 if rows > 0 else 1, :width]
    samples = np.empty((height, width, len(masks)), np.uint8)
    for strip in strips(height, width):
        for channel, mask in enumerate(masks):
            field = words[strip] & words.dtype.type(mask & np.iinfo(words.dtype).max)
            samples[strip, :, channel] = np.rint(field * np.float32(255 / max(mask, 1)))
    # Many programs declare alpha and leave it all zero.
    if len(masks) == 4 and not samples[..., 3].any():
        samples[..., 3] = 255
    return Raster(samples, warnings=depth_lost(max(mask.bit_count() for mask in masks)))


def _look_up_palette(data: memoryview, palette_start: int) -> Raster:
    """Pillow takes a grey palette to mean 8 bits a pixel, so it is shown one that is not grey."""
    disguised = bytearray(data)
    blue, green = disguised[palette_start : palette_start + 2]
    disguised[palette_start] = green ^ 1
    image = BmpImageFile(as_file(memoryview(disguised)))
    palette = image.getpalette() or []
    palette[2] = blue
    image.putpalette(palette)
    return to_raster(image)
