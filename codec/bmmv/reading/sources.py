"""Everything that may be given as an image, opened as far as its header."""

import io
import os
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFile

from bmmv.errors import OptionError, UnsupportedError
from bmmv.reading import formats, pillow_images
from bmmv.reading.buffers import contents
from bmmv.reading.faults import MissingFileError, library_faults
from bmmv.reading.stored import Opened, Raster

Source = (
    str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | Image.Image | NDArray[Any]
)

# Formats of which Pillow drops or misreads something that the bytes still hold.
_READ_AGAIN = ("AVIF", "BMP", "GIF", "JPEG", "JPEG2000", "PNG", "PPM", "TIFF")


def open_source(source: Source) -> tuple[str, Opened]:
    """The name of the format, and the header."""
    if isinstance(source, np.ndarray):
        return "array", _open_array(source)
    if isinstance(source, Image.Image):
        if file := _untouched_file(source):
            return formats.open_file(contents(file))
        name = source.format or "Pillow"
        with library_faults(name):
            return name, pillow_images.read_header(source)
    return formats.open_file(_file_bytes(source))


def _open_array(array: NDArray[Any]) -> Opened:
    channels = array.shape[2] if array.ndim == 3 else 1
    if array.dtype != np.uint8 or array.ndim not in (2, 3) or not 1 <= channels <= 4:
        raise UnsupportedError(
            "an array must be uint8, as (height, width) or (height, width, 1 to 4 channels), "
            f"not {array.dtype} of shape {array.shape}"
        )
    return Opened(array.shape[1], array.shape[0], channels, lambda: Raster(np.asarray(array)))


def _untouched_file(image: Image.Image) -> IO[bytes] | None:
    """The file behind an image that was opened, and then neither loaded, drafted nor advanced."""
    if (
        isinstance(image, ImageFile.ImageFile)
        and image.format in _READ_AGAIN
        and image.tile
        and image.fp
        and not (image.fp.closed or image.decoderconfig or image.tell())
    ):
        return image.fp
    return None


def _file_bytes(source: object) -> memoryview:
    if isinstance(source, bytes | bytearray | memoryview):
        view = memoryview(source)
        return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(bytes(view))
    if isinstance(source, str | os.PathLike):
        try:
            with open(source, "rb") as file:
                return contents(file)
        except FileNotFoundError as error:
            raise MissingFileError(error.errno, error.strerror, error.filename) from None
        except IsADirectoryError:
            raise UnsupportedError("this is a folder, not an image") from None
    if hasattr(source, "read") and not isinstance(source, io.TextIOBase):
        return contents(source)  # type: ignore[arg-type]
    raise OptionError(
        "an image must be a path, a file's bytes, a binary file, a Pillow image or a uint8 array, "
        f"not {type(source).__name__}"
    )
