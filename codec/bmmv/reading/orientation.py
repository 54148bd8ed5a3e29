"""The eight ways in which a picture can be stored, numbered as in EXIF."""

import struct

from bmmv.reading.stored import Samples

TAG = 0x0112
_INTEGER_TYPES = {1: "B", 3: "H", 4: "I", 8: "h", 9: "i"}


def valid(orientation: object) -> int:
    return int(orientation) if isinstance(orientation, int) and 1 <= orientation <= 8 else 1


def from_exif(exif: bytes | memoryview) -> int:
    """Only this one tag is read, so that no fault elsewhere in the EXIF block can matter."""
    block = bytes(exif)
    while block.startswith(b"Exif\0"):
        block = block[6:]
    try:
        order = {b"II": "<", b"MM": ">"}[block[:2]]
        (directory,) = struct.unpack_from(f"{order}I", block, 4)
        (count,) = struct.unpack_from(f"{order}H", block, directory)
        for entry in range(directory + 2, directory + 2 + 12 * count, 12):
            tag, kind = struct.unpack_from(f"{order}HH", block, entry)
            if tag == TAG:
                return valid(struct.unpack_from(order + _INTEGER_TYPES[kind], block, entry + 8)[0])
    except (KeyError, struct.error):
        pass
    return 1


def upright_size(width: int, height: int, orientation: int) -> tuple[int, int]:
    return (height, width) if orientation >= 5 else (width, height)


def as_stored(upright: Samples, orientation: int) -> Samples:
    """A view in stored order: writing the stored rows into it turns them upright."""
    view = upright.swapaxes(0, 1) if orientation >= 5 else upright
    if orientation in (3, 4, 6, 7):
        view = view[::-1]
    if orientation in (2, 3, 7, 8):
        view = view[:, ::-1]
    return view
