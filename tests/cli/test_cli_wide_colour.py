"""The commands treat Display P3 as the Python functions do."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import bmmv
from bmmv.gamut import display_p3_profile

P3 = "display-p3"


@pytest.fixture
def vivid(run, pixels):
    """The pixels of vivid.png and vivid.bmmv, some of which lie outside sRGB."""
    vivid = pixels.copy()
    vivid[10:50, 10:50] = 0, 230, 40
    Image.fromarray(vivid).save("vivid.png", icc_profile=display_p3_profile())
    Path("vivid.bmmv").write_bytes(bmmv.encode("vivid.png", lossless=True))
    return vivid


@pytest.mark.filterwarnings("ignore::bmmv.ImageWarning")
@pytest.mark.parametrize(
    ("flags", "options", "space"),
    [
        ([], {}, P3),
        (["--lossless"], {"lossless": True}, P3),
        (["--format-version", "1"], {"format_version": 1}, "srgb"),
    ],
)
def test_encode_writes_what_python_does(run, vivid, flags, options, space):
    written = run("encode", "vivid.png", "-o", "-", *flags).out
    assert written == bmmv.encode("vivid.png", **options)
    assert bmmv.info(written).colour_space == space


@pytest.mark.parametrize("flags", [["--width", "40"], ["--size", "1/4"], ["--max-bytes", "500"]])
def test_cut_keeps_it(run, vivid, flags):
    assert bmmv.info(run("cut", "vivid.bmmv", "-o", "-", *flags).out).colour_space == P3


@pytest.mark.parametrize("flags", [[], ["--width", "64"]])
@pytest.mark.parametrize("name", ["out.png", "out.jpg", "out.webp", "out.avif", "out.tif"])
def test_decode_keeps_it_when_asked(run, vivid, name, flags):
    assert run("decode", "vivid.bmmv", "-o", name, "--colour-space", P3, *flags) == (0, b"", "")
    with Image.open(name) as image:
        assert image.info["icc_profile"] == display_p3_profile()
        assert np.allclose(image.getpixel((18, 18)), (0, 230, 40), atol=6)


def test_decode_and_compare_say_when_they_clip(run, vivid):
    assert "--colour-space display-p3" in run("decode", "vivid.bmmv", "-o", "out.png").err
    assert np.array_equal(Image.open("out.png"), bmmv.decode(Path("vivid.bmmv").read_bytes()))
    assert run("decode", "vivid.bmmv", "-o", "out.png", "--colour-space", "srgb").err == ""
    assert run("decode", "vivid.bmmv", "-o", "out.bmp", "--colour-space", P3).code == 2
    assert "sRGB" in run("compare", "vivid.png", "--max-bytes", "900", "--region", "0,0,64,64").err


def test_a_background_is_given_in_srgb_and_grey_gets_no_profile(run):
    Path("clear.bmmv").write_bytes(bmmv.encode(np.zeros((8, 8, 2), np.uint8)))
    run("decode", "clear.bmmv", "-o", "red.png", "--colour-space", P3, "--background", "red")
    assert np.allclose(Image.open("red.png"), (234, 51, 35), atol=1)
    run("decode", "clear.bmmv", "-o", "grey.png", "--colour-space", P3)
    assert "icc_profile" not in Image.open("grey.png").info
