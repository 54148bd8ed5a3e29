"""Copies of the project, and new environments to install them in."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import time
import venv
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
_NOT_SOURCE = shutil.ignore_patterns(".*", "__pycache__", "_lib", "*.wasm")
_BUILD_FILES = ("pyproject.toml", "requirements.lock", "hatch_build.py")
_COMPILERS = ("cc", "gcc", "clang", "c++", "ld", "as")


def copy_project(folder):
    """What a clone holds, as far as a build needs it."""
    for name in "codec", "server", "static":
        shutil.copytree(ROOT / name, folder / name, ignore=_NOT_SOURCE)
    for name in (*_BUILD_FILES, "README.md", "LICENSE", "run", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


class Environment:
    """Holds no bmmv and no compiler. Dependencies are borrowed, so nothing is downloaded."""

    def __init__(self, folder, compiled):
        self.folder = folder
        venv.create(folder, symlinks=True)
        # A folder that a .pth file adds is not searched for further ones, such as the checkout's.
        (self.site,) = folder.glob("lib/python*/site-packages")
        (self.site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        shutil.copy(Path(__file__).with_name("remembering_zig.py"), self.site / "ziglang.py")
        self.script("pip", f'exec "{folder}/bin/python" -m pip "$@"')
        for name in _COMPILERS:
            self.script(name, f"echo the system {name} was used >&2; exit 1")
        self.variables = {
            **{name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
            "PATH": f"{folder}/bin{os.pathsep}{os.environ['PATH']}",
            "PIP_NO_INDEX": "1",
            "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this one the other way round
            "PIP_NO_CACHE_DIR": "1",
            "COMPILED_FOLDER": str(compiled),
            "BUILT_CHECKOUT": str(ROOT),
            "PYTHON_WITH_ZIG": sys.executable,
            "no_proxy": "127.0.0.1",
        }

    def script(self, name, line):
        path = self.folder / "bin" / name
        path.write_text(f"#!/bin/sh\n{line}\n")
        path.chmod(0o755)

    def run(self, *command, cwd=None):
        return run(*command, cwd=cwd or self.folder, env=self.variables)

    def build(self, kind, source):
        self.run("python", "-m", "build", "--no-isolation", f"--{kind}", "--outdir", kind, source)
        (made,) = (self.folder / kind).iterdir()
        return made

    @contextmanager
    def serving(self, *command, cwd):
        """Gives the address that the command prints."""
        log = self.folder / "server.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                command, cwd=cwd, env=self.variables, stdout=file, stderr=file
            )
        try:
            deadline = time.monotonic() + 300
            while not (address := re.search(r"http://127\.0\.0\.1:\d+", log.read_text())):
                assert process.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.05)
            yield address[0]
        finally:
            process.terminate()
            process.wait()


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
