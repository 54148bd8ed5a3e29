"""The long run: `python -m tests.fuzz MINUTES [FLAG...]`, from the project's root.

The C decoder gets that many minutes under the sanitizers, half of them on its WebAssembly heap, and
the container an eighth of them.
Flags go to clang: -DBMMV_PLAIN and -mavx2 choose the core's other builds.
"""

import random
import sys
import tempfile
import time
from pathlib import Path

from tests.fuzz import container, sanitized


def main(minutes, *flags):
    seconds = round(float(minutes) * 60)
    folder = Path(tempfile.mkdtemp(prefix="bmmv-fuzz-"))
    print(f"the fuzzers, their inputs and any failing input are in {folder}")
    sanitized.build(folder, ["-O1", *flags])
    sanitized.encode_odd_shapes(folder, 1 + seconds)
    for fuzzer in ("fuzzer", "heap-fuzzer"):
        sanitized.fuzz_decoder(folder, f"-max_total_time={seconds // 2 + 1}", fuzzer=fuzzer)
    deadline, files = time.monotonic() + seconds / 8, 0
    while time.monotonic() < deadline:
        container.try_seed(random.getrandbits(48))
        files += 1
    print(f"no fault, also in {files} files from Python")


if __name__ == "__main__":
    main(*sys.argv[1:])
