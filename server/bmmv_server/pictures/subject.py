"""An image as the road sees it. Behind the dialects, uploads and files of the source are alike."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Protocol

from bmmv_server.drawing.facts import Facts


class Subject(Protocol):
    @property
    def facts(self) -> Facts: ...

    @property
    def name(self) -> str:
        """A user's text, from which a saved picture is named."""

    @property
    def trusted_until(self) -> float:
        """Until this `time.monotonic()`, a repeat is answered without finding the image again."""

    @property
    def max_age(self) -> int | None:
        """The seconds for which others may keep a picture, or None if it never changes."""

    def stored(self, length: int) -> AbstractContextManager[Path]:
        """A local file that starts with `length` bytes of the `.bmmv` file. This blocks."""

    def original(self) -> AbstractContextManager[Path]:
        """This blocks."""
