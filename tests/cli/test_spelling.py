"""Options as people type them, and as programs pass them."""

import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bmmv import OptionError, Region, spelling
from bmmv.options import EncodeOptions, check_threads

EIGHT_THOUSAND = ["8000", "8k", "8K", "8KB", "8 kB", " 8kb\r\n", "8,000", "8 000", "8_000 bytes"]
EIGHT_THOUSAND += ["8\N{NO-BREAK SPACE}kB", "８ｋ", "0.008M", ".008MB", "8.0k", "8000B"]


@pytest.mark.parametrize("text", EIGHT_THOUSAND)
def test_eight_thousand_bytes(text):
    assert spelling.parse_bytes(text) == 8000


def test_binary_units_and_exact_fractions():
    texts = "8KiB", "256 MiB", "1GiB", "4.35k"
    assert [spelling.parse_bytes(text) for text in texts] == [8192, 256 << 20, 1 << 30, 4350]
    assert spelling.parse_pixels("220 MP") == 220_000_000


@pytest.mark.parametrize(
    "text",
    ["", "k", "0", "-8k", "8.000", "1,5k", "1,500k", "8q", "8kk", "8 kbit", "1e3", "9" * 5000],
)
def test_what_is_no_number_of_bytes_or_could_be_two(text):
    with pytest.raises(OptionError, match="max_bytes must be"):
        spelling.parse_bytes(text)


def test_sizes():
    texts = "1/4", "1%2F4", "1%2f4", " 1 / 4 ", "¼"
    assert {spelling.parse_size(text) for text in texts} == {"1/4"}
    assert spelling.parse_size("FULL") == spelling.parse_size("1/1") == "full"
    with pytest.raises(OptionError, match="have must be one of 1/64, 1/16, 1/4, full"):
        spelling.parse_size("1/8", "have")


@pytest.mark.parametrize(
    "text", ["1,2,30,40", "(1, 2, 30, 40)", "1 2 30 40", "30x40+1+2", "30x40 1 2"]
)
def test_regions(text):
    assert spelling.parse_region(text) == Region(1, 2, 30, 40)


@pytest.mark.parametrize(
    "text", ["1,2,3", "1,2,3,4,5", "-1,0,5,5", "0,0,0,5", "0,0,1.5,2", "1,,2,3"]
)
def test_what_is_no_region(text):
    with pytest.raises(OptionError, match="roi"):
        spelling.parse_region(text, "roi")


def test_formats_and_colours():
    texts = ".JPG", "jpg", ".jpeg", "JFIF"
    assert {spelling.parse_format(text, ["jpeg", "png"]) for text in texts} == {"jpeg"}
    texts = "f80", "#FF8800", "rgb(255, 136, 0)"
    assert {spelling.parse_colour(text) for text in texts} == {(255, 136, 0)}
    with pytest.raises(OptionError, match="opaque"):
        spelling.parse_colour("#ff880080")


def test_a_query():
    texts = {"lossless": "", "tune": "PSNR", "method": "BMMV"}
    assert spelling.parse_encode_options(texts) == EncodeOptions(lossless=True, tune="psnr")
    assert spelling.parse_encode_options({"lossless": "No", "quality": "80%"}).quality == 80
    with pytest.raises(
        OptionError, match=r"did you mean max_bytes\?.*quality, max_bytes, lossless"
    ):
        spelling.parse_encode_options({"max-bytes": "8k"})


@given(st.text("0123456789 ,.kMiBx+/%#()rgb\0\n²٣¼ß"))
def test_any_text_is_read_or_refused(text):
    more = spelling.parse_size, spelling.parse_colour, spelling.parse_pixels
    for parse in *spelling.ENCODE_PARSERS.values(), *more:
        with contextlib.suppress(OptionError):
            assert parse(text, "option") is not None


@pytest.mark.parametrize(
    "options",
    [
        {"quality": True},
        {"quality": 80.0},
        {"quality": "80"},
        {"quality": 0},
        {"max_bytes": -1},
        {"lossless": "false"},
        {"lossless": True, "max_bytes": 9000},
        {"tune": None},
        {"roi": "1234"},
        {"roi": (0, 0, 1.0, 1)},
        {"method": ["bmmv"]},
    ],
    ids=str,
)
def test_wrong_python_values_are_refused_by_name(options):
    with pytest.raises(OptionError, match=next(iter(options))):
        EncodeOptions(**options)


def test_numpy_values_become_plain_ones():
    options = EncodeOptions(np.uint8(80), np.int64(900), np.False_, roi=np.array([1, 2, 3, 4]))
    assert repr(options) == repr(EncodeOptions(80, 900, roi=Region(1, 2, 3, 4)))
    assert (check_threads(np.int32(2)), check_threads(None)) == (2, None)
