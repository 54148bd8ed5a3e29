"""Builds the C core as native libraries and as WebAssembly."""

import platform
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
CORE = ROOT / "codec" / "core"
LIBRARIES = ROOT / "codec" / "bmmv" / "_lib"

ENCODER_ONLY = {"analysis.c", "encoder.c", "hidden_colour.c", "processor.c", "survey.c"}

# Without contraction into fused multiply-adds, floats round alike on every processor.
COMMON = ["-std=c11", "-Wall", "-Wextra", "-Wshadow", "-Werror", "-ffp-contract=off", "-s"]
NATIVE = ["-O3", "-shared", "-fPIC", "-fvisibility=hidden"]
BUILDS = {
    "core": [],
    "core_avx2": ["-mcpu=x86_64+avx2+bmi+bmi2+lzcnt+popcnt-slow_unaligned_mem_32"],
    "core_plain": ["-DBMMV_PLAIN", "-fno-vectorize", "-fno-slp-vectorize"],
}


def compile_c(target: str, flags: list[str], sources: list[Path], output: Path) -> None:
    output.parent.mkdir(parents=True, exist_ok=True)
    draft = output.with_name("draft-" + output.name)
    command = [sys.executable, "-m", "ziglang", "cc", "-target", target, *COMMON, *flags]
    subprocess.run([*command, *map(str, sources), "-o", str(draft)], check=True)
    draft.replace(output)


def build_native(name: str) -> None:
    target = f"{platform.machine()}-linux-gnu.2.17"
    folder = CORE / "papers" if name == "papers" else CORE
    flags = NATIVE + BUILDS.get(name, [])
    compile_c(target, flags, sorted(folder.glob("*.c")), LIBRARIES / f"lib{name}.so")


def build_browser() -> None:
    sources = [path for path in sorted(CORE.glob("*.c")) if path.name not in ENCODER_ONLY]
    flags = ["-O2", "-msimd128", "-mbulk-memory", "-mnontrapping-fptoint", "-nostdlib"]
    link = ["-Wl,--no-entry", "-Wl,-z,stack-size=65536"]
    compile_c("wasm32-freestanding", flags + link, sources, ROOT / "static" / "bmmv.wasm")


if __name__ == "__main__":
    for build in sys.argv[1:] or [*BUILDS, "papers", "browser"]:
        build_browser() if build == "browser" else build_native(build)
