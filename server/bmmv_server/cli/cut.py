"""`bmmv cut`: a smaller .bmmv file from the same bytes."""

from typing import Annotated, Any

import bmmv
from bmmv import spelling
from bmmv_server.cli import flags
from bmmv_server.cli.files import read_whole, refuse_image_suffix, refuse_overwrite, write_whole

_HAVE_HELP = "Only what a holder of the cut of this size lacks, to be appended to that cut."


def cut(
    source: flags.Encoded,
    output: flags.Output,
    size: flags.Size = None,
    max_bytes: flags.MaxBytes = None,
    region: flags.Region = None,
    have: Annotated[flags.Text, flags.option("SIZE", _HAVE_HELP)] = None,
) -> None:
    """Select a size, a region or a byte budget from a .bmmv file, without encoding again."""
    refuse_overwrite(output, [source])
    refuse_image_suffix(output)
    options: dict[str, Any] = {
        "size": flags.parsed(spelling.parse_size, size, "size"),
        "max_bytes": flags.parsed(spelling.parse_bytes, max_bytes, "max_bytes"),
        "region": flags.parsed(spelling.parse_region, region, "region"),
        "have": flags.parsed(spelling.parse_size, have, "have"),
    }
    write_whole(output, bmmv.cut(read_whole(source), **options))
