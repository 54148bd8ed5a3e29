"""The eight ways in which a picture can be stored, numbered as in EXIF."""

from bmmv.reading.exif import Directory
from bmmv.reading.stored import Samples

TAG = 0x0112


def valid(orientation: object) -> int:
    return int(orientation) if isinstance(orientation, int) and 1 <= orientation <= 8 else 1


def from_exif(exif: bytes | memoryview) -> int:
    return valid(Directory(exif).number(TAG))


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
