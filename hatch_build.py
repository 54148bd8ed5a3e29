"""The build hook: compiles the C core with zig, as native libraries and as WebAssembly.

`python hatch_build.py [BUILD...]` builds into the checkout. BMMV_TARGET names one of TARGETS, to
make a wheel for another machine.
"""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).resolve().parent
CORE = ROOT / "codec" / "core"
LIBRARIES = ROOT / "codec" / "bmmv" / "_lib"
STATIC = ROOT / "static"

# Folders of CORE.
DECODER_FOLDERS = [".", "common", "container", "coefficients", "render", "sharp"]
NATIVE_FOLDERS = [*DECODER_FOLDERS, "encoder", "sharp_encoder", "native"]

# Without contraction into fused multiply-adds, floats round alike on every processor.
COMMON = ["-std=c11", "-Wall", "-Wextra", "-Wshadow", "-Werror", "-ffp-contract=off", "-s"]
NATIVE = ["-O3", "-shared", "-fPIC", "-fvisibility=hidden"]
BUILDS = {
    "core": [],
    "core_avx2": ["-mcpu=x86_64+avx2+bmi+bmi2+lzcnt+popcnt-slow_unaligned_mem_32"],
    "core_plain": ["-DBMMV_PLAIN", "-fno-vectorize", "-fno-slp-vectorize"],
    "papers": [],
    "score": [],
    "score_avx2": ["-mcpu=x86_64+avx2-slow_unaligned_mem_32"],
}
# A page of photos fetches only the first.
BROWSER_BUILDS = {
    "browser": ("bmmv.wasm", ["-DBMMV_WITHOUT_SHARP"]),
    "browser_sharp": ("viewer/bmmv-sharp.wasm", []),
}


class Target(NamedTuple):
    triple: str
    """Always given, because zig would otherwise tune for the processor that it runs on."""
    wheel_tag: str
    suffix: str = "so"


TARGETS = {
    "x86_64-linux": Target("x86_64-linux-gnu.2.17", "manylinux_2_17_x86_64"),
    "aarch64-linux": Target("aarch64-linux-gnu.2.17", "manylinux_2_17_aarch64"),
    "x86_64-musl": Target("x86_64-linux-musl", "musllinux_1_2_x86_64"),
    "aarch64-musl": Target("aarch64-linux-musl", "musllinux_1_2_aarch64"),
    "x86_64-macos": Target("x86_64-macos.11.0", "macosx_11_0_x86_64", "dylib"),
    "aarch64-macos": Target("aarch64-macos.11.0", "macosx_11_0_arm64", "dylib"),
}


def chosen_target() -> Target:
    machine = platform.machine().lower()
    system = {"darwin": "macos"}.get(sys.platform, sys.platform)
    if "musl" in (sysconfig.get_config_var("HOST_GNU_TYPE") or ""):
        system = "musl"
    name = os.environ.get("BMMV_TARGET") or f"{machine.replace('arm64', 'aarch64')}-{system}"
    if name not in TARGETS:
        raise SystemExit(f"bmmv builds for {', '.join(TARGETS)}, not for {name}")
    return TARGETS[name]


def sources_in(folders: list[str]) -> list[Path]:
    found = (path for folder in folders for path in (CORE / folder).glob("*.c"))
    return sorted(found, key=lambda path: path.name)


def compile_c(triple: str, flags: list[str], sources: list[Path], output: Path) -> Path:
    """The output is replaced in one step, since a running server may have the old one loaded."""
    output.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".draft-", dir=output.parent) as folder:
        draft = Path(folder, output.name)
        # Relative names keep this machine's paths out of the output.
        names = [os.path.relpath(source, ROOT) for source in sources]
        command = [sys.executable, "-m", "ziglang", "cc", "-target", triple, *COMMON, *flags]
        command.append(f"-I{CORE.relative_to(ROOT)}")
        subprocess.run([*command, *names, "-o", str(draft)], check=True, cwd=ROOT)
        return draft.replace(output)


def build_native(name: str, target: Target, folder: Path) -> Path:
    library = name.partition("_")[0]
    sources = sources_in(NATIVE_FOLDERS if library == "core" else [library])
    output = folder / f"lib{name}.{target.suffix}"
    return compile_c(target.triple, NATIVE + BUILDS[name], sources, output)


def build_browser(name: str, folder: Path) -> Path:
    sources = sources_in([*DECODER_FOLDERS, "browser"])
    # zig takes -Oz for -Os, so it goes straight to clang. The decoder is smaller, and as fast.
    flags = ["-Os", "-Xclang", "-Oz", "-nostdlib"]
    # These passes add bytes, and the browser's own compiler repeats them.
    for off in "-disable-lsr", "-enable-pre=false", "-enable-load-pre=false":
        flags += ["-mllvm", off]
    flags += ["-msimd128", "-mbulk-memory", "-mnontrapping-fptoint"]
    link = ["-Wl,--no-entry", "-Wl,-z,stack-size=65536"]
    output, defines = BROWSER_BUILDS[name]
    return compile_c("wasm32-freestanding", flags + defines + link, sources, folder / output)


def build_names(target: Target) -> list[str]:
    has_avx2 = target.triple.startswith("x86_64")
    return [*(name for name in BUILDS if has_avx2 or "avx2" not in name), *BROWSER_BUILDS]


def build(names: list[str], target: Target, libraries: Path, static: Path) -> list[Path]:
    def build_one(name: str) -> Path:
        if name in BROWSER_BUILDS:
            return build_browser(name, static)
        return build_native(name, target, libraries)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(build_one, names))


class BuildHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        target = chosen_target()
        build_data.update(pure_python=False, tag=f"py3-none-{target.wheel_tag}")
        self._folder = Path(tempfile.mkdtemp(prefix="bmmv-build-"))
        if version == "editable":
            build(build_names(target), target, LIBRARIES, STATIC)
            return
        # A wheel is built aside, so that it neither takes nor spoils the checkout's own build.
        libraries, static = self._folder / "_lib", self._folder / "static"
        shutil.copytree(STATIC, static, ignore=shutil.ignore_patterns(".*", "*.wasm", "*.d.ts"))
        build(build_names(target), target, libraries, static)
        build_data["force_include"].update(
            {str(libraries): "bmmv/_lib", str(static): "bmmv_server/static"}
        )

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self._folder)


def main(names: list[str]) -> None:
    target = chosen_target()
    valid = build_names(target)
    if not set(names) <= set(valid):
        raise SystemExit(f"the builds are {', '.join(valid)}")
    build(names or valid, target, LIBRARIES, STATIC)


if __name__ == "__main__":
    main(sys.argv[1:])
