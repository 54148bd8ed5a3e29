"""`bmmv decode`: .bmmv files, whole or incomplete, to ordinary images."""

import io
import math
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from PIL import Image

import bmmv
from bmmv import gamut, spelling
from bmmv.errors import OptionError
from bmmv.header import Header
from bmmv.options import DISPLAY_P3, SRGB, check_colour_space
from bmmv.resampling import resample
from bmmv.sizes import MAX_PIXELS, size_name
from bmmv.widths import reduction_for_scale
from bmmv_server.cli import flags
from bmmv_server.cli.conversion import Conversion, Made, convert
from bmmv_server.cli.files import Inputs, read_whole
from bmmv_server.cli.messages import say
from bmmv_server.cli.outputs import names_folder

_WRITERS: dict[str, dict[str, Any]] = {
    "png": {"format": "PNG"},
    "jpeg": {"format": "JPEG", "quality": 92, "subsampling": "4:4:4", "optimize": True},
    "webp": {"format": "WEBP", "quality": 92},
    "avif": {"format": "AVIF", "quality": 85, "subsampling": "4:4:4"},
    "tiff": {"format": "TIFF", "compression": "tiff_adobe_deflate"},
    "bmp": {"format": "BMP"},
    **{name: {"format": "PPM"} for name in ("ppm", "pgm", "pnm")},
}
_MAX_SIDES = {"jpeg": 65_500, "webp": 16_383, "avif": 16_384}
_WITH_ALPHA = ("png", "webp", "avif", "tiff")
_WITH_PROFILE = (*_WITH_ALPHA, "jpeg")
_MODES = {"ppm": "RGB", "pgm": "L"}
_WHITE = (255, 255, 255)
_FORMAT_HELP = f"One of {', '.join(_WRITERS)}. The default is OUT's suffix, or png."
_QUALITY_HELP = "The default is 92 for JPEG and WebP, and 85 for AVIF."
_SPACE_HELP = "srgb by default. display-p3 keeps the colours that sRGB cannot show."
_BACKGROUND_HELP = "Fill transparent parts with this colour. JPEG, BMP and PNM get white."


def decode(
    inputs: flags.Encoded,
    output: flags.Output,
    size: flags.Size = None,
    region: flags.Region = None,
    format_name: Annotated[flags.Text, flags.option("NAME", _FORMAT_HELP, "--format")] = None,
    background: Annotated[flags.Text, flags.option("COLOUR", _BACKGROUND_HELP)] = None,
    threads: flags.Threads = None,
    max_pixels: flags.MaxPixels = str(MAX_PIXELS),
    width: Annotated[flags.Text, flags.option("PIXELS", "Reduce to at most this width.")] = None,
    height: Annotated[flags.Text, flags.option("PIXELS", "Reduce to at most this height.")] = None,
    quality: Annotated[flags.Text, flags.option("1..100", _QUALITY_HELP, "--quality", "-q")] = None,
    force: flags.Force = False,
    colour_space: Annotated[flags.Text, flags.option("NAME", _SPACE_HELP)] = None,
) -> None:
    """Convert .bmmv files, whole or incomplete, to PNG, JPEG and other formats."""
    if not names_folder(output):
        Inputs(inputs).refuse_overwrite(Path(output))
    name = _choose_format(format_name, output)
    writing = dict(_WRITERS[name])
    if quality is not None:
        if "quality" not in writing:
            raise OptionError(f"{name} has no quality; use --format jpeg, webp or avif")
        writing["quality"] = spelling.parse_quality(quality)
    space = SRGB if colour_space is None else check_colour_space(colour_space.strip().lower())
    colour = flags.parsed(spelling.parse_colour, background, "background")
    if space == DISPLAY_P3:
        if name not in _WITH_PROFILE:
            raise OptionError(f"{name} cannot hold Display P3; use --format png or jpeg")
        writing["icc_profile"] = gamut.display_p3_profile()
        colour = colour and _in_display_p3(colour)
    box = (
        flags.parsed(spelling.parse_int, width, "width"),
        flags.parsed(spelling.parse_int, height, "height"),
    )
    if any(box) and size is not None:
        raise OptionError("size conflicts with width and height: give one or the other")
    options: dict[str, Any] = {
        "size": flags.parsed(spelling.parse_size, size, "size"),
        "region": flags.parsed(spelling.parse_region, region, "region"),
        "colour_space": space,
    }
    limits: dict[str, Any] = {
        "threads": flags.parsed(spelling.parse_int, threads, "threads"),
        "max_pixels": spelling.parse_pixels(max_pixels),
    }

    def make(source: Path) -> Made:
        data = read_whole(source)
        if any(box):
            picture = _decode_within(data, *box, options | limits)
        else:
            picture = Image.fromarray(bmmv.decode(data, **options, **limits))
        if colour_space is None and bmmv.info(data).colour_space == DISPLAY_P3:
            remedy = "--colour-space display-p3 keeps them"
            say(f"bmmv: warning: {source}: colours outside sRGB were clipped; {remedy}")
        if picture.mode.endswith("A") and (colour or name not in _WITH_ALPHA):
            layer = picture.convert("RGBA")
            picture = Image.new("RGB", picture.size, colour or _WHITE)
            picture.paste(layer, mask=layer)
        return Made(_save(picture, name, writing), *picture.size)

    suffix = ".jpg" if name == "jpeg" else f".{name}"
    conversion = Conversion("Decoding", make, (options, box, colour, writing), suffix)
    convert(conversion, inputs, output, force)


