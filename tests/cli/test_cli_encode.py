import errno
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import bmmv


def files_here():
    return sorted(str(path) for path in Path().rglob("*") if path.is_file())


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ([], {}),
        (["--max-bytes", "2 kB"], {"max_bytes": 2000}),
        (["-q", "40", "--tune", "PSNR", "--threads", "2"], {"quality": 40, "tune": "psnr"}),
        (["--lossless"], {"lossless": True}),
        (["--roi", "8,8,32,32"], {"roi": (8, 8, 32, 32)}),
        (["--method", "dct_speck"], {"method": "dct-speck"}),
    ],
)
def test_flags_mean_what_the_python_options_do(run, photo, pixels, flags, options):
    assert run("encode", photo(), *flags).code == 0
    assert Path("photo.bmmv").read_bytes() == bmmv.encode(pixels, **options)


def test_standard_input_and_output(run, photo, pixels):
    data = photo().read_bytes()
    for arguments in ["-"], ["-", "-o", "-"], ["photo.png", "-o", "-"]:
        assert run("encode", *arguments, stdin=data) == (0, bmmv.encode(pixels), "")


def test_names_in_any_script_and_case(run, photo):
    names = [
        "мой кот.JPG",
        "写真 [red] 1.jpeg",
        "v1.2",
        "line\nbreak.png",
        os.fsdecode(b"\xff.png"),
    ]
    result = run("encode", *map(photo, names))
    assert (result.code, len(result.err.splitlines())) == (0, len(names))
    made = {"мой кот", "写真 [red] 1", "v1.2", "line\nbreak", os.fsdecode(b"\xff")}
    assert {path.stem for path in Path().glob("*.bmmv")} == made


def test_a_folder_keeps_its_shape(run, photo):
    for name in "in/a.PNG", "in/deep/b.jpg", "in/no suffix", "in/.thumbs/c.png", "in/._a.png":
        photo(name)
    Path("in/notes.txt").write_text("not an image")
    result = run("encode", "in", "-o", "out")
    assert (result.code, "skipped: 1" in result.err) == (0, True)
    made = [name for name in files_here() if name.startswith("out")]
    assert made == ["out/a.bmmv", "out/deep/b.bmmv", "out/no suffix.bmmv"]


def test_encoding_a_folder_twice_is_harmless(run, photo):
    photo("in/a.png")
    assert (run("encode", "in").code, run("encode", "in").code) == (0, 0)
    assert files_here() == ["in/a.bmmv", "in/a.png"]


def test_inputs_of_one_name_get_an_output_each(run, photo):
    inputs = [photo(name) for name in ("a/x.png", "a/x.jpg", "b/x.jpg", "c/X.png")]
    assert run("encode", *inputs, "-o", "out/").code == 0
    assert len({path.read_bytes() for path in Path("out").iterdir()}) == 4


def test_a_batch_goes_on_past_bad_files(run, photo):
    Path("page.jpg").write_text("<html>")
    Path("half.png").write_bytes(photo("a.png").read_bytes()[:900])
    result = run("encode", "page.jpg", "missing.png", "half.png", "a.png")
    assert result.code == 1
    for cause in "page.jpg: this is an HTML", "missing.png: No such file", "half.png: the PNG":
        assert cause in result.err
    assert [name for name in files_here() if name.endswith(".bmmv")] == ["a.bmmv"]


def test_a_folder_without_images_is_a_failure(run):
    Path("empty").mkdir()
    assert run("encode", "empty") == (1, b"", "bmmv: error: empty: the folder holds no images\n")


@pytest.mark.parametrize("output", ["-", "all.bmmv"])
def test_several_images_do_not_go_into_one_file(run, photo, output):
    result = run("encode", photo("a.png"), photo("b.png"), "-o", output)
    assert (result.code, result.out, "name a folder" in result.err) == (2, b"", True)


