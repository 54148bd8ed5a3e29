"""What each output was made from, so that a batch can skip those that are up to date.

Contents are compared, since times tell nothing of options and change at every checkout. Receipts
are kept in the user's cache, so that none is published with a site. A lost one costs only time.
"""

import hashlib
import os
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from bmmv import ENCODER_VERSION
from bmmv_server.cli.files import STANDARD


class Receipt:
    def __init__(self, source: Path, target: Path, options: object) -> None:
        """`options` is all else that decides the output. Its `repr` must say so."""
        self._target = target
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        name = _digest(os.fsencode(os.path.realpath(target)))
        self._path = Path(home, "bmmv", "receipts", name)
        content = _file_digest(source)
        self._origin = content and _digest(repr((content, options, _release())).encode())
        self._kept = ["", ""]
        with suppress(OSError, ValueError):
            origin, output = self._path.read_text().split()
            self._kept = [origin, output]

    @property
    def made_here(self) -> bool:
        """Whether the target is as an earlier run left it."""
        return self._kept[1] == _file_digest(self._target)

    @property
    def up_to_date(self) -> bool:
        return self._kept[0] == self._origin and self.made_here

    def keep(self, output: bytes) -> None:
        if self._origin:
            with suppress(OSError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._path.write_text(f"{self._origin} {_digest(output)}")


@cache
def _release() -> tuple[str, int]:
    return version("bmmv"), ENCODER_VERSION


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _file_digest(path: Path) -> str | None:
    """None for what is missing, or can be read only once."""
    if path == STANDARD or not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
