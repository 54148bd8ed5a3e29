"""A build of the core that records its symbols, put in the place of the usual one."""

import ctypes
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from unittest.mock import patch

import hatch_build
from bmmv import native

HERE = Path(__file__).resolve().parent


@contextmanager
def observed_core() -> Iterator[ctypes.CDLL]:
    """Compiled again whenever the tables have changed."""
    library = _compiled(tuple(path.read_bytes() for path in sorted(hatch_build.CORE.rglob("*.h"))))
    with patch.object(native, "core", lambda: library):
        yield library


@lru_cache(maxsize=1)
def _compiled(headers: tuple[bytes, ...]) -> ctypes.CDLL:
    """`headers` is only the cache's key."""
    with tempfile.TemporaryDirectory() as folder:
        flags = [*hatch_build.NATIVE, "-O1", "-w", "-include", str(HERE / "observer.h")]
        sources = [*hatch_build.sources_in(hatch_build.NATIVE_FOLDERS), HERE / "observer.c"]
        output = Path(folder, "observed.so")
        hatch_build.compile_c(hatch_build.chosen_target().triple, flags, sources, output)
        return native.declared(ctypes.CDLL(str(output)))
