"""Stands in front of zig in the test environments, so that the same C is compiled only once.

zig's own cache goes by the folder, and pip builds in a new one each time. This goes by the
arguments and by every file of the core, so a source that a package lacks still fails its build.
Where those files are the checkout's, what `./run` has just built from them is taken.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path


def core_of(root):
    paths = [root / "hatch_build.py", *sorted((root / "codec/core").rglob("*.[ch]"))]
    return [(path.relative_to(root), path.read_bytes()) for path in paths]


*arguments, output = sys.argv[1:]
sources, checkout = core_of(Path()), Path(os.environ["BUILT_CHECKOUT"])
folders = (checkout / name for name in ("codec/bmmv/_lib", "static", "static/viewer"))
built = [path for folder in folders if (path := folder / Path(output).name).exists()]
kept = Path(
    os.environ["COMPILED_FOLDER"], hashlib.sha256(repr((arguments, sources)).encode()).hexdigest()
)
if built and sources == core_of(checkout):
    shutil.copy(built[0], output)
elif kept.exists():
    shutil.copy(kept, output)
else:
    subprocess.run([os.environ["PYTHON_WITH_ZIG"], "-m", "ziglang", *arguments, output], check=True)
    Path(shutil.copy(output, f"{kept}.{os.getpid()}")).replace(kept)
