"""Cuts for a width, and the prefix that a cut needs."""

import numpy as np
import pytest
from codec_pictures import MODES, photo
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from skimage import data as samples

import bmmv
from bmmv.cuts import needed_prefix
from bmmv.score import Scorer

WIDE = bmmv.encode(photo(2100, 150))
FILES = [
    WIDE,
    bmmv.cut(WIDE, "1/4", region=(900, 0, 1200, 150)),
    bmmv.encode(photo(), max_bytes=900),
    *(bmmv.encode(photo(channels=4), **options) for options in MODES.values()),
    *(bmmv.encode(photo(64, 48), method=method) for method in bmmv.METHODS[1:]),
]


def score(pixels, cut, width):
    def shown(picture):
        size = width, round(width * pixels.shape[0] / pixels.shape[1])
        return np.asarray(Image.fromarray(picture).resize(size, Image.Resampling.LANCZOS))

    return Scorer(shown(pixels)).score(shown(bmmv.decode(cut)))


@pytest.mark.parametrize("options", [{}, {"quality": 92}, {"lossless": True}])
@pytest.mark.parametrize("width", [300, 400])
def test_a_cut_looks_right_at_its_width_however_deep_the_file_is(options, width):
    pixels = samples.astronaut()
    data = bmmv.encode(pixels, **options)
    cuts = [bmmv.cut(data, width=width, quality=quality) for quality in (55, 75)]
    assert cuts[1] == bmmv.cut(data, width=width)
    assert len(cuts[0]) < len(cuts[1]) < 0.85 * len(data)
    assert 45 < score(pixels, cuts[0], width) < 72
    assert 69 < score(pixels, cuts[1], width) < 88


@pytest.mark.parametrize("data", [FILES[0], *FILES[2:]], ids=len)
def test_a_wider_cut_has_more_bytes_and_always_the_pixels(data):
    whole = bmmv.info(data).width
    widths = sorted({1, 7, whole // 8, whole // 4, whole // 3, whole // 2, whole, 10**12})
    cuts = [bmmv.cut(data, width=width) for width in widths]
    assert [len(cut) for cut in cuts] == sorted(map(len, cuts))
    for width, cut in zip(widths, cuts, strict=True):
        assert min(width, whole) <= bmmv.decode(cut).shape[1] <= 2.5 * width + 1


@pytest.mark.parametrize("width", [100, 300, 700, 1200, 2000])
def test_a_cut_for_a_width_is_not_shortened_again(width):
    cut = bmmv.cut(WIDE, width=width)
    assert len(bmmv.cut(cut, width=width)) > 0.97 * len(cut)


def test_the_highest_quality_keeps_a_lossless_file_exact():
    data = bmmv.encode(photo(), lossless=True)
    assert np.array_equal(bmmv.decode(bmmv.cut(data, width=160, quality=100)), photo())


def test_a_width_is_that_of_the_region_and_a_budget_still_holds():
    cut = bmmv.cut(WIDE, width=100, region=(0, 0, 400, 150), max_bytes=500)
    assert (bmmv.decode(cut).shape, 495 < len(cut) <= 500) == ((75, 200, 3), True)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"width": 0}, "width must be"),
        ({"width": 2.5}, "width must be"),
        ({"width": 9, "quality": 101}, "quality must be"),
        ({"width": 9, "size": "1/4"}, "conflicts"),
    ],
)
def test_wrong_options_are_refused_by_name(options, said):
    with pytest.raises(bmmv.OptionError, match=said):
        bmmv.cut(WIDE, **options)


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except bmmv.OptionError as error:
        return str(error)


@settings(max_examples=200)
@given(
    index=st.integers(0, len(FILES) - 1),
    size=st.none() | st.sampled_from(["1/256", *bmmv.SIZES]),
    max_bytes=st.none() | st.integers(20, 300) | st.integers(20, 20_000),
    region=st.none() | st.sampled_from([(3, 2, 40, 40), (1000, 9, 50, 50), (0, 0, 9999, 999)]),
    have=st.none() | st.none() | st.sampled_from(bmmv.SIZES),
    more=st.just(0) | st.integers(0, 3000),
)
def test_the_needed_prefix_gives_the_cut_of_the_whole(index, size, max_bytes, region, have, more):
    data, options = FILES[index], (size, max_bytes, region, have)
    expected = outcome(bmmv.cut, data, *options)
    length = outcome(needed_prefix, data[:255], *options)
    if isinstance(length, str):
        assert length == expected
    else:
        assert outcome(bmmv.cut, data[: length + more], *options) == expected


def test_every_budget_needs_only_its_own_length():
    header = bmmv.info(WIDE).header_bytes
    for budget in range(60, 1500, 13):
        assert needed_prefix(WIDE[:255], max_bytes=budget) == header + budget
        prefix = WIDE[: header + budget]
        assert bmmv.cut(prefix, max_bytes=budget) == bmmv.cut(WIDE, max_bytes=budget)
    assert needed_prefix(WIDE[:255], "1/16") == bmmv.info(WIDE).stages[1].finished
