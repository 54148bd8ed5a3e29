"""Builds the core under the address and undefined-behaviour sanitizers, and runs it."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from hatch_build import CORE, NATIVE_FOLDERS, ROOT, sources_in
from tests.fuzz.specimens import specimens

SANITIZERS = ["-DBMMV_DEBUG", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def clang(*arguments, folder=None):
    names = ["clang", *(f"clang-{version}" for version in range(30, 13, -1))]
    program = next(filter(shutil.which, names), None)
    assert program, "fuzzing needs clang and its runtime: apt-get install clang libclang-rt-dev"
    command = [program, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def build(folder, flags):
    """Leaves the fuzzers and a library for Python in `folder`."""
    harnesses = Path(__file__).parent.glob("*_harness.c")
    common = ["-std=c11", "-gline-tables-only", "-ffp-contract=off", "-fPIC", f"-I{CORE}"]
    coverage = ["-fsanitize=fuzzer-no-link", "-fno-sanitize-coverage=trace-cmp,stack-depth"]
    sources = sources_in(NATIVE_FOLDERS)
    clang("-c", *common, *SANITIZERS, *coverage, *flags, *sources, *harnesses, folder=folder)
    core = [f"{source.stem}.o" for source in sources]
    fuzzer = [*SANITIZERS, "-fsanitize=fuzzer", "decoder_harness.o"]
    clang(*fuzzer, *core, "-o", "fuzzer", folder=folder)
    on_own_heap = [name.replace("memory.o", "heap_harness.o") for name in core]
    clang(*fuzzer, *on_own_heap, "-o", "heap-fuzzer", folder=folder)
    clang(*SANITIZERS, *core, "-shared", "-shared-libasan", "-o", "libcore.so", folder=folder)


def fuzz_decoder(folder, *options, fuzzer="fuzzer"):
    """A failing input is left in `folder`; `./fuzzer INPUT` there runs it again."""
    corpus = folder / f"{fuzzer}-corpus"
    corpus.mkdir(exist_ok=True)
    for index, file in enumerate(specimens()):
        (corpus / f"specimen-{index}").write_bytes(file + index.to_bytes(4, "little"))
    limits = ["-max_len=6000", "-timeout=60", "-malloc_limit_mb=64"]
    subprocess.run([f"./{fuzzer}", corpus, *limits, *options], cwd=folder, check=True)


def encode_odd_shapes(folder, count):
    """Python must start with the sanitizer's runtime to load the library, hence a new process."""
    names = (f"libclang_rt.asan-{platform.machine()}.so", "libclang_rt.asan.so")
    paths = (clang(f"-print-file-name={name}").strip() for name in names)
    environment = os.environ | {
        "LD_PRELOAD": next(filter(os.path.isabs, paths)),
        "ASAN_OPTIONS": "detect_leaks=0",
        "BMMV_SIMD": "baseline",
    }
    command = [sys.executable, "-m", "tests.fuzz.odd_shapes", folder, str(count)]
    subprocess.run(command, cwd=ROOT, env=environment, check=True)
