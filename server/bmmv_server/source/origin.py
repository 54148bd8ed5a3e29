"""What a source needs of a folder, a bucket or a web server, and which paths may be asked of it."""

import re
from collections.abc import AsyncIterator, Iterator
from contextlib import AbstractAsyncContextManager
from typing import NamedTuple, Protocol
from urllib.parse import unquote

from bmmv.reading.formats import SUFFIXES
from bmmv_server.errors import NotFoundError, SourceError

PIECE_BYTES = 1 << 20

_PATH_BYTES = 1024
_BARRED_CHARACTERS = re.compile(r"[\x00-\x1f\x7f\\\ud800-\udfff]")
_IMAGE_SUFFIXES = (*SUFFIXES, ".svg")


class RefusedError(SourceError):
    """The source is up, and will not give this file. An earlier copy must not stand in for it."""


class Download(NamedTuple):
    validator: str | None
    """Differs whenever the content does. None where the origin has no such thing."""
    length: int | None
    pieces: AsyncIterator[bytes]


class Origin(Protocol):
    """Only ever read. A missing file is a NotFoundError, and any other fault a SourceError."""

    name: str
    """Its location, without any password."""
    can_list: bool

    def open(
        self, path: str, validator: str | None
    ) -> AbstractAsyncContextManager[Download | None]:
        """The file, or None if it still has this validator."""

    def entries(self, folder: str, after: str = "") -> Iterator[str]:
        """The paths in a folder that follow `after`, in order. This blocks.

        A folder's path ends in a slash, and the top one is empty.
        """

    async def close(self) -> None: ...


def is_allowed(path: str) -> bool:
    """No part may be empty or start with a dot, which bars both `..` and hidden files."""
    if _BARRED_CHARACTERS.search(path) or len(path.encode()) > _PATH_BYTES:
        return False
    # Some web servers unescape a path twice, or take a backslash for a slash.
    while (plainer := unquote(path).replace("\\", "/")) != path:
        path = plainer
    return all(part and not part.startswith(".") for part in path.split("/"))


def no_such_file(path: str) -> NotFoundError:
    return NotFoundError(f"the source has no file {path!r}; check the address")


def images_and_folders(origin: Origin, folder: str, after: str = "") -> Iterator[str]:
    """Images are told by their names, since to look inside them would fetch them all."""
    for path in origin.entries(folder, after):
        wanted = path.endswith("/") or path.lower().endswith(_IMAGE_SUFFIXES)
        if wanted and is_allowed(path.removesuffix("/")):
            yield path


def images_below(origin: Origin, folder: str = "") -> Iterator[str]:
    for path in images_and_folders(origin, folder):
        if path.endswith("/"):
            yield from images_below(origin, path)
        else:
            yield path
