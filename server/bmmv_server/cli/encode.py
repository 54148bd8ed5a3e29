"""`bmmv encode`: images to .bmmv files."""

from pathlib import Path
from typing import Annotated

from bmmv import methods
from bmmv.encoder import encode_image
from bmmv.sizes import MAX_PIXELS
from bmmv.spelling import parse_encode_options, parse_int, parse_pixels
from bmmv_server.cli import flags
from bmmv_server.cli.conversion import Conversion, Made, convert
from bmmv_server.cli.files import STANDARD, read_whole, refuse_image_suffix
from bmmv_server.cli.messages import say
from bmmv_server.cli.outputs import names_folder

_OUTPUT_HELP = "A file, a folder, or - for standard output. The default is beside each input."


def encode(
    inputs: flags.Images,
    output: Annotated[flags.Text, flags.option("OUT", _OUTPUT_HELP, "--output", "-o")] = None,
    quality: flags.Quality = None,
    max_bytes: flags.MaxBytes = None,
    lossless: flags.Lossless = False,
    tune: flags.Tune = None,
    roi: flags.Roi = None,
    method: flags.Method = None,
    threads: flags.Threads = None,
    max_pixels: flags.MaxPixels = str(MAX_PIXELS),
    format_version: flags.FormatVersion = None,
    force: flags.Force = False,
) -> None:
    """Encode images as .bmmv files."""
    options = parse_encode_options(
        flags.given(
            quality=quality,
            max_bytes=max_bytes,
            lossless=lossless,
            tune=tune,
            roi=roi,
            method=method,
            format_version=format_version,
        )
    )
    methods.check(options)
    thread_count, pixel_limit = (
        flags.parsed(parse_int, threads, "threads"),
        parse_pixels(max_pixels),
    )
    if output and not names_folder(output):
        refuse_image_suffix(Path(output))

    def make(source: Path) -> Made:
        image = read_whole(source) if source == STANDARD else source
        data, picture = encode_image(image, options, thread_count, pixel_limit)
        for warning in picture.warnings:
            say(f"bmmv: warning: {source}: {warning}")
        height, width = picture.pixels.shape[:2]
        return Made(data, width, height)

    convert(Conversion("Encoding", make, options, reads_bmmv=False), inputs, output, force)
