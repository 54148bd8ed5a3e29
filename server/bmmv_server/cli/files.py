"""Reading and writing files so that no input is overwritten and no half of a file is left."""

import errno
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from bmmv.errors import OptionError
from bmmv.reading.formats import SUFFIXES

STANDARD = Path("-")
"""Standard input or output."""

Identity = tuple[int, int]


def identity(path: Path) -> Identity | None:
    """The same for every name of one file: links, and other cases where the disk ignores case."""
    try:
        # Resolved as it is for writing, where missing/../name is name.
        status = os.stat(sys.stdin.fileno() if path == STANDARD else os.path.realpath(path))
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def refuse_image_suffix(output: Path) -> None:
    """For commands that write .bmmv bytes. It also saves the first photo from `-o *.jpg`."""
    if output.suffix.lower() in SUFFIXES - {".bmmv"}:
        raise OptionError(
            f"the output is a .bmmv file, and cannot be named {output} or overwrite it; "
            "`bmmv decode` writes other formats"
        )


class Inputs:
    """The files that a command reads, and so must not write."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._paths = {identity(path): path for path in paths}
        self._paths.pop(None, None)

    def refuse_overwrite(self, output: Path) -> None:
        if output == STANDARD:
            if sys.stdout.isatty():
                raise OptionError("the output is not text; redirect it, or name a file with -o")
        elif same := self._paths.get(identity(output)):
            raise OptionError(f"the output would overwrite the input {same}; name another with -o")
        elif output.is_dir():
            raise OptionError(f"the output {output} is a folder; name a file")


def refuse_overwrite(output: Path, inputs: Iterable[Path]) -> None:
    Inputs(inputs).refuse_overwrite(output)


def read_whole(path: Path, most: int = -1) -> bytes:
    if path == STANDARD:
        return sys.stdin.buffer.read(most)
    with path.open("rb") as file:
        return file.read(most)


def write_whole(path: Path, data: bytes) -> None:
    """The path holds all of the data or what it held before. Missing folders are made."""
    if path == STANDARD:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    elif path.exists() and not path.is_file():
        path.write_bytes(data)  # A pipe or a device, such as /dev/null, must not be replaced.
    else:
        try:
            _replace(Path(os.path.realpath(path)), data)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None


def _replace(path: Path, data: bytes) -> None:
    if path.exists() and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    with suppress(FileExistsError):  # Opening the draft gives the clearer error.
        path.parent.mkdir(parents=True)
    draft = path.with_name(f".bmmv-{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
