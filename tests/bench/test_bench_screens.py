import numpy as np

from bench.screens import ratios
from tests.codec.codec_pictures import screen


def test_the_judges_see_alpha_over_grey():
    pixels = np.array([[[10, 20, 30, 255], [10, 20, 30, 0], [0, 0, 0, 128]]], np.uint8)
    assert ratios.on_grey(pixels).tolist() == [[[10, 20, 30], [128] * 3, [64] * 3]]


def test_a_lossless_screenshot_beats_the_peers_only_with_the_layer():
    pixels = screen(400, 150)
    assert max(ratios.over_lossless_peers(pixels, 2)) < 1
    assert min(ratios.over_lossless_peers(pixels, 1)) > 1


def test_half_the_width_costs_less_than_with_the_first_encoder():
    rendition, cut, *scores = ratios.at_half_width(screen(400, 150), 2)
    assert rendition < 1
    assert cut < 1
    assert min(scores) > 50
