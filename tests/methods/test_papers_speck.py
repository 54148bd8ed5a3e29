import numpy as np
import pytest

from bmmv.methods.paper_tools import speck
from tests.methods.plain_speck import PlainSpeck


def test_the_decisions_of_a_small_array_step_by_step():
    small = [
        [26, 6, 13, 10],
        [-7, 7, 6, 4],
        [4, -4, 4, -3],
        [2, -2, -2, 0],
    ]
    stream = speck.encode(np.array([small], float), levels=2, step=4)
    # S and I are tests of sets, + and - are signs, and r is a refinement.
    at_16, at_8, at_4 = PlainSpeck(stream, 4, 4, levels=2).planes
    # 26 is significant, and nothing in I is.
    assert at_16 == "S1 + I0"
    assert at_8 == " ".join(
        [
            "I1 S0 S0 S0",  # I gives up 6, -7 and 7; none is significant, so the rest of I must be
            "S1 S1 + S1 + S0 S0",  # the top right band splits into 13, 10, 6 and 4
            "S0 S0",  # the other two bands stay whole
            "r1",  # 26 is in the upper half of 16 to 32
        ]
    )
    assert at_4 == " ".join(
        [
            "S1 + S1 - S1 + S1 + S1 +",  # single coefficients first: 6, -7, 7, 6 and 4
            "S1 S1 + S1 - S0 S0",  # then the bottom left band
            "S1 S1 + S0 S0 S0",  # and the bottom right one
            "r0 r1 r0",  # 26, 13 and 10
        ]
    )
    assert speck.decode(stream, (1, 4, 4), levels=2, step=4)[0].tolist() == [
        [26, 6, 14, 10],
        [-6, 6, 6, 6],
        [6, -6, 6, 0],
        [0, 0, 0, 0],
    ]


def test_the_last_set_of_a_significant_family_needs_no_test():
    pyramid = np.zeros((1, 4, 4))
    pyramid[0, 3, 3] = -1
    stream = speck.encode(pyramid, levels=1, step=1)
    assert PlainSpeck(stream, 4, 4, levels=1).planes == ["S0 I1 S0 S0 S0 S0 S0 -"]


@pytest.mark.parametrize(("height", "width", "levels"), [(1, 1, 0), (3, 7, 0), (24, 40, 3)])
def test_the_native_decoder_agrees_with_the_documented_one(height, width, levels):
    pyramid = np.random.default_rng(0).standard_cauchy((1, height, width)) + 0.5
    stream = speck.encode(pyramid, levels, step=1)
    decoded = speck.decode(stream, pyramid.shape, levels, step=1)
    assert np.array_equal(decoded[0], PlainSpeck(stream, height, width, levels).values)
    assert np.abs(decoded - pyramid).max() < 1


def test_every_prefix_keeps_each_coefficient_inside_its_interval():
    pyramid = np.random.default_rng(1).laplace(0, 20, (3, 8, 16))
    stream = speck.encode(pyramid, 3, step=1)
    found = []
    for length in range(len(stream) + 1):
        decoded = speck.decode(stream[:length], pyramid.shape, 3, step=1)
        known = decoded != 0
        assert np.all(np.abs(decoded - pyramid)[known] <= np.abs(decoded[known]) / 3)
        found.append(known.sum())
    assert found == sorted(found)
    assert found[-1] == np.count_nonzero(np.abs(pyramid) >= 1)


def test_a_budget_gives_a_prefix_of_the_whole_stream():
    pyramid = np.random.default_rng(2).laplace(0, 20, (1, 32, 32))
    assert speck.encode(pyramid, 3, 1, room=200) == speck.encode(pyramid, 3, 1)[:200]
