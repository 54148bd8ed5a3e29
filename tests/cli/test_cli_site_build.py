"""The commands as a static site's build uses them: widths, folders, and runs that repeat."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import bmmv

BATCHES = [
    ["encode", "photos", "-o", "out", "-q"],
    ["cut", "stored", "-o", "out", "--width"],
    ["decode", "stored", "-o", "out", "--format", "jpg", "--width"],
]


@pytest.fixture
def site(run, photo):
    photo("photos/a.png"), photo("photos/deep/b.png")
    assert run("encode", "photos", "-o", "stored").code == 0


def written(result):
    assert result.code == 0, result.err
    return [Path(line.partition(":")[0]).stem for line in result.err.splitlines() if "×" in line]


@pytest.mark.parametrize(
    ("flags", "size"),
    [
        (["--width", "50"], (50, 38)),
        (["--height", "12"], (16, 12)),
        (["--width", "100", "--height", "24"], (32, 24)),
        (["--width", "5000"], (128, 96)),
    ],
)
def test_decode_fits_a_box_and_never_enlarges(run, stored, flags, size):
    assert run("decode", "photo.bmmv", "-o", "out.png", *flags) == (0, b"", "")
    expected = Image.fromarray(bmmv.decode(stored)).resize(size, Image.Resampling.LANCZOS)
    assert np.abs(np.asarray(Image.open("out.png"), int) - expected).mean() < 1.5


def test_a_width_is_that_of_the_region_and_of_no_more_than_a_cut_holds(run, stored):
    run("decode", "photo.bmmv", "-o", "part.png", "--region=33,17,80,40", "--width=10")
    part = Image.fromarray(bmmv.decode(stored, region=(33, 17, 80, 40)))
    expected = part.resize((10, 5), Image.Resampling.LANCZOS)
    assert np.abs(np.asarray(Image.open("part.png"), int) - expected).mean() < 1.5
    run("decode", "-", "-o", "small.png", "--width=100", stdin=bmmv.cut(stored, "1/16"))
    assert Image.open("small.png").size == (32, 24)


def test_cut_for_a_width(run, stored):
    result = run("cut", "photo.bmmv", "-o", "-", "--width", "40", "-q", "60")
    assert result.out == bmmv.cut(stored, width=40, quality=60)


def test_a_quality_for_the_formats_that_have_one(run, stored):
    low, high = (run("decode", "photo.bmmv", "-o-", "--format=webp", "-q", q) for q in (30, 90))
    assert 0 < len(low.out) < len(high.out) / 1.5
    assert run("decode", "photo.bmmv", "-o", "out.png", "-q", "30").code == 2


@pytest.mark.parametrize("command", ["decode", "cut"])
def test_a_size_and_a_width_conflict_before_any_file_is_read(run, site, command):
    result = run(command, "stored", "-o", "out", "--size=1/4", "--width=9")
    assert (result.code, result.err.count("conflicts"), Path("out").exists()) == (2, 1, False)


def test_decode_takes_a_folders_bmmv_files_and_goes_on_past_a_bad_one(run, site, photo):
    photo("stored/other.png")
    Path("stored/0.bmmv").write_text("nothing")
    result = run("decode", "stored", "-o", "out", "--format", "jpeg")
    assert (result.code, "0.bmmv: not a .bmmv" in result.err) == (1, True)
    assert sorted(map(str, Path("out").rglob("*.*"))) == ["out/a.jpg", "out/deep/b.jpg"]
    assert run("decode", "stored", "-o", "all.png").code == 2


@pytest.mark.parametrize("command", BATCHES, ids=lambda command: command[0])
def test_a_batch_writes_only_what_is_not_up_to_date(run, site, photo, command):
    assert written(run(*command, 50)) == ["a", "b"]
    for path in Path().rglob("*"):
        os.utime(path)
    again = run(*command, 50)
    assert (written(again), "up to date were skipped: 2" in again.err) == ([], True)

    os.utime(photo("photos/a.png"), (0, 0))
    assert written(run("encode", "photos", "-o", "stored")) == ["a"]
    assert written(run(*command, 50)) == ["a"]
    next(Path("out/deep").iterdir()).write_text("spoilt")
    assert written(run(*command, 50)) == ["b"]
    assert written(run(*command, 60)) == written(run(*command, 60, "--force")) == ["a", "b"]


def test_without_a_place_for_receipts_nothing_is_skipped(run, site, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", os.path.abspath("photos/a.png"))
    assert written(run(*BATCHES[0], 50)) == written(run(*BATCHES[0], 50)) == ["a", "b"]


def test_a_decoded_folder_does_not_replace_its_originals(run, photo):
    original = photo("in/a.png").read_bytes()
    run("encode", "in")
    result = run("decode", "in", "-o", "in", "--width=9")
    assert (result.code, "may be the original" in result.err) == (1, True)
    assert Path("in/a.png").read_bytes() == original
    for width in (9, 10):
        assert written(run("decode", "in", "-o", "in", "--format=webp", "--width", width)) == ["a"]


def test_commands_that_need_no_server_import_none(run, site):
    code = f"""if True:
        import contextlib, sys
        from bmmv_server.cli import main
        for command in {[*([*batch, "9"] for batch in BATCHES), ["info", "stored/a.bmmv"]]}:
            with contextlib.suppress(SystemExit):
                main(command)
        print(*sys.modules)"""
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert Path("out/a.jpg").exists()
    assert {name.split(".")[1] for name in loaded if name.startswith("bmmv_server.")} == {"cli"}
    heavy = {"fastapi", "starlette", "uvicorn", "httpx", "obstore", "pywt", "pi_heif", "tifffile"}
    assert loaded & heavy == set()
