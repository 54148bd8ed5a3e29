"""The format's version and features in the header, and the encoders by number."""

import json
from dataclasses import replace

import golden
import numpy as np
import pytest
from codec_pictures import photo

import bmmv
from bmmv.encoder import encode_pixels
from bmmv.header import Header
from bmmv.options import EncodeOptions
from bmmv.versions import Feature


def relabelled(file, **fields):
    header = Header.parse(file)
    return replace(header, **fields).pack() + file[header.chunks_start :]


@pytest.mark.parametrize("encoder", range(1, bmmv.ENCODER_VERSION + 1))
def test_each_encoder_writes_the_bytes_that_it_always_did(encoder):
    expected = json.loads((golden.FOLDER / f"encoder-{encoder}.json").read_text())
    assert golden.checksums_of(encoder) == expected, "see tests/codec/golden.py"


def test_an_encoder_of_a_later_release_is_refused():
    with pytest.raises(bmmv.UnsupportedError, match="upgrade"):
        encode_pixels(photo(), EncodeOptions(), encoder=bmmv.ENCODER_VERSION + 1)


@pytest.mark.filterwarnings("ignore::bmmv.ImageWarning")
def test_version_1_can_be_asked_for():
    for file in golden.inputs().values():
        info = bmmv.info(bmmv.encode(file, format_version=1))
        assert (info.version, info.colour_space) == (1, "srgb")


def test_a_photo_is_version_1_unless_thrift_is_asked_for_and_allowed():
    assert bmmv.info(bmmv.encode(photo())).version == 1
    thrifty = encode_pixels(photo(), EncodeOptions(), thrift=True)
    assert Header.parse(thrifty).features == Feature.THRIFT
    old = encode_pixels(photo(), EncodeOptions(format_version=1), thrift=True)
    assert old == bmmv.encode(photo())


@pytest.mark.parametrize("version", [0, 3, "1", 1.0, True])
def test_a_version_that_does_not_exist_is_refused(version):
    with pytest.raises(bmmv.OptionError, match="format_version must be a whole number from 1 to 2"):
        bmmv.encode(photo(), format_version=version)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, (1, "srgb")),
        ({"version": 2}, (2, "srgb")),
        ({"features": Feature.DISPLAY_P3}, (2, "display-p3")),
    ],
)
def test_a_cut_keeps_the_version_and_features_of_its_file(fields, expected):
    file = relabelled(bmmv.encode(photo(), format_version=1), **fields)
    small = bmmv.cut(file, size="1/16")
    for part in file, small, bmmv.cut(file, max_bytes=200), bmmv.cut(file, region=(9, 9, 9, 9)):
        assert (part[4], bmmv.info(part).colour_space) == expected
        assert bmmv.info(part).version == part[4]
    upgraded = small + bmmv.cut(file, have="1/16")
    assert np.array_equal(bmmv.decode(upgraded), bmmv.decode(file))


def test_a_part_in_another_colour_space_is_of_another_image():
    file = bmmv.encode(photo(), format_version=1)
    with pytest.raises(bmmv.DamagedError, match="another image"):
        bmmv.decode(file + relabelled(file, features=Feature.DISPLAY_P3))


@pytest.mark.parametrize("flag", [64, 1 << 7, 1 << 30])
def test_an_unknown_feature_is_unsupported(flag):
    file = relabelled(bmmv.encode(photo(), format_version=1), features=Feature(flag))
    for use in bmmv.info, bmmv.decode, bmmv.cut:
        with pytest.raises(bmmv.UnsupportedError, match="upgrade"):
            use(file)
