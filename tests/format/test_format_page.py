"""The codec gives exactly the pixels of a decoder that follows docs/format.md."""

import zlib

import numpy as np
import pytest
from drawn import SIZES, graphic, photo, screen, strip
from reference import Picture

import bmmv
from bmmv.encoder import encode_pixels
from bmmv.options import EncodeOptions
from bmmv.sizes import size_reduction

ROI = (5, 4, 9, 7)
MODES = {
    "visual": {},
    "psnr": {"tune": "psnr"},
    "roi": {"roi": ROI},
    "lossless": {"lossless": True},
    "lossless-roi": {"lossless": True, "roi": ROI},
}


def assert_same_pixels(data, sizes=SIZES):
    picture = Picture(data)
    for size in sizes:
        reduction = size_reduction(size) if size else None
        pixels = np.atleast_3d(bmmv.decode(data, size=size))
        np.testing.assert_array_equal(pixels, picture.pixels(reduction), f"{size=}", strict=True)


def assert_same_whole_and_halfway(data):
    assert_same_pixels(data)
    assert_same_pixels(data[: (bmmv.info(data).header_bytes + len(data)) // 2], ["full", "1/16"])


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("mode", MODES)
def test_modes(mode, channels):
    assert_same_whole_and_halfway(bmmv.encode(photo(27, 19, channels), **MODES[mode]))


@pytest.mark.parametrize("channels", [1, 4])
@pytest.mark.parametrize("max_bytes", [120, None])
def test_thrift(channels, max_bytes):
    options = EncodeOptions(quality=50, max_bytes=max_bytes)
    assert_same_whole_and_halfway(encode_pixels(photo(45, 37, channels), options, thrift=True))


@pytest.mark.parametrize("channels", [1, 4])
def test_graphics(channels):
    assert_same_whole_and_halfway(bmmv.encode(graphic(40, 33, channels), format_version=1))


@pytest.mark.parametrize(
    ("mode", "channels"), [("lossless", 1), ("visual", 2), ("visual", 3), ("lossless", 4)]
)
def test_the_sharp_layer(mode, channels):
    data = bmmv.encode(screen(83, 41, channels), **MODES[mode])
    assert Picture(data).layer.any(axis=2).all()
    assert_same_whole_and_halfway(data)


def test_a_photo_shows_through_the_sharp_layer():
    data = bmmv.encode(screen(144, 70, 4))
    assert not Picture(data).layer.any(axis=2).all()
    assert_same_whole_and_halfway(data)


def test_two_sheets():
    data = bmmv.encode(screen(2060, 10))
    assert Picture(data).layer.any()
    assert_same_pixels(data, ["1/16", "1/16384", "1/65536"])
    assert_same_pixels(bmmv.cut(data, region=(1160, 3, 100, 6)), [None])


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_sheet_decodes_alike(seed):
    data = bmmv.encode(screen(83, 41, 4), lossless=True)
    noise = np.random.default_rng(seed).bytes(len(data) // 2)
    assert_same_pixels(data[: -len(noise)] + noise, ["full"])


def test_a_photo_of_many_tiles_and_weight_blocks():
    data = bmmv.encode(photo(131, 97), quality=40)
    assert len(np.unique(Picture(data).layout.weights)) > 1
    assert_same_pixels(data)


@pytest.mark.parametrize("mode", ["visual", "lossless"])
@pytest.mark.parametrize("sides", [(1, 1), (2, 2), (1, 19), (19, 1), (16, 16)], ids=str)
def test_small_shapes(sides, mode):
    assert_same_whole_and_halfway(bmmv.encode(photo(*sides, 4), **MODES[mode]))


@pytest.mark.parametrize(
    ("shape", "mode", "streams"),
    [
        ((2100, 6, 3), "visual", 12),
        ((3, 1100, 2), "lossless", 7),
        ((8193, 3, 1), "psnr", 38),
    ],
    ids=str,
)
def test_several_areas(shape, mode, streams):
    data = bmmv.encode(strip(*shape), **MODES[mode])
    assert len(Picture(data).layout.streams) == streams
    assert_same_whole_and_halfway(data)


@pytest.mark.parametrize("mode", ["visual", "lossless"])
def test_prefixes(mode):
    data = bmmv.encode(photo(11, 9, 4), **MODES[mode])
    start = bmmv.info(data).header_bytes
    for end in [*range(start, start + 16), *range(start + 16, len(data), len(data) // 12)]:
        assert_same_pixels(data[:end], ["full"])


@pytest.mark.parametrize("size", ["1/64", "1/16", "1/4"])
def test_a_cut_and_its_upgrade(size):
    data = bmmv.encode(photo(45, 37))
    cut, upgrade = bmmv.cut(data, size=size), bmmv.cut(data, have=size)
    assert_same_pixels(cut, [None, *SIZES])
    assert_same_pixels(cut + upgrade, [None])
    assert_same_pixels(cut + upgrade[: len(upgrade) // 2], [None])


def test_region_cuts():
    data = bmmv.encode(strip(2100, 6))
    first = bmmv.cut(data, region=(1501, 1, 77, 4))
    second = bmmv.cut(data, region=(371, 0, 30, 5), size="1/4")
    assert len(first) < len(data)
    assert_same_pixels(first)
    assert_same_pixels(first + second, [None, *SIZES])


@pytest.mark.parametrize(("blocks", "filter_plane"), [(0, 0), (1, 7), (2, 1), (3, 0)])
def test_flags_that_the_encoder_does_not_choose(blocks, filter_plane):
    """Read with other flags, the streams are noise, which must decode alike too."""
    data = bmmv.encode(photo(70, 19, 4), tune="psnr")
    header = Picture(data).header
    start = bytearray(data[: header.length - 4])
    start[-len(header.parameters)] = blocks << 2 | filter_plane << 5
    checksum = zlib.crc32(start).to_bytes(4, "little")
    assert_same_pixels(bytes(start) + checksum + data[header.length :])
