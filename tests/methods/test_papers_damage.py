"""Damaged bytes give a picture or a bmmv.Error."""

import struct

import numpy as np
import pytest

import bmmv
from bmmv.header import number
from bmmv.methods.hvs_dp import huffman
from bmmv.methods.interface import Shape
from bmmv.methods.paper_tools.arithmetic import SymbolEncoder
from tests.methods.fuzzing import as_file, specimen, try_seed
from tests.methods.samples import PAPER_METHODS

ONE_PIXEL = Shape(1, 1, 1)


def stream_of(*calls):
    encoder = SymbolEncoder()
    for call in calls:
        encoder.write(*call)
    return encoder.finish()


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_a_short_seeded_fuzz_run(method):
    pictures = [try_seed(method, seed) for seed in range(150)]
    assert 0 < sum(pictures) < len(pictures)


@pytest.mark.parametrize("method", PAPER_METHODS)
@pytest.mark.parametrize("length", [0, 4, 128])
def test_parameters_of_the_wrong_length(method, length):
    with pytest.raises(bmmv.DamagedError, match="parameters"):
        bmmv.decode(as_file(method, ONE_PIXEL, bytes(length), []))


@pytest.mark.parametrize("method", ["bmmv-classic", "dct-speck", "sa4-vq"])
@pytest.mark.parametrize("step", [0, -1, np.inf, np.nan])
def test_a_step_that_is_no_positive_number(method, step):
    with pytest.raises(bmmv.DamagedError, match="step"):
        bmmv.decode(as_file(method, ONE_PIXEL, struct.pack("<Be", 9, step), []))


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_a_header_past_the_methods_pixel_limit_takes_no_memory(method):
    _, parameters, streams = specimen(method, 0)
    with pytest.raises(bmmv.LimitError, match=method):
        bmmv.decode(as_file(method, Shape(15000, 15000, 1), parameters, streams))


def test_an_index_cannot_ask_for_a_huge_codebook():
    indices = stream_of(([1 << 27], 224), ([0], 227), ([0], 234))
    with pytest.raises(bmmv.DamagedError, match="codebook"):
        bmmv.decode(as_file("sa4-vq", ONE_PIXEL, struct.pack("<Be", 9, 1), [b"", indices]))


@pytest.mark.parametrize(
    ("cause", "calls"),
    [
        ("step of the quantisation table", [([1], 252, 1), ([2 * 256], 253)]),
        ("more runs", [([0], 252, 1), ([1 << 27], 200)]),
        ("passes the end", [([0], 252, 1), ([1], 200), ([2 * 10], 201)]),
        ("too many symbols", [([0], 252, 1), ([0], 200), ([1 << 27], 254)]),
        ("more codes", [([0], 252, 1), ([0], 200), ([3], 254), ([1, 1, 1], 255, 4)]),
    ],
)
def test_counts_and_tables_are_checked_before_they_are_used(cause, calls):
    stream = stream_of(*calls)
    with pytest.raises(bmmv.DamagedError, match=cause):
        bmmv.decode(as_file("hvs-dp", ONE_PIXEL, b"\x09\x01", [number(len(stream)) + stream]))


def test_bits_that_are_no_huffman_code():
    with pytest.raises(bmmv.DamagedError, match="no Huffman code"):
        huffman.Reader(b"\xff").read(1, np.array([0, 1], np.int32))
