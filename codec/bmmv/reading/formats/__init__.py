"""Each module reads one format. `signatures.py` says which module a file needs."""

from importlib import import_module

from bmmv.errors import UnsupportedError
from bmmv.reading.faults import library_faults
from bmmv.reading.signatures import FORMATS, format_of, kind_of, unreadable
from bmmv.reading.stored import Opened

SUFFIXES = {
    *(".bmmv", ".jpg", ".jpeg", ".jpe", ".jfif", ".mpo", ".png", ".apng", ".webp", ".avif"),
    *(".heic", ".heif", ".hif", ".jxl", ".gif", ".tif", ".tiff", ".bmp", ".ico"),
    *(".pbm", ".pgm", ".ppm", ".pnm", ".pam", ".pfm", ".jp2", ".j2k", ".j2c", ".jpf", ".jpx"),
}
"""What these formats are usually called, for finding images in a folder."""


def short_name(name: str) -> str:
    """As a URL or a suffix would spell the format."""
    return {"JPEG XL": "jxl", "JPEG 2000": "jp2"}.get(name, name.lower())


def open_file(data: memoryview) -> tuple[str, Opened]:
    """The name of the format, and the header."""
    if not data:
        raise UnsupportedError("the file is empty, not an image")
    start = bytes(data[:512])
    if name := format_of(start):
        reader = import_module(f"{__name__}.{FORMATS[name][0]}")
        with library_faults(name):
            return name, reader.read_header(data)
    raise unreadable(kind_of(start))
