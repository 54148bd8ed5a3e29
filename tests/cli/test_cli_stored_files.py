"""decode, cut and info."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import bmmv


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ([], {}),
        (["--size", "1%2F4"], {"size": "1/4"}),
        (["--size", "1/256"], {"size": "1/256"}),
        (["--region", "10, 20, 30, 40"], {"region": (10, 20, 30, 40)}),
        (["--region=30x40+10+20", "--size=1/4"], {"region": (10, 20, 30, 40), "size": "1/4"}),
    ],
)
def test_decode_and_cut_mean_what_they_do_in_python(run, stored, flags, options):
    assert run("decode", "photo.bmmv", "-o", "new/out.png", *flags).code == 0
    assert np.array_equal(Image.open("new/out.png"), bmmv.decode(stored, **options))
    assert run("cut", "photo.bmmv", "-o", "-", *flags).out == bmmv.cut(stored, **options)


def test_a_prefix_through_pipes(run, stored):
    result = run("decode", "-", "-o", "-", stdin=stored[:500])
    assert np.array_equal(Image.open(io.BytesIO(result.out)), bmmv.decode(stored[:500]))


@pytest.mark.parametrize(
    ("suffix", "name"),
    [
        (".JPG", "JPEG"),
        (".jpeg", "JPEG"),
        (".WebP", "WEBP"),
        (".avif", "AVIF"),
        (".tif", "TIFF"),
        (".bmp", "BMP"),
        (".ppm", "PPM"),
    ],
)
@pytest.mark.parametrize("colour", [(200, 0), (200, 100, 0, 0)])
def test_formats_keep_transparency_or_show_white_behind_it(run, suffix, name, colour):
    Path("clear.bmmv").write_bytes(bmmv.encode(np.full((16, 16, len(colour)), colour, np.uint8)))
    assert run("decode", "clear.bmmv", "-o", f"out{suffix}").code == 0
    image = Image.open(f"out{suffix}")
    pixel = image.convert("RGBA").getpixel((8, 8))
    assert image.format == name
    assert pixel[3] == 0 if name in ("WEBP", "AVIF", "TIFF") else pixel == (255,) * 4


def test_a_background_and_a_format_by_flag(run):
    Path("clear.bmmv").write_bytes(bmmv.encode(np.zeros((8, 8, 4), np.uint8)))
    result = run("decode", "clear.bmmv", "-o", "-", "--format", "TIF", "--background", "ff8800")
    assert Image.open(io.BytesIO(result.out), formats=["TIFF"]).getpixel((0, 0)) == (255, 136, 0)


def test_a_format_that_cannot_hold_the_picture(run):
    Path("long.bmmv").write_bytes(bmmv.encode(np.zeros((1, 17_000), np.uint8)))
    result = run("decode", "long.bmmv", "-o", "long.webp")
    assert (result.code, "16383" in result.err, Path("long.webp").exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        (["decode", "photo.bmmv", "-o", "out.pgn"], 2, "png, jpeg, webp"),
        (["decode", "photo.bmmv", "-o", "out.png", "--size", "1/2"], 2, "1/64, 1/16, 1/4, full"),
        (["decode", "photo.bmmv", "-o", "out.png", "--region", "500,0,5,5"], 2, "region"),
        (["decode", "photo.png", "-o", "out.png"], 1, "not a .bmmv file"),
        (["decode", "missing.bmmv", "-o", "out.png"], 1, "missing.bmmv: No such file"),
        (["cut", "photo.bmmv", "-o", "out.bmmv", "--max-bytes", "5"], 2, "the least that does"),
        (["cut", "photo.bmmv", "-o", "out.jpg"], 2, "bmmv decode"),
    ],
)
def test_refusals_name_the_cause_and_write_nothing(run, photo, stored, arguments, code, said):
    photo()
    result = run(*arguments)
    assert (result.code, said in result.err, list(Path().glob("out*"))) == (code, True, [])


def test_a_cut_and_what_it_lacks_make_the_whole(run, stored):
    small = run("cut", "photo.bmmv", "-o", "-", "--size", "1/16").out
    rest = run("cut", "photo.bmmv", "-o", "-", "--have", "1/16").out
    assert np.array_equal(bmmv.decode(small + rest, size="full"), bmmv.decode(stored))


def test_a_budget(run, stored):
    assert 700 <= len(run("cut", "photo.bmmv", "-o", "-", "--max-bytes", "1KB").out) <= 1000


def test_info_as_text(run, stored):
    lines = run("info", "-", stdin=stored[:300]).out.decode().splitlines()
    assert lines[0] == f"-: 128×96, colour, method bmmv, the first 300 bytes of {len(stored)}"
    stage = bmmv.info(stored).stages[0]
    assert lines[2].split() == ["1/64", "16", "12", str(stage.end), str(stage.finished)]


def test_info_as_json_goes_on_past_a_bad_file(run, photo, stored):
    result = run("info", "--json", photo(), "photo.bmmv")
    facts = json.loads(result.out)
    assert (result.code, "photo.png: not a .bmmv" in result.err) == (1, True)
    assert (facts["width"], facts["height"], facts["bytes"]) == (128, 96, len(stored))
    assert [stage["size"] for stage in facts["stages"]] == list(bmmv.SIZES)
