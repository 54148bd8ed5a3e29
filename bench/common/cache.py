"""Where the benchmarks keep what is slow to make again. The folder can be deleted at any time."""

import hashlib
import json
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


def cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    folder = Path(home) / "bmmv-bench"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def appearing_whole(path: Path) -> Iterator[Path]:
    """A path to write to, moved to `path` on success: benchmarks may run side by side."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        yield draft
        draft.replace(path)


def remembered(key: str, measure: Callable[[], Iterable[float]]) -> list[float]:
    """The figures that `measure` gave, or gives now. `key` names all that they depend on."""
    if not is_remembered(key):
        with appearing_whole(_path_of(key)) as draft:
            draft.write_text(json.dumps(list(measure())))
    return list(json.loads(_path_of(key).read_text()))


def is_remembered(key: str) -> bool:
    return _path_of(key).exists()


def _path_of(key: str) -> Path:
    return cache_folder() / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.json"
