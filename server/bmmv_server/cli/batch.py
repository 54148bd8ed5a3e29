"""Working through files and folders, going on past a bad file."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, NamedTuple

import typer

from bmmv.errors import OptionError, UnsupportedError
from bmmv.reading.formats import SUFFIXES
from bmmv.reading.signatures import format_of
from bmmv_server.cli.files import STANDARD, read_whole
from bmmv_server.cli.messages import FAULTS, FatalError, describe, say

Wanted = Literal["bmmv", "others", "all"]
"""Which of a folder's images a command takes."""


class Item(NamedTuple):
    path: Path
    relative: Path
    """From the folder in which it was found, or just its name."""


class Batch:
    def __init__(self) -> None:
        self._failures = 0

    def gather(
        self, paths: Sequence[Path], *, with_bmmv: bool, with_others: bool = True
    ) -> list[Item]:
        """Each file as it is named, and the images in each folder and below it."""
        wanted: Wanted = "others" if not with_bmmv else "all" if with_others else "bmmv"
        if paths.count(STANDARD) > 1:
            raise OptionError("standard input (-) can be read only once")
        items: dict[Path, Item] = {}
        for path in paths:
            is_folder = path != STANDARD and os.path.isdir(path)
            found = self._walk(path, wanted) if is_folder else [Item(path, Path(path.name))]
            for item in found:
                items.setdefault(Path(os.path.abspath(item.path)), item)
        return list(items.values())

    @contextmanager
    def attempt(self, path: Path) -> Iterator[None]:
        """Report a fault and go on."""
        try:
            yield
        except (BrokenPipeError, FatalError):
            raise
        except FAULTS as error:
            self._fail(error, path)

    def finish(self) -> None:
        if self._failures > 1:
            say(f"bmmv: {self._failures} inputs failed")
        if self._failures:
            raise typer.Exit(1)

    def _fail(self, error: BaseException, path: Path | None = None) -> None:
        self._failures += 1
        say(f"bmmv: error: {describe(error, 'standard input' if path == STANDARD else path)}")

    def _walk(self, folder: Path, wanted: Wanted) -> list[Item]:
        files: list[Path] = []
        for parent, folders, names in os.walk(folder, onerror=self._fail):
            # Hidden files are thumbnails, resource forks and the like.
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            files += (Path(parent, name) for name in sorted(names) if not name.startswith("."))
        if wanted != "all":
            files = [p for p in files if (p.suffix.lower() == ".bmmv") == (wanted == "bmmv")]
        images = [Item(path, path.relative_to(folder)) for path in files if _is_image(path)]
        if not images:
            kind = ".bmmv files" if wanted == "bmmv" else "images"
            self._fail(UnsupportedError(f"the folder holds no {kind}"), folder)
        elif others := len(files) - len(images):
            say(f"bmmv: {folder}: files that are not images were skipped: {others}")
        return images


def _is_image(path: Path) -> bool:
    """By its name or by its bytes: a broken photo.jpg should be reported, not skipped."""
    try:
        if path.exists() and not path.is_file():
            return False
        return path.suffix.lower() in SUFFIXES or bool(format_of(read_whole(path, 512)))
    except OSError:
        return True


@contextmanager
def progress_bar(verb: str, total: int, *, of_bytes: bool) -> Iterator[Callable[[int], None]]:
    """Gives the function that advances the bar. Only a terminal gets to see it."""
    if not sys.stderr.isatty() or total <= 1:
        yield lambda _: None
        return
    from rich import console, progress

    count = progress.DownloadColumn() if of_bytes else progress.MofNCompleteColumn()
    with progress.Progress(
        verb,
        progress.BarColumn(),
        count,
        progress.TimeRemainingColumn(),
        console=console.Console(stderr=True, soft_wrap=True),
        # Results that go to a pipe must stay there.
        redirect_stdout=sys.stdout.isatty(),
        transient=True,
    ) as bar:
        task = bar.add_task(verb, total=total)
        yield lambda amount: bar.advance(task, amount)
