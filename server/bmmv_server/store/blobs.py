"""What a store needs of a folder or a bucket."""

from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Protocol

from bmmv_server.errors import StoreDamagedError


class MissingError(StoreDamagedError):
    """The store answered, and does not hold the key."""

    def __init__(self, key: str) -> None:
        super().__init__(f"the store has lost {key}; run `bmmv verify` to rebuild it")


class Blobs(Protocol):
    """Bytes under keys. A write is whole or absent, and durable once it returns.

    Every method blocks, and may raise StoreDownError; a write may raise StoreFullError.
    """

    granule: int
    """Reading an aligned block of this many bytes costs about the same as reading one byte."""

    def prepare(self) -> None:
        """Make the place if it is new."""

    def scratch(self) -> Path:
        """A local folder for uploads on their way in."""

    def read(self, key: str, start: int = 0, end: int | None = None) -> bytes: ...

    def pieces(self, key: str, start: int, end: int) -> Generator[bytes, None, None]:
        """A range, a bounded piece at a time."""

    def on_disk(self, key: str) -> AbstractContextManager[Path]: ...

    def write(self, key: str, content: bytes | Path) -> None: ...

    def create(self, key: str, content: bytes) -> bool:
        """Write only if the key is new, and say whether it was."""

    def delete(self, key: str) -> None:
        """An absent key is no fault."""

    def keys(self, folder: str, after: str = "") -> Iterator[str]:
        """The keys under `folder` that follow `after`, in order, fetched as they are used."""