def test_what_is_given_up_is_said(run):
    Image.new("I;16", (8, 8), 40000).save("deep.png")
    result = run("encode", "deep.png", "--lossless")
    assert (result.code, "warning: deep.png: 16-bit" in result.err) == (0, True)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--max-byte", "8k"], "did you mean --max-bytes?"),
        (["--bytes", "8k"], "--quality, -q, --max-bytes, --lossless, --tune, --roi, --method"),
        (["--max-bytes", "8q"], "such as 8000, 8k"),
        (["--quality", "101"], "from 1 to 100"),
        (["--method", "jpeg"], "bmmv, bmmv-classic, dct-speck, sa4-vq, hvs-dp"),
        (["--lossless", "--quality", "5"], "conflict"),
        (["--lossless", "--method", "sa4-vq"], "lacks the option lossless"),
    ],
)
def test_a_wrong_option_stops_everything(run, photo, flags, said):
    result = run("encode", photo(), *flags)
    assert (result.code, said in result.err, files_here()) == (2, True, ["photo.png"])


def test_the_pixel_limit_is_adjustable(run, photo):
    assert "max_pixels=12000" in run("encode", photo(), "--max-pixels", "12k").err
    assert run("encode", "photo.png", "--max-pixels", "13k").code == 0


@pytest.mark.parametrize("command", ["encode", "cut", "decode"])
@pytest.mark.parametrize("output", ["photo.bmmv", "missing/../photo.bmmv", "symbolic", "hard"])
def test_an_input_is_never_overwritten(run, stored, command, output):
    Path("symbolic").symlink_to("photo.bmmv")
    Path("hard").hardlink_to("photo.bmmv")
    result = run(command, "photo.bmmv", "-o", output)
    assert (result.code != 0, "would overwrite the input" in result.err) == (True, True)
    assert Path("photo.bmmv").read_bytes() == Path("hard").read_bytes() == stored


def test_one_input_is_not_overwritten_by_the_output_of_another(run, photo, stored):
    assert run("encode", photo(), "photo.bmmv").code == 1
    assert Path("photo.bmmv").read_bytes() == stored


def test_redirected_input_is_not_overwritten(run, stored):
    command = [sys.executable, "-m", "bmmv_server", "cut", "-", "--size=1/4", "-o", "photo.bmmv"]
    with open("photo.bmmv", "rb") as file:
        assert subprocess.run(command, stdin=file, capture_output=True).returncode == 2
    assert Path("photo.bmmv").read_bytes() == stored


def test_a_photo_is_not_taken_for_the_output(run, photo):
    before = photo("a.jpg").read_bytes()
    assert run("encode", "-o", "a.jpg", photo("b.jpg")).code == 2
    assert Path("a.jpg").read_bytes() == before


def test_a_full_disk_leaves_the_old_output_and_no_part(run, photo, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("photo.bmmv").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    assert run("encode", photo()) == (1, b"", "bmmv: error: photo.bmmv: No space left on device\n")
    assert (files_here(), Path("photo.bmmv").read_bytes()) == (["photo.bmmv", "photo.png"], b"old")


def test_a_named_pipe_is_written_and_not_replaced(run, photo, pixels):
    os.mkfifo("pipe")
    outlet = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    assert run("encode", photo(), "-o", "pipe", "--max-bytes=1k").code == 0
    assert os.read(outlet, 2000) == bmmv.encode(pixels, max_bytes=1000)
    os.close(outlet)


def test_colour_under_transparent_pixels_does_not_show(run):
    pixels = np.full((64, 64, 4), (0, 0, 200, 255), np.uint8)
    pixels[:, 29:] = 255, 255, 0, 0
    Image.fromarray(pixels).save("logo.png")
    assert run("encode", "logo.png").code == 0
    small = bmmv.decode(Path("logo.bmmv").read_bytes(), size="1/64")
    assert small[small[..., 3] > 32][:, :2].max() < 24
