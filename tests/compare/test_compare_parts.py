import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skimage import data, metrics

from bmmv.compare.contenders import largest_within
from bmmv.compare.peers import AVIF, JPEG, PEERS, WEBP
from bmmv.compare.regions import busiest_region, coded_region
from bmmv.compare.scores import psnr, ssim
from bmmv.compare.search import BudgetSearch
from bmmv.errors import BudgetError, LimitError, OptionError, UnsupportedError
from bmmv.sizes import Region

PHOTO = data.astronaut()[60:125, 180:261]


def noisy(pixels):
    noise = np.random.default_rng(1).normal(0, 9, pixels.shape)
    return np.clip(pixels + noise, 0, 255).astype(np.uint8)


def test_scores_agree_with_scikit_image():
    assert psnr(PHOTO, noisy(PHOTO)) == pytest.approx(
        metrics.peak_signal_noise_ratio(PHOTO, noisy(PHOTO))
    )
    grey = PHOTO[..., 1:2]
    expected = metrics.structural_similarity(
        grey, noisy(grey), channel_axis=2, use_sample_covariance=False
    )
    assert ssim(grey, noisy(grey)) == pytest.approx(expected)
    assert (psnr(PHOTO, PHOTO), ssim(PHOTO, PHOTO)) == (math.inf, pytest.approx(1))


def test_hidden_colour_does_not_count_but_alpha_does():
    clear = np.dstack([PHOTO, np.zeros(PHOTO.shape[:2], np.uint8)])
    assert psnr(clear, np.zeros_like(clear)) == math.inf
    opaque_black = np.zeros_like(clear) + np.uint8([0, 0, 0, 255])
    assert psnr(clear, opaque_black) == pytest.approx(10 * math.log10(2))


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(
    st.lists(st.integers(1, 5000), min_size=1, max_size=60).map(sorted),
    st.lists(st.integers(1, 5500), min_size=1, max_size=4),
)
def test_the_search_finds_the_last_setting_that_fits(sizes, budgets):
    search = BudgetSearch(range(len(sizes)), sizes.__getitem__)
    for budget in budgets:
        fitting = sum(size <= budget for size in sizes)
        expected = (fitting - 1 if fitting else None, fitting if fitting < len(sizes) else None)
        assert search.bracket(budget) == expected


def test_the_search_needs_few_encodes_on_a_smooth_curve():
    tried = []

    def file_bytes(setting):
        tried.append(setting)
        return int(1000 * 1.005**setting)

    assert BudgetSearch(range(1000), file_bytes).bracket(5000) == (322, 323)
    assert len(tried) <= 5


@pytest.mark.parametrize("peer", PEERS, ids=lambda peer: peer.name)
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_peer_fills_its_budget_and_keeps_the_channels(peer, channels):
    alpha = np.full((*PHOTO.shape[:2], 1), 255, np.uint8)
    alpha[:20] = 90
    colour = PHOTO[..., : 1 if channels < 3 else 3]
    pixels = np.dstack([colour, alpha]) if channels % 2 == 0 else colour
    contender = largest_within(pixels, peer)
    if peer is JPEG and channels % 2 == 0:
        with pytest.raises(UnsupportedError, match="transparency"):
            contender(1500)
        return
    length, decoded = contender(1500)
    assert 1300 < length <= 1500
    assert decoded.shape == pixels.shape
    assert psnr(pixels, decoded) > 30


def test_a_peer_names_what_it_cannot_do():
    with pytest.raises(BudgetError) as refusal:
        largest_within(PHOTO, JPEG)(100)
    assert refusal.value.least == len(JPEG.encode(PHOTO, 1))


@pytest.mark.parametrize("peer", [JPEG, WEBP, AVIF], ids=lambda peer: peer.name)
def test_a_peer_takes_its_longest_side_and_no_more(peer):
    strip = np.zeros((1, peer.longest_side + 1, 1), np.uint8)
    assert np.array_equal(peer.decode(peer.encode(strip[:, 1:], 90), 1), strip[:, 1:])
    with pytest.raises(UnsupportedError, match=f"{peer.longest_side:,} pixels a side"):
        peer.encode(strip, 90)


@pytest.mark.parametrize(
    ("width", "height", "wanted", "expected"),
    [
        (768, 512, None, (0, 0, 768, 512)),
        (20000, 10, None, (0, 0, 20000, 10)),
        (8000, 6000, None, (3488, 2488, 1024, 1024)),
        (512, 30000, None, (0, 13976, 512, 2048)),
        (30000, 512, None, (13976, 0, 2048, 512)),
        (100, 80, Region(60, 10, 500, 20), (60, 10, 40, 20)),
    ],
)
def test_the_region_that_is_coded(width, height, wanted, expected):
    assert coded_region(width, height, wanted) == expected


def test_a_region_outside_the_picture_or_past_the_limit_is_refused():
    with pytest.raises(OptionError, match="outside the 100×80"):
        coded_region(100, 80, Region(100, 0, 5, 5))
    with pytest.raises(LimitError, match="16,000,000"):
        coded_region(8000, 6000, Region(0, 0, 8000, 6000))


def test_the_region_shown_holds_the_visible_detail():
    pixels = np.zeros((200, 300, 4), np.uint8)
    pixels[:65, :81, :3] = 255 - PHOTO
    pixels[110:150, 220:260] = np.dstack([PHOTO[:40, :40], np.full((40, 40), 255)])
    x, y, width, height = busiest_region(pixels, 50)
    assert (width, height) == (50, 50)
    assert 210 <= x <= 220
    assert 100 <= y <= 110
