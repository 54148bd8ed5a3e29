"""A decoder frees what it has drawn, and draws the same pixels when it needs that again."""

import numpy as np
import pytest
from codec_pictures import photo, screen

import bmmv
from bmmv.streams import Streams

TALL = 40, 4200


@pytest.fixture(scope="module", params=["photo", "prefix", "screen"])
def file(request):
    whole = bmmv.encode((screen if request.param == "screen" else photo)(*TALL))
    return whole[: len(whole) // 3] if request.param == "prefix" else whole


def fed(file):
    decoder = bmmv.Decoder()
    decoder.feed(file)
    return decoder


@pytest.fixture
def memory_log(monkeypatch):
    """The bytes that the core holds after each stream that it decodes."""
    log, decode = [], Streams.decode

    def logged(streams, *arguments):
        decode(streams, *arguments)
        log.append(held_by(streams))

    monkeypatch.setattr(Streams, "decode", logged)
    return log


def held_by(streams):
    count = streams.header.raw().stream_count
    return sum(streams.core.bmmv_decoder_memory(streams.handle, index) for index in range(count))


@pytest.mark.parametrize("cache_bytes", [0, 300_000])
def test_a_limited_cache_is_kept_to_and_changes_no_pixel(file, cache_bytes):
    limited, unlimited = fed(file), fed(file)
    limited.render()
    limited.finish(cache_bytes)
    for size, top in ("full", 0), ("1/16", 3000), ("full", 4000), ("1/4", 900), ("full", 0):
        view = size, (0, top, 40, 200)
        assert np.array_equal(limited.render(*view), unlimited.render(*view))
        assert held_by(limited._streams) <= cache_bytes
    assert held_by(unlimited._streams) > cache_bytes


def test_decode_holds_only_the_areas_near_the_rows_that_it_draws(memory_log):
    file = bmmv.encode(photo(40, 8200))
    whole, held_for_whole = fed(file).render(), memory_log[-1]
    memory_log.clear()
    assert np.array_equal(bmmv.decode(file, threads=1), whole)
    assert max(memory_log) < held_for_whole / 2
    assert np.array_equal(bmmv.decode(file, threads=3), whole)


@pytest.mark.parametrize("cache_bytes", [-1, 1.5, "8k"])
def test_a_wrong_limit_is_refused(cache_bytes):
    with pytest.raises(bmmv.OptionError, match="cache_bytes"):
        bmmv.Decoder().finish(cache_bytes)
