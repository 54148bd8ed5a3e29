"""What fuzzing found, and files that ask for far more than their length."""

import numpy as np
import pytest

import bmmv
from bmmv.header import Header
from bmmv.methods.interface import Shape
from bmmv.sizes import MAX_SIDE
from tests.fuzz.container import part


def grey(height, width):
    return Header(Shape(height, width, 1), "bmmv", b"\1\0\0")


def test_cut_refuses_a_flood_of_tiny_chunks_that_decode_can_afford():
    flood = part(grey(64, 64), b"\4a\5b" * 150_000)
    with pytest.raises(bmmv.LimitError, match="tiny chunks"):
        bmmv.cut(flood, size="1/4")
    assert bmmv.decode(flood).shape == (64, 64)


def test_a_flood_of_empty_parts_changes_nothing():
    first = part(grey(1, MAX_SIDE))
    assert np.array_equal(bmmv.decode(first * 5000), bmmv.decode(first))
    assert bmmv.cut(first * 5000, size="1/4") == bmmv.cut(first, size="1/4")


@pytest.mark.parametrize("side", [16_001, 65_536, MAX_SIDE])
def test_a_bare_header_past_the_pixel_limit_is_described_but_not_drawn(side):
    file = part(grey(side, side))
    assert bmmv.info(file).width == side
    with pytest.raises(bmmv.LimitError, match=f"{side}x{side}"):
        bmmv.decode(file)


def test_every_flipped_bit_of_a_header_is_refused():
    header = part(grey(300, 200))
    for bit in range(8 * len(header)):
        flipped = (int.from_bytes(header) ^ 1 << bit).to_bytes(len(header))
        with pytest.raises(bmmv.Error):
            bmmv.info(flipped + bytes(255))


def test_nothing_is_read_past_bad_parameters_even_when_fed_at_once():
    bad = part(Header(Shape(33, 1, 1), "bmmv", b"\xff"))
    decoder = bmmv.Decoder()
    with pytest.raises(bmmv.DamagedError):
        decoder.feed(bad + bad)
    assert decoder.info.bytes == len(bad)
