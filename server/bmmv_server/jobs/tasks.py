"""What a child process does with an upload."""

from pathlib import Path
from typing import NamedTuple

import bmmv
from bmmv import methods
from bmmv.encoder import encode_image
from bmmv.methods.interface import Shape
from bmmv.options import EncodeOptions
from bmmv.reading import Details, probe
from bmmv_server.errors import opened_for_reading

_HEADER_BYTES = 256


class Product(NamedTuple):
    data: bytes
    warnings: list[str]
    details: Details | None = None
    """Of the original, unless that is the stored file itself."""


def warm_up() -> None:
    """Calling this imports the libraries, so that the first upload does not wait for them."""


def measure(path: Path, options: EncodeOptions, max_pixels: int) -> tuple[int, int]:
    """The width and height, or a refusal of whatever the header already rules out."""
    with opened_for_reading(path) as file:
        width, height, channels, _ = probe(file, max_pixels)
    methods.check(options, Shape(height, width, channels))
    return width, height


def encode(
    path: Path, options: EncodeOptions, max_pixels: int, encoder: int = bmmv.ENCODER_VERSION
) -> Product:
    version = options.format_version
    if options == EncodeOptions(format_version=version) and _is_whole_bmmv(path, version):
        # Encoding it again could only lose detail.
        data = path.read_bytes()
        bmmv.decode(data, max_pixels=max_pixels)
        return Product(data, [])
    with opened_for_reading(path) as file:
        data, picture = encode_image(file, options, max_pixels=max_pixels, encoder=encoder)
    return Product(data, list(picture.warnings), picture.details)


def _is_whole_bmmv(path: Path, highest_version: int) -> bool:
    with path.open("rb") as file:
        try:
            info = bmmv.info(file.read(_HEADER_BYTES))
        except bmmv.Error:
            return False
    whole = info.size == "full" and info.region is None and info.bytes == path.stat().st_size
    return whole and info.version <= highest_version
