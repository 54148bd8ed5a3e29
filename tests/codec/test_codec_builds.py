"""Every build of the core, and any number of threads, gives the same bytes and pixels."""

import platform
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from codec_pictures import MODES, has_sharp_layer, noise, photo, screen
from PIL import Image

import bmmv
from bmmv import native

HERE = Path(__file__).parent
STATIC = HERE.parents[1] / "static"
WEB_ASSEMBLY, WITH_SHARP_LAYER = STATIC / "bmmv.wasm", STATIC / "viewer" / "bmmv-sharp.wasm"
EXTREMES = (noise(37, 29, 3) > 128).astype(np.uint8) * 255
PICTURES = [photo(301, 135), photo(1100, 21, 4), photo(45, 33, 2), noise(19, 23, 1), EXTREMES]
PICTURES += [screen(), screen(90, 50, 2), screen(2100, 20, 4)]


def results(options):
    for pixels in PICTURES:
        data = bmmv.encode(pixels, **options)
        yield data
        for length in (len(data) // 8 + 80, len(data)):
            for size in ("full", "1/16"):
                yield bmmv.decode(data[:length], size).tobytes()


@pytest.fixture
def use_build(monkeypatch):
    def use(name):
        monkeypatch.setenv("BMMV_SIMD", name)
        native.core.cache_clear()
        return Path(native.core()._name).stem

    yield use
    native.core.cache_clear()


@pytest.mark.parametrize("mode", MODES)
def test_vector_builds_equal_the_plain_one(mode, use_build):
    assert use_build("off") == "libcore_plain"
    expected = list(results(MODES[mode]))
    assert use_build("baseline") == "libcore"
    assert list(results(MODES[mode])) == expected
    use_build("avx2")
    assert list(results(MODES[mode])) == expected


def test_avx2_is_chosen_where_the_processor_has_it(use_build):
    cpu = Path("/proc/cpuinfo")
    has_avx2 = platform.machine() == "x86_64" and (not cpu.exists() or "avx2" in cpu.read_text())
    assert use_build("") == ("libcore_avx2" if has_avx2 else "libcore")
    with pytest.raises(bmmv.Error, match="BMMV_SIMD must be one of"):
        use_build("sse")


@cache
def encoded(mode):
    return [bmmv.encode(pixels, **MODES[mode]) for pixels in PICTURES]


@pytest.mark.parametrize("module", [WEB_ASSEMBLY, WITH_SHARP_LAYER], ids=["photos", "sharp"])
@pytest.mark.parametrize("mode", MODES)
def test_web_assembly_equals_the_native_build(mode, module, tmp_path):
    files, expected = [], b""
    for index, data in enumerate(encoded(mode)):
        if module == WEB_ASSEMBLY and has_sharp_layer(data):
            continue
        for length in (len(data) // 8 + 80, len(data)):
            files.append(tmp_path / f"{index}-{length}.bmmv")
            files[-1].write_bytes(data[:length])
            for size in bmmv.SIZES:
                picture = Image.fromarray(bmmv.decode(data[:length], size))
                expected += picture.convert("RGBA").tobytes()
    command = ["node", HERE / "draw-with-wasm.js", module, *files]
    assert subprocess.run(command, capture_output=True, check=True).stdout == expected


@pytest.mark.parametrize("options", [{}, {"max_bytes": 9000}])
def test_threads_change_nothing(options):
    pixels = photo(1300, 1100)
    data = bmmv.encode(pixels, threads=1, **options)
    assert bmmv.encode(pixels, threads=3, **options) == data
    assert np.array_equal(bmmv.decode(data, threads=3), bmmv.decode(data, threads=1))
