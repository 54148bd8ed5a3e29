import numpy as np
import pytest
import skimage
from codec_pictures import MODES, block_means, photo, psnr
from hypothesis import given, settings
from hypothesis import strategies as st
from skimage import data as samples

import bmmv


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("mode", MODES)
def test_every_prefix_draws_the_same_at_once_and_byte_by_byte(mode, channels):
    pixels = photo(21, 14, channels)
    data = bmmv.encode(pixels, **MODES[mode])
    header_bytes = bmmv.info(data).header_bytes
    decoder = bmmv.Decoder()
    for length in range(1, len(data) + 1):
        decoder.feed(data[length - 1 : length])
        if length < header_bytes:
            assert decoder.info is None
            with pytest.raises(bmmv.TruncatedError):
                bmmv.decode(data[:length])
        else:
            picture = decoder.render()
            assert picture.shape == pixels.shape
            assert np.array_equal(picture, bmmv.decode(data[:length]))


def test_a_picture_with_a_shape_arrives_within_96_bytes():
    pixels = photo()
    data = bmmv.encode(pixels)
    flat = bmmv.decode(data[: bmmv.info(data).header_bytes])
    assert np.abs(flat - pixels.mean(axis=(0, 1))).max() <= 1
    assert psnr(bmmv.decode(data[:96]), pixels) > psnr(flat, pixels) + 1


def test_more_bytes_never_make_the_picture_noticeably_worse():
    pixels = photo(96, 80)
    data = bmmv.encode(pixels, tune="psnr", quality=86)
    decoder, best = bmmv.Decoder(), 0
    decoder.feed(data[:200])
    for start in range(200, len(data), 3):
        decoder.feed(data[start : start + 3])
        decibels = psnr(decoder.render(), pixels)
        assert decibels > best - 0.15
        best = max(best, decibels)
    assert best > 35


SEVERAL_AREAS = bmmv.encode(photo(2100, 40))


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(100, len(SEVERAL_AREAS)), st.sampled_from(bmmv.SIZES))))
def test_pieces_and_the_pictures_drawn_between_them_change_nothing(stops):
    decoder, fed = bmmv.Decoder(), 0
    for stop, size in sorted(stops):
        decoder.feed(SEVERAL_AREAS[fed:stop])
        fed = stop
        decoder.render(size, (stop % 2000, 0, 50, 20))
    decoder.feed(memoryview(SEVERAL_AREAS)[fed:])
    assert np.array_equal(decoder.render(), bmmv.decode(SEVERAL_AREAS))


@pytest.mark.parametrize("pixels", [samples.astronaut(), samples.coffee(), samples.camera()])
def test_stages_show_their_size_at_about_30_decibels_and_finish_like_the_whole(pixels):
    data = bmmv.encode(pixels)
    stages = bmmv.info(data).stages
    whole = psnr(bmmv.decode(data), pixels)
    assert [stage.size for stage in stages] == list(bmmv.SIZES)
    assert [stage.end for stage in stages] == sorted(stage.end for stage in stages)
    assert stages[-1].finished == len(data)
    for stage, reduction in zip(stages, (3, 2, 1, 0), strict=True):
        means = block_means(pixels, reduction)
        assert (stage.height, stage.width) == means.shape[:2]
        assert 28.5 < psnr(bmmv.decode(data[: stage.end], stage.size), means) < 32.5
        assert psnr(bmmv.decode(data[: stage.finished], stage.size), means) > whole - 2.5


def test_a_finished_decoder_draws_any_part_again_and_takes_no_more_bytes():
    data = bmmv.encode(np.tile(skimage.data.chelsea(), (1, 3, 1)))
    decoder = bmmv.Decoder()
    decoder.feed(data)
    decoder.finish()
    for part in [("1/16", None), ("full", (1200, 0, 99, 99)), ("full", None), ("1/4", None)] * 2:
        assert np.array_equal(decoder.render(*part), bmmv.decode(data, *part))
    with pytest.raises(bmmv.OptionError, match="finished"):
        decoder.feed(b"")
