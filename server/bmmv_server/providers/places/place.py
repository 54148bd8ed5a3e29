"""What a source needs of a folder, a bucket or a web server, and which paths may be asked of it."""

import re
import unicodedata
from collections.abc import AsyncIterator, Iterator
from contextlib import AbstractAsyncContextManager
from typing import NamedTuple, Protocol
from urllib.parse import unquote

from bmmv.reading.formats import SUFFIXES
from bmmv_server.errors import NotFoundError, SourceError

PIECE_BYTES = 1 << 20

_PATH_BYTES = 1024
_BARRED_CHARACTERS = re.compile(r"[\x00-\x1f\x7f\\\ud800-\udfff]")
_IMAGE_SUFFIXES = (*SUFFIXES, ".svg", ".svgz", ".pdf")


class RefusedError(SourceError):
    """The source is up, and will not give this file. An earlier copy must not stand in for it."""


class Download(NamedTuple):
    pieces: AsyncIterator[bytes] | None
    """None if the file still has the version that was named."""
    version: str | None = None
    """Differs whenever the content does. None where the place cannot tell."""
    length: int | None = None
    cache_control: str | None = None


class Place(Protocol):
    """Only ever read. A missing file is a NotFoundError, and any other fault a SourceError."""

    name: str
    """Its location, without any password."""
    can_list: bool

    def open(self, path: str, version: str | None) -> AbstractAsyncContextManager[Download]: ...

    def entries(self, folder: str, after: str = "") -> Iterator[str]:
        """The paths in a folder that follow `after`, in order. This blocks.

        A folder's path ends in a slash, and the top one is empty.
        """

    async def close(self) -> None: ...


def tidy(path: str) -> str:
    """Templates that join a base and a path often double the slash. A URL is left to fail."""
    return path if "://" in path else re.sub("//+", "/", path).removeprefix("/")


def canonical(path: str) -> str:
    """The same for all the spellings that lead to one file."""
    return unicodedata.normalize("NFC", tidy(path))


def spellings(name: str) -> list[str]:
    """macOS stores é as two characters, and most URLs have it as one."""
    forms = unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name)
    return list(dict.fromkeys((name, *forms)))


def is_allowed(path: str) -> bool:
    """No part may be empty or start with a dot, which bars both `..` and hidden files."""
    if _BARRED_CHARACTERS.search(path) or len(path.encode()) > _PATH_BYTES:
        return False
    # Some web servers unescape a path twice, or take a backslash for a slash.
    while (plainer := unquote(path).replace("\\", "/")) != path:
        path = plainer
    return all(part and not part.startswith(".") for part in path.split("/"))


def no_such_file(path: str) -> NotFoundError:
    return NotFoundError(f"the source has no file {path!r}; check the URL")


def images_and_folders(place: Place, folder: str, after: str = "") -> Iterator[str]:
    """Images are told by their names, since to look inside them would fetch them all."""
    for path in place.entries(folder, after):
        wanted = path.endswith("/") or path.lower().endswith(_IMAGE_SUFFIXES)
        if wanted and is_allowed(path.removesuffix("/")):
            yield path


def images_below(place: Place, folder: str = "") -> Iterator[str]:
    for path in images_and_folders(place, folder):
        if path.endswith("/"):
            yield from images_below(place, path)
        else:
            yield path
