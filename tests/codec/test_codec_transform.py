"""Holds the transform to PyWavelets' rbio1.5."""

from dataclasses import replace

import numpy as np
import pytest
import pywt

import bmmv
from bmmv.container import Chunk, write_part
from bmmv.methods.default.tuning import TUNINGS
from bmmv.streams import Streams


def with_first_streams(data, count):
    streams = Streams()
    streams.feed(data)
    chunks = [Chunk(index, 0, streams.stream(index)) for index in range(count)]
    return write_part(streams.header, chunks, [0] * 4, [0] * 4)


@pytest.mark.parametrize("dropped", [1, 2, 3])
def test_a_picture_without_its_finest_layers_is_that_of_pywavelets(dropped, monkeypatch):
    monkeypatch.setitem(TUNINGS, "psnr", replace(TUNINGS["psnr"], filter_plane=7))
    # PyWavelets wraps around at the edges where the core mirrors, so they are left plain.
    pixels = np.full((256, 256), 128, np.uint8)
    pixels[64:-64, 64:-64] = np.random.default_rng(dropped).integers(60, 200, (128, 128))
    means, *_ = pywt.wavedec2(pixels, "rbio1.5", mode="periodization", level=dropped)
    expected = pywt.waverec2([means, *[(None,) * 3] * dropped], "rbio1.5", mode="periodization")

    data = bmmv.encode(pixels, quality=100, tune="psnr")
    assert np.abs(bmmv.decode(with_first_streams(data, 4 - dropped)) - expected).max() < 0.75
