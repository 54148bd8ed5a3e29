"""Each paper's method as a user meets it."""

from functools import cache

import numpy as np
import pytest
from PIL import Image
from skimage import data

import bmmv
from bmmv.methods import paper_method
from tests.methods.samples import PAPER_METHODS, portrait, psnr

pytestmark = pytest.mark.parametrize("method", PAPER_METHODS)


@cache
def coded(method):
    return bmmv.encode(portrait(), method=method)


def true_means(size):
    return np.asarray(Image.fromarray(portrait()).reduce(8 >> bmmv.SIZES.index(size)))


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("size", [(1, 1), (1, 37), (19, 2), (33, 41)])
def test_any_size_and_channels_come_back(method, size, channels):
    pixels = portrait(*size, channels)
    file = bmmv.encode(pixels, method=method, quality=95)
    shown = bmmv.decode(file)
    assert bmmv.info(file).method == method
    visible = pixels[..., -1] > 0 if channels % 2 == 0 else np.ones(size, bool)
    assert psnr(pixels, np.where(visible.T, shown.T, pixels.T).T) > 40
    assert bmmv.decode(file, size="1/16").shape[:2] == (-(-size[0] // 4), -(-size[1] // 4))


@pytest.mark.parametrize("level", [0, 77, 255])
def test_a_flat_picture_is_exact_and_tiny(method, level):
    flat = np.full((40, 50, 3), level, np.uint8)
    file = bmmv.encode(flat, method=method, max_bytes=5000)
    assert np.array_equal(bmmv.decode(file), flat)
    assert len(file) < 120


def test_the_harshest_picture_survives_the_finest_steps(method):
    harsh = 255 * np.random.default_rng(0).integers(2, size=(32, 32, 3), dtype=np.uint8)
    harsh[:16] = 255 * (np.arange(32)[:, None] < 16)
    assert psnr(harsh, bmmv.decode(bmmv.encode(harsh, method=method, max_bytes=10**12))) > 55


def test_clear_and_opaque_areas_stay_so(method):
    pixels = portrait(channels=4)
    alpha = bmmv.decode(bmmv.encode(pixels, method=method))[..., 3]
    for level in (0, 255):
        assert np.mean(alpha[pixels[..., 3] == level] == level) > 0.98


def test_quality_raises_both_length_and_fidelity(method):
    files = [bmmv.encode(portrait(), method=method, quality=q) for q in (1, 25, 50, 75, 90, 100)]
    scores = [psnr(portrait(), bmmv.decode(file)) for file in files]
    assert np.all(np.diff(list(map(len, files))) > 0)
    assert np.all(np.diff(scores) > 1)
    assert scores[-1] > 50
    assert psnr(portrait(), bmmv.decode(coded(method))) > 36


def test_a_budget_is_filled_and_never_passed(method):
    scores = []
    for budget in (60, 150, 400, 1500, 5000, 14000):
        file = bmmv.encode(portrait(), method=method, max_bytes=budget)
        assert (0.97 if budget > 150 else 0.9) * budget <= len(file) <= budget
        scores.append(psnr(portrait(), bmmv.decode(file)))
    assert scores == sorted(scores)


def test_quality_and_budget_stop_at_whichever_comes_first(method):
    alone = bmmv.encode(portrait(), method=method, quality=60)
    assert bmmv.encode(portrait(), method=method, quality=60, max_bytes=len(alone) + 20) == alone
    half = len(alone) // 2
    assert (
        0.9 * half
        <= len(bmmv.encode(portrait(), method=method, quality=60, max_bytes=half))
        <= half
    )


def test_a_budget_that_nothing_fits_names_the_least(method):
    with pytest.raises(bmmv.BudgetError) as refusal:
        bmmv.encode(portrait(), method=method, max_bytes=5)
    least = refusal.value.least
    assert len(bmmv.encode(portrait(), method=method, max_bytes=least)) == least


def test_half_a_bit_a_pixel_gives_what_the_method_is_capable_of(method):
    floors = {"bmmv-classic": 29.5, "dct-speck": 32.5, "sa4-vq": 32.5, "hvs-dp": 31.5}
    file = bmmv.encode(data.camera(), method=method, max_bytes=16384)
    assert psnr(data.camera(), bmmv.decode(file)) > floors[method]


def test_every_prefix_is_a_picture_and_none_is_much_worse_than_a_shorter_one(method):
    pixels = portrait(16, 24)
    file = bmmv.encode(pixels, method=method, quality=50)
    lengths = range(bmmv.info(file).header_bytes, len(file) + 1)
    scores = np.array([psnr(pixels, bmmv.decode(file[:length])) for length in lengths])
    assert np.all(scores > np.maximum.accumulate(scores) - 0.5)
    assert np.all(np.diff(scores[:: len(scores) // 4]) > 0)


def test_each_stage_is_about_the_first_prefix_to_show_its_size_well(method):
    file = coded(method)
    previous = 0
    for stage in bmmv.info(file).stages:
        assert previous <= stage.end <= stage.finished
        for length, shows in ((stage.end, True), (int(stage.end * 0.8), False)):
            if length > previous:
                shown = bmmv.decode(file[:length], size=stage.size)
                assert (psnr(true_means(stage.size), shown) >= 29.9) == shows
        previous = stage.end


@pytest.mark.parametrize("size", bmmv.SIZES[:3])
def test_a_cut_is_shorter_and_shows_the_block_means(method, size):
    file = coded(method)
    small = bmmv.cut(file, size=size)
    assert len(small) < 0.9 * len(file)
    assert psnr(true_means(size), bmmv.decode(small)) > 32
    assert np.array_equal(bmmv.decode(small + bmmv.cut(file, have=size), "full"), bmmv.decode(file))


def test_options_that_a_method_lacks_are_refused_by_name(method):
    lacking = {"lossless": True} | (
        {} if method == "hvs-dp" else {"roi": (0, 0, 8, 8), "tune": "psnr"}
    )
    for name, value in lacking.items():
        with pytest.raises(bmmv.OptionError, match=f"{method}.*{name}"):
            bmmv.encode(portrait(), method=method, **{name: value})


def test_the_pixel_limit_is_stated_in_the_refusal(method):
    limit = paper_method(method).MAX_PIXELS
    with pytest.raises(bmmv.LimitError, match=f"{limit:,}"):
        bmmv.encode(np.zeros((4096, limit // 4096 + 1), np.uint8), method=method)
