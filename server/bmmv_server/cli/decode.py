"""`bmmv decode`: a .bmmv file, or any prefix of one, to an ordinary image."""

import io
from pathlib import Path
from typing import Annotated, Any

from PIL import Image

import bmmv
from bmmv import spelling
from bmmv.errors import OptionError
from bmmv.sizes import MAX_PIXELS
from bmmv_server.cli import flags
from bmmv_server.cli.files import STANDARD, read_whole, refuse_overwrite, write_whole
from bmmv_server.previews.formats import FORMATS

_WRITERS: dict[str, dict[str, Any]] = {
    "png": {"format": "PNG"},
    "jpeg": {"format": "JPEG", "quality": 92, "subsampling": "4:4:4", "optimize": True},
    "webp": {"format": "WEBP", "quality": 92},
    "avif": {"format": "AVIF", "quality": 85, "subsampling": "4:4:4"},
    "tiff": {"format": "TIFF", "compression": "tiff_adobe_deflate"},
    "bmp": {"format": "BMP"},
    **{name: {"format": "PPM"} for name in ("ppm", "pgm", "pnm")},
}
_WITH_ALPHA = ("png", "webp", "avif", "tiff")
_MODES = {"ppm": "RGB", "pgm": "L"}
_WHITE = (255, 255, 255)
_FORMAT_HELP = f"One of {', '.join(_WRITERS)}. The default is OUT's suffix, or png."
_BACKGROUND_HELP = "Put this colour behind transparency. Formats without alpha get white."


def decode(
    source: flags.Encoded,
    output: flags.Output,
    size: flags.Size = None,
    region: flags.Region = None,
    format_name: Annotated[flags.Text, flags.option("NAME", _FORMAT_HELP, "--format")] = None,
    background: Annotated[flags.Text, flags.option("COLOUR", _BACKGROUND_HELP)] = None,
    threads: flags.Threads = None,
    max_pixels: flags.MaxPixels = str(MAX_PIXELS),
) -> None:
    """Decode a .bmmv file, or any prefix of one, to an ordinary image."""
    refuse_overwrite(output, [source])
    name = _choose_format(format_name, output)
    colour = flags.parsed(spelling.parse_colour, background, "background")
    options: dict[str, Any] = {
        "size": flags.parsed(spelling.parse_size, size, "size"),
        "region": flags.parsed(spelling.parse_region, region, "region"),
        "threads": flags.parsed(spelling.parse_int, threads, "threads"),
        "max_pixels": spelling.parse_pixels(max_pixels),
    }
    picture = Image.fromarray(bmmv.decode(read_whole(source), **options))
    if picture.mode.endswith("A") and (colour or name not in _WITH_ALPHA):
        layer, picture = picture.convert("RGBA"), Image.new("RGB", picture.size, colour or _WHITE)
        picture.paste(layer, mask=layer)
    write_whole(output, _save(picture, name))


def _choose_format(given: str | None, output: Path) -> str:
    if given is not None:
        return spelling.parse_format(given, list(_WRITERS))
    if output == STANDARD or not output.suffix:
        return "png"
    return spelling.parse_format(output.suffix, list(_WRITERS), "the output's suffix")


def _save(picture: Image.Image, name: str) -> bytes:
    if name in FORMATS and max(picture.size) > FORMATS[name].max_side:
        raise OptionError(
            f"{name.upper()} holds at most {FORMATS[name].max_side} pixels a side, and this "
            f"picture is {picture.width}×{picture.height}; use PNG, --size or --region"
        )
    if _MODES.get(name, picture.mode) != picture.mode:
        picture = picture.convert(_MODES[name])
    file = io.BytesIO()
    picture.save(file, **_WRITERS[name])
    return file.getvalue()
