import io
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from PIL import Image

import bmmv
from bmmv_server.cli import main


class Result(NamedTuple):
    code: int
    out: bytes
    err: str


@pytest.fixture
def run(tmp_path, tmp_path_factory, monkeypatch, capsysbinary):
    """Runs a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))

    def run_command(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        out, err = capsysbinary.readouterr()
        return Result(stopped.value.code or 0, out, err.decode())

    return run_command


@pytest.fixture(scope="session")
def pixels():
    y, x = np.mgrid[:96, :128]
    grain = np.random.default_rng(0).integers(0, 60, (96, 128, 3))
    return (np.dstack([x, 2 * y, 190 - x]) + grain).astype(np.uint8)


@pytest.fixture
def photo(run, pixels):
    """Writes a different PNG under each name that it is given."""
    written = []

    def write(name="photo.png"):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(np.roll(pixels, len(written), axis=1)).save(path, "PNG")
        written.append(path)
        return path

    return write


@pytest.fixture
def stored(run, pixels):
    """The bytes of photo.bmmv."""
    data = bmmv.encode(pixels, quality=90)
    Path("photo.bmmv").write_bytes(data)
    return data
