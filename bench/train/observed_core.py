"""A build of the core that records its symbols, put in the place of the usual one."""

import ctypes
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from bmmv import native

HERE = Path(__file__).resolve().parent
CORE = HERE.parents[1] / "codec" / "core"


@contextmanager
def observed_core() -> Iterator[ctypes.CDLL]:
    """Compiled afresh, so that it has the tables as they are now."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "observed.so"
        flags = ["-O2", "-shared", "-fPIC", "-fvisibility=hidden", "-ffp-contract=off", "-s"]
        includes = ["-I", str(CORE), "-include", str(HERE / "observer.h")]
        sources = map(str, [*CORE.glob("*.c"), HERE / "observer.c"])
        compiler = [sys.executable, "-m", "ziglang", "cc"]
        subprocess.run([*compiler, *flags, *includes, *sources, "-o", str(output)], check=True)
        library = native.declared(ctypes.CDLL(str(output)))
    with patch.object(native, "core", lambda: library):
        yield library
