"""`bmmv cut`: smaller .bmmv files from the same bytes."""

from pathlib import Path
from typing import Annotated, Any

import bmmv
from bmmv import spelling
from bmmv.widths import DEFAULT_QUALITY, check_no_size
from bmmv_server.cli import flags
from bmmv_server.cli.conversion import Conversion, Made, convert
from bmmv_server.cli.files import read_whole, refuse_image_suffix
from bmmv_server.cli.outputs import names_folder

_HAVE_HELP = "The size that you have already cut. Write only the bytes to append to that file."
_WIDTH_HELP = "Keep only the bytes that the picture needs when it is shown this wide."
_QUALITY_HELP = f"How good it should look at that width. The default is {DEFAULT_QUALITY}."


def cut(
    inputs: flags.Encoded,
    output: flags.Output,
    size: flags.Size = None,
    max_bytes: flags.MaxBytes = None,
    region: flags.Region = None,
    have: Annotated[flags.Text, flags.option("SIZE", _HAVE_HELP)] = None,
    width: Annotated[flags.Text, flags.option("PIXELS", _WIDTH_HELP)] = None,
    quality: Annotated[flags.Text, flags.option("1..100", _QUALITY_HELP, "--quality", "-q")] = None,
    force: flags.Force = False,
) -> None:
    """Make smaller .bmmv files from larger ones, without encoding again."""
    if not names_folder(output):
        refuse_image_suffix(Path(output))
    if width is not None or quality is not None:
        check_no_size(size)
    options: dict[str, Any] = {
        "size": flags.parsed(spelling.parse_size, size, "size"),
        "max_bytes": flags.parsed(spelling.parse_bytes, max_bytes, "max_bytes"),
        "region": flags.parsed(spelling.parse_region, region, "region"),
        "have": flags.parsed(spelling.parse_size, have, "have"),
        "width": flags.parsed(spelling.parse_int, width, "width"),
        "quality": flags.parsed(spelling.parse_quality, quality, "quality"),
    }

    def make(source: Path) -> Made:
        data = bmmv.cut(read_whole(source), **options)
        largest = bmmv.info(data).stages[-1]
        return Made(data, largest.width, largest.height)

    convert(Conversion("Cutting", make, options), inputs, output, force)
