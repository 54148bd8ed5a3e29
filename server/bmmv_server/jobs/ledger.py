"""The memory that the workers of one server have taken, counted in a file that they share."""

import fcntl
import os
from contextlib import suppress
from pathlib import Path

FOLDER_VARIABLE = "BMMV_WORKERS_FOLDER"
"""`bmmv serve --workers` sets this for its workers. It is no setting."""


class Ledger:
    """Each worker has a file, whose length says how many kibibytes it holds. No byte is written."""

    def __init__(self, folder: Path, limit: int) -> None:
        self._folder = folder
        self._limit = limit
        self._own = folder / f"{os.getpid()}.memory"
        self._own.touch()
        self._lock = (folder / "memory.lock").open("wb")
        self._asking = (folder / "asking.lock").open("wb")

    @classmethod
    def of_this_server(cls, limit: int) -> "Ledger | None":
        folder = os.environ.get(FOLDER_VARIABLE)
        return cls(Path(folder), limit) if folder else None

    def raise_to(self, used: int) -> bool:
        """Say that this worker holds so many bytes, unless all together would pass the limit."""
        fcntl.flock(self._lock, fcntl.LOCK_EX)
        try:
            fits = used + self._others() <= self._limit
            if fits:
                self.lower_to(used)
            return fits
        finally:
            fcntl.flock(self._lock, fcntl.LOCK_UN)

    def ask_for(self, used: int) -> None:
        """Count so many bytes as held already, so that the other workers stop taking them.

        One worker at a time, or two could wait for each other.
        """
        with suppress(BlockingIOError):
            fcntl.flock(self._asking, fcntl.LOCK_EX | fcntl.LOCK_NB)
            os.truncate(self._own, -(-used >> 10))

    def lower_to(self, used: int) -> None:
        os.truncate(self._own, -(-used >> 10))
        fcntl.flock(self._asking, fcntl.LOCK_UN)

    def _others(self) -> int:
        total = 0
        for path in self._folder.glob("*.memory"):
            try:
                os.kill(int(path.stem), 0)
            except OSError:
                path.unlink()  # A worker that was killed holds nothing.
            else:
                total += 0 if path == self._own else path.stat().st_size << 10
        return total
