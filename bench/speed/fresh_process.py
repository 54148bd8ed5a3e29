"""The memory of one job, in a process that does nothing else. Needs Linux."""

import io
import re
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PIL import Image

import bmmv
from bench.common.timing import Job


class Memory(NamedTuple):
    """Resident bytes."""

    peak: int
    added: int
    """The peak, less what the process held before the job."""


def in_fresh_process(job: str, path: Path) -> Memory:
    """`job` is "encode", "openjpeg", or the size to decode."""
    command = [sys.executable, "-m", __name__, job, str(path)]
    printed = subprocess.check_output(command, cwd=Path(__file__).resolve().parents[2])
    return Memory(*map(int, printed.split()))


def resident(field: str) -> int:
    # Not getrusage: its peak starts from that of the parent process.
    (kilobytes,) = re.findall(rf"{field}:\s+(\d+) kB", Path("/proc/self/status").read_text())
    return int(kilobytes) * 1024


def _openjpeg(path: Path) -> None:
    Image.open(path).save(io.BytesIO(), "JPEG2000", irreversible=True, mct=1, quality_layers=[24])


def _measure(job: str, path: Path) -> Memory:
    jobs: dict[str, Job] = {
        "encode": partial(bmmv.encode, path),
        "openjpeg": partial(_openjpeg, path),
    }
    run = jobs.get(job) or partial(bmmv.decode, path.read_bytes(), size=job)
    before = resident("VmRSS")
    run()
    peak = resident("VmHWM")
    return Memory(peak, peak - before)


if __name__ == "__main__":
    print(*_measure(sys.argv[1], Path(sys.argv[2])))