def _in_display_p3(colour: tuple[int, int, int]) -> tuple[int, int, int]:
    red, green, blue = gamut.convert(np.array([[colour]], np.uint8), SRGB, DISPLAY_P3)[0, 0]
    return int(red), int(green), int(blue)


def _decode_within(
    data: bytes, most_width: int | None, most_height: int | None, options: dict[str, Any]
) -> Image.Image:
    """Never larger than the pixels that the file holds."""
    header = Header.parse(data)
    held, area = header.select(None, options["region"])
    whole = area.reduced(held)
    scale = min((most_width or math.inf) / area.width, (most_height or math.inf) / area.height)
    if scale >= 0.5**held:
        picture = Image.fromarray(bmmv.decode(data, **options))
        # A region's edge may touch one more pixel than its length asks for.
        picture.thumbnail((most_width or whole.width, most_height or whole.height))
        return picture
    width, height = max(1, round(area.width * scale)), max(1, round(area.height * scale))
    reduction = reduction_for_scale(header, scale, quality=100)
    options = options | {"size": size_name(reduction)}
    pixels, step = np.atleast_3d(bmmv.decode(data, **options)), 1 << reduction
    inside = area.x % step / step, area.y % step / step, area.width / step, area.height / step
    pixels = resample(pixels, width, height, inside, reduction)
    return Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def _choose_format(given: str | None, output: str) -> str:
    if given is not None:
        return spelling.parse_format(given, list(_WRITERS))
    if names_folder(output) or not (suffix := Path(output).suffix):
        return "png"
    return spelling.parse_format(suffix, list(_WRITERS), "the output's suffix")


def _save(picture: Image.Image, name: str, writing: dict[str, Any]) -> bytes:
    if max(picture.size) > _MAX_SIDES.get(name, math.inf):
        raise OptionError(
            f"{name.upper()} holds at most {_MAX_SIDES[name]} pixels a side, and this "
            f"picture is {picture.width}×{picture.height}; use PNG, --width or --region"
        )
    if _MODES.get(name, picture.mode) != picture.mode:
        picture = picture.convert(_MODES[name])
    if picture.mode in ("L", "LA"):
        # Grey is the same in both colour spaces, and an RGB profile would not fit it.
        writing = {key: value for key, value in writing.items() if key != "icc_profile"}
    file = io.BytesIO()
    picture.save(file, **writing)
    return file.getvalue()
