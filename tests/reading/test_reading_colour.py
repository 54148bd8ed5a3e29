"""Colours against formulas worked here, not against the library that converts them."""

import struct

import imagecodecs
import numpy as np
import pytest
from made_files import (
    D65,
    assert_shows,
    bmp,
    cmyk_profile,
    display_p3,
    flat,
    jp2_with_profile,
    noise,
    png_chunk,
    png_with,
    read,
    saved,
    scene,
    tiff,
    to_light,
    to_srgb,
)
from PIL import Image

P3_TO_SRGB = np.array([[1.2249, -0.2249, 0], [-0.0421, 1.0421, 0], [-0.0196, -0.0786, 1.0983]])
ADOBE_TO_SRGB = np.array([[1.3984, -0.3984, 0], [0, 1, 0], [0, -0.0429, 1.0429]])
COLOUR = flat(190, 110, 60)
RAMP = np.arange(256, dtype=np.uint8).reshape(16, 16, 1)


def from_p3(pixels):
    return to_srgb(to_light(pixels / 255) @ P3_TO_SRGB.T)


def gamma_chunk(gamma):
    return png_chunk(b"gAMA", struct.pack(">I", round(gamma * 1e5)))


@pytest.mark.parametrize("name", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF", "HEIC"])
def test_display_p3(name):
    data = saved(COLOUR, name, icc_profile=display_p3())
    assert_shows(data, from_p3(COLOUR), within=3, warns=["gamut"])


def test_profiles_that_pillow_does_not_report():
    rows = [row[:, ::-1].tobytes() for row in COLOUR]
    for data in bmp(16, 16, 24, rows, profile=display_p3()), jp2_with_profile(COLOUR, display_p3()):
        assert_shows(data, from_p3(COLOUR), within=1, warns=["gamut"])


def test_adobe_rgb():
    data = saved(COLOUR, "JPEG", icc_profile=imagecodecs.cms_profile("adobergb"))
    expected = to_srgb((COLOUR / 255) ** 2.2 @ ADOBE_TO_SRGB.T)
    assert_shows(data, expected, within=3, warns=["gamut"])


def test_a_jpeg_profile_in_several_segments():
    data = saved(COLOUR, "JPEG", icc_profile=display_p3() + bytes(150_000))
    assert_shows(data, from_p3(COLOUR), within=3, warns=["gamut"])


def test_a_profile_leaves_alpha_alone():
    pixels = scene(channels=4)
    expected = np.dstack([from_p3(pixels[..., :3]), pixels[..., 3]])
    assert_shows(saved(pixels, "PNG", icc_profile=display_p3()), expected, 2, ["gamut"])


def test_a_palette_with_a_profile_keeps_its_colour():
    image = Image.fromarray(COLOUR).quantize(2)
    image.info["icc_profile"] = display_p3()
    for source in image, saved(image, "PNG"):
        assert_shows(source, from_p3(COLOUR), within=1, warns=["gamut"])


def test_an_srgb_profile_changes_no_pixel():
    profile = imagecodecs.cms_profile("srgb")
    assert_shows(saved(noise(), "PNG", icc_profile=profile), noise())
    assert_shows(saved(RAMP, "PNG", icc_profile=profile), RAMP)


def test_a_grey_profile():
    profile = imagecodecs.cms_profile("gray", whitepoint=D65, gamma=1.8)
    expected = to_srgb((RAMP / 255) ** 1.8)
    assert_shows(saved(RAMP, "PNG", icc_profile=profile), expected, within=1)
    with_alpha = saved(np.dstack([RAMP, ~RAMP]), "PNG", icc_profile=profile)
    assert_shows(with_alpha, np.dstack([expected, ~RAMP]), within=1)


def test_16_bit_shadows_are_converted_before_they_are_rounded():
    shadows = np.arange(256, dtype=np.uint16).reshape(16, 16, 1).repeat(3, axis=2) * 4
    data = imagecodecs.png_encode(shadows)
    data = data[:33] + gamma_chunk(1) + data[33:]
    assert_shows(data, to_srgb(shadows / 65535), within=1, warns=["16-bit"])


@pytest.mark.parametrize("name", ["JPEG", "TIFF"])
def test_cmyk_with_a_profile(name):
    cyan = Image.new("CMYK", (16, 16), (255, 0, 0, 0))
    data = saved(cyan, name, icc_profile=cmyk_profile())
    assert_shows(data, flat(119, 119, 119), within=3, warns=["gamut"])


@pytest.mark.parametrize("name", ["JPEG", "TIFF", "JPEG2000"])
@pytest.mark.parametrize("profile", [None, display_p3()], ids=["none", "rgb"])
def test_cmyk_without_a_profile_of_its_kind(name, profile):
    data = saved(Image.new("CMYK", (16, 16), (255, 51, 0, 51)), name, icc_profile=profile)
    assert_shows(data, flat(0, 163, 204), within=2, warns=["CMYK"])


@pytest.mark.parametrize(
    "profile", [b"junk", cmyk_profile(), display_p3()[:200]], ids=["junk", "cmyk", "half"]
)
def test_a_damaged_or_unfitting_profile_is_named_and_ignored(profile):
    assert_shows(saved(noise(), "PNG", icc_profile=profile), noise(), warns=["profile"])
    assert_shows(saved(RAMP, "PNG", icc_profile=profile), RAMP, warns=["profile"])


def test_lab():
    # sRGB's red, in the Lab of D50.
    red = flat(round(54.29 * 2.55), 81, 70)
    image = Image.frombytes("LAB", (16, 16), red.tobytes())
    for source in image, tiff(red, photometric="cielab"):
        assert_shows(source, flat(255, 0, 0), within=6, warns=["gamut"])


def test_png_gamma():
    assert_shows(png_with(RAMP, gamma_chunk(1)), to_srgb(RAMP / 255), within=1)
    assert_shows(png_with(noise(), gamma_chunk(0.45455)), noise())
    assert_shows(png_with(noise(), gamma_chunk(1), png_chunk(b"sRGB", b"\0")), noise())


def test_colour_spaces_given_as_code_points():
    avif = saved(COLOUR, "AVIF").replace(b"nclx\0\1\0\x0d", b"nclx\0\x0c\0\x0d")
    heic = saved(COLOUR, "HEIC", color_primaries=12, transfer_characteristics=13)
    for data in avif, heic, png_with(COLOUR, png_chunk(b"cICP", bytes([12, 13, 0, 1]))):
        assert_shows(data, from_p3(COLOUR), within=3, warns=["gamut"])


@pytest.mark.parametrize(("transfer", "mid_grey", "white"), [(16, 0.38, 0.58), (18, 0.38, 0.75)])
def test_hdr_keeps_its_mid_tones_and_highlights(transfer, mid_grey, white):
    """The signal levels of an 18% card and of paper white are those of ITU-R BT.2408."""
    signal = np.rint(255 * np.array([[0, mid_grey, white, 1]])).astype(np.uint8)
    chunk = png_chunk(b"cICP", bytes([9, transfer, 0, 1]))
    picture = read(png_with(np.dstack([signal] * 3), chunk))
    black, grey, paper, peak = picture.pixels[0, :, 1]
    assert black == 0
    assert 90 < grey < 120
    assert 180 < paper < 200
    assert peak == 255
    assert any("HDR" in warning for warning in picture.warnings)
