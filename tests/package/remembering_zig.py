"""Stands in front of zig in the test environments, so that the same C is compiled only once.

zig's own cache goes by the folder, and pip builds in a new one each time. This goes by the
arguments and by every file of the core, so a source that a package lacks still fails its build.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

*arguments, output = sys.argv[1:]
sources = [(path, path.read_bytes()) for path in sorted(Path("codec/core").rglob("*.[ch]"))]
kept = Path(
    os.environ["COMPILED_FOLDER"], hashlib.sha256(repr((arguments, sources)).encode()).hexdigest()
)
if kept.exists():
    shutil.copy(kept, output)
else:
    subprocess.run([os.environ["PYTHON_WITH_ZIG"], "-m", "ziglang", *arguments, output], check=True)
    Path(shutil.copy(output, f"{kept}.{os.getpid()}")).replace(kept)
