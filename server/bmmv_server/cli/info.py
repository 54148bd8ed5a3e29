"""`bmmv info`: what the header of a .bmmv file says."""

import json
from pathlib import Path
from typing import Annotated, Any

import bmmv
from bmmv.options import DISPLAY_P3
from bmmv_server.cli import flags
from bmmv_server.cli.batch import Batch
from bmmv_server.cli.files import read_whole
from bmmv_server.cli.messages import printable

_CHANNELS = {1: "grey", 2: "grey with alpha", 3: "colour", 4: "colour with alpha"}
_FIELDS = (
    "width",
    "height",
    "channels",
    "method",
    "lossless",
    "size",
    "region",
    "bytes",
    "version",
    "colour_space",
)
_STAGE_FIELDS = ("size", "width", "height", "end", "finished")


def info(
    sources: Annotated[list[Path], flags.argument("IN", ".bmmv files, or - for standard input.")],
    as_json: Annotated[
        bool, flags.switch("--json", "Print one line of JSON for each file.")
    ] = False,
) -> None:
    """Describe .bmmv files, and how many bytes each of their sizes needs.

    A size shows well after the first `end` bytes, and is final after `finished`.
    """
    batch = Batch()
    for source in sources:
        with batch.attempt(source):
            data = read_whole(source)
            header = bmmv.info(data)
            facts = {
                "file": str(source),
                **_pick(header, _FIELDS),
                "bytes_present": len(data),
                "stages": [_pick(stage, _STAGE_FIELDS) for stage in header.stages],
            }
            print(json.dumps(facts) if as_json else _as_text(facts))
    batch.finish()


def _pick(record: object, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names}


def _as_text(facts: dict[str, Any]) -> str:
    parts = [f"{facts['width']}×{facts['height']}", _CHANNELS[facts["channels"]]]
    parts.append(f"method {facts['method']}")
    if facts["version"] > 1:
        parts.append(f"format version {facts['version']}")
    if facts["colour_space"] == DISPLAY_P3:
        parts.append("Display P3")
    if facts["lossless"]:
        parts.append("lossless")
    if facts["size"] != "full":
        parts.append(f"cut for size {facts['size']}")
    if facts["region"]:
        parts.append(f"cut for region {','.join(map(str, facts['region']))}")
    present, declared = facts["bytes_present"], facts["bytes"]
    parts.append(
        f"{present} bytes" if present >= declared else f"the first {present} bytes of {declared}"
    )
    rows = [_STAGE_FIELDS, *(tuple(stage.values()) for stage in facts["stages"])]
    table = ("  {:<8}{:>8}{:>8}{:>11}{:>11}".format(*row) for row in rows)
    return "\n".join([f"{printable(facts['file'])}: {', '.join(parts)}", *table])
