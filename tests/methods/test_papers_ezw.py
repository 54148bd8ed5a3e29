import numpy as np
import pytest

from bmmv.methods.classic import ezw
from bmmv.methods.classic.allocation import Point, split_budget
from bmmv.methods.paper_tools import zerotree

SMALL = [
    [26, 6, 13, 10],
    [-7, 7, 6, 4],
    [4, -4, 4, -3],
    [2, -2, -2, 0],
]


def scanned(symbols, levels):
    """R for a zerotree root, I for an isolated zero, and the signs, with a space between bands."""
    bands = [symbols[band.window][visited] for band, visited, _ in zerotree.scan(symbols, levels)]
    return " ".join("".join("RI+-"[symbol] for symbol in band) for band in bands if len(band))


def test_the_symbols_of_a_small_array_step_by_step():
    remainders = np.array([SMALL], float)
    steps = [
        # Only 26 reaches 16. It loses 24, and its three children root zerotrees.
        (16, "+ R R R", [[2, 6, 13, 10], [-7, 7, 6, 4], [4, -4, 4, -3], [2, -2, -2, 0]]),
        # 13 and 10 lose 12. What is left of 26, and 6, lie above them, so they are isolated.
        (8, "I I R R ++RR", [[2, 6, 1, -2], [-7, 7, 6, 4], [4, -4, 4, -3], [2, -2, -2, 0]]),
        # Magnitudes from 4 to 7 lose 6. The remainders 1 and -2 are zeros like any other.
        (
            4,
            "I + - + RR++ +-RR +RRR",
            [[2, 0, 1, -2], [-1, 1, 0, -2], [-2, 2, -2, -3], [2, -2, -2, 0]],
        ),
        # With no refinement pass, remainders are found again, some with the other sign.
        (
            2,
            "+ I I I R-R- -++- ---R",
            [[-1, 0, 1, 1], [-1, 1, 0, 1], [1, -1, 1, 0], [-1, 1, 1, 0]],
        ),
    ]
    for threshold, expected, left in steps:
        symbols = ezw.next_symbols(remainders, 2, threshold)
        assert scanned(symbols, 2) == expected
        ezw.subtract_found(remainders, symbols, threshold)
        assert remainders[0].tolist() == left


def test_a_stream_of_the_first_two_planes_decodes_to_their_values():
    encoder = ezw.LayerEncoder(np.array([SMALL], float), 2)
    assert encoder.planes == 5
    encoder.write_plane(4)
    encoder.write_plane(3)
    decoded = ezw.decode(encoder.finish(), (1, 4, 4), 2)
    assert decoded[0, 0].tolist() == [24, 0, 12, 12]
    assert encoder.progress[-1].gain == (26**2 - 2**2) + (13**2 - 1) + (10**2 - 2**2)


def test_each_further_byte_leaves_no_coefficient_worse():
    pyramid = np.random.default_rng(0).laplace(0, 9, (2, 8, 8))
    encoder = ezw.LayerEncoder(pyramid.copy(), 2)
    for plane in reversed(range(encoder.planes)):
        encoder.write_plane(plane)
    stream = encoder.finish()
    errors = [
        np.abs(ezw.decode(stream[:length], pyramid.shape, 2) - pyramid)
        for length in range(len(stream) + 1)
    ]
    assert np.diff(errors, axis=0).max() <= 0
    assert errors[-1].max() < 1


@pytest.mark.parametrize(
    ("room", "expected"), [(5, [5, 0]), (25, [10, 15]), (35, [15, 20]), (99, [30, 20])]
)
def test_the_budget_goes_where_a_byte_removes_most_error(room, expected):
    steep_then_flat = [Point(0, 0), Point(10, 100), Point(30, 120)]
    slow_to_start = [Point(0, 0), Point(10, 1), Point(20, 80)]
    assert split_budget([steep_then_flat, slow_to_start], room) == expected
