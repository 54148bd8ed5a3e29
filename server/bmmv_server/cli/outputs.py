"""Where the outputs of a batch go."""

import os
from pathlib import Path

from bmmv.errors import OptionError
from bmmv.reading.formats import SUFFIXES
from bmmv_server.cli.batch import Item
from bmmv_server.cli.files import STANDARD


def names_folder(output: str) -> bool:
    return output != "-" and (output.endswith(("/", os.sep)) or os.path.isdir(output))


def targets(items: list[Item], output: str | None, suffix: str, *, is_single: bool) -> list[Path]:
    """A path for each item. In a folder, or beside its input with no `output`, it has `suffix`."""
    if output == "":
        raise OptionError("the output's name is empty")
    if output is None:
        return _distinct([item.path for item in items], suffix)
    target = Path(output)
    if not names_folder(output):
        is_file = target == STANDARD or target.suffix.lower() in SUFFIXES or target.exists()
        if is_single or (is_file and len(items) <= 1):
            return [target] * len(items)
        if is_file:
            raise OptionError(f"{len(items)} images cannot go into one file; name a folder with -o")
    if any(item.path == STANDARD for item in items):
        raise OptionError("standard input has no name to use in a folder; name a file with -o")
    return _distinct([target / item.relative for item in items], suffix)


def _distinct(sources: list[Path], suffix: str) -> list[Path]:
    """photo.jpg gives photo.bmmv. A second photo gives photo.png.bmmv, or photo.png.2.bmmv."""
    taken: set[str] = set()
    paths = []
    for source in sources:
        known = source.suffix.lower() in SUFFIXES
        path = source.with_name((source.stem if known else source.name) + suffix)
        count = 0
        # Many disks ignore case.
        while (key := os.path.realpath(path).casefold()) in taken:
            count += 1
            path = source.with_name(source.name + (f".{count}" if count > 1 else "") + suffix)
        taken.add(key)
        paths.append(STANDARD if source == STANDARD else path)
    return paths
