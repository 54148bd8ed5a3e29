"""What one run of the benchmark is asked to do."""

import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from rich.console import Console
from rich.progress import track

from bench.quality.reference import Reference
from bmmv.sizes import Region

Result = TypeVar("Result")


@dataclass(frozen=True)
class Run:
    paths: Sequence[Path]
    rates: Sequence[float]
    peers: Sequence[str]
    out: Path
    crop: Region | None = None
    use_package: bool = False
    jobs: int = 1

    def each(self, measure: Callable[[Reference], Result]) -> list[Result]:
        """One result for each image, in order. Only `jobs` images are in memory at a time."""
        with ThreadPoolExecutor(self.jobs) as pool:
            results = pool.map(lambda path: measure(Reference(path, self.use_package)), self.paths)
            console, quiet = Console(stderr=True), not sys.stderr.isatty()
            return list(
                track(
                    results, total=len(self.paths), console=console, transient=True, disable=quiet
                )
            )

    def output(self, name: str) -> Path:
        self.out.mkdir(parents=True, exist_ok=True)
        return self.out / name
