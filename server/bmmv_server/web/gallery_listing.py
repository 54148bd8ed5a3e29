"""A folder of the source as people look through it: folders first, IMG_57 before IMG_100."""

import re
import time
import unicodedata
from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

MOST_ENTRIES = 100_000
MOST_SECONDS = 5
"""Sorting and searching need every name, and a bucket may have millions."""

Entries = Callable[[str], Iterable[str]]
"""The paths in a folder. A folder's path ends in a slash."""


class Listing(NamedTuple):
    paths: list[str]
    more: bool
    images: int
    """On all pages together."""
    complete: bool


def listing(entries: Entries, folder: str, search: str, after: str, limit: int) -> Listing:
    """Up to `limit` images that follow `after`. The first page starts with all the folders."""
    found, complete = _find(entries, folder, _folded(search).split())
    found.sort(key=_order)
    folders = [path for path in found if path.endswith("/")]
    images = found[len(folders) :]
    start = _order(after)
    rest = [path for path in images if _order(path) > start] if after else images
    return Listing(
        ([] if after else folders) + rest[:limit], len(rest) > limit, len(images), complete
    )


def _find(entries: Entries, top: str, words: list[str]) -> tuple[list[str], bool]:
    """With words, the paths at any depth that hold them all. Also whether every name was read."""
    found: list[str] = []
    folders, read, deadline = deque([top]), 0, time.monotonic() + MOST_SECONDS
    while folders:
        for path in entries(folders.popleft()):
            if read == MOST_ENTRIES or time.monotonic() > deadline:
                return found, False
            read += 1
            if words and path.endswith("/"):
                folders.append(path)
            if all(word in _folded(path.removeprefix(top)) for word in words):
                found.append(path)
    return found, True


def _folded(text: str) -> str:
    """Without case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _order(path: str) -> tuple[bool, int, list[str | int], str]:
    """Folders, then what lies less deep, then by name with each run of digits as one number."""
    # Without its ending, a.jpg comes before "a copy.jpg".
    pieces = re.split("([0-9]+)", _folded(re.sub(r"/$|\.\w+$", "", path)))
    name = [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)]
    return not path.endswith("/"), path.count("/"), name, path
