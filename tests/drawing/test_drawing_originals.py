"""Never worse than the original: with no options, and made smaller."""

import io

import numpy as np
import pytest
from drawing_rig import CAT, file_of, lanczos, opened, pixels_of, psnr
from PIL import ExifTags, Image, ImageDraw, ImageOps, PngImagePlugin

import bmmv
from bmmv import gamut
from bmmv.reading import read_image
from bmmv_server import render

SMALL_CAT = lanczos(CAT, 180, 120)
NOTICE = "2020 Harbour and Sons"
XMP = b"<x:xmpmeta xmlns:x='adobe:ns:meta/'>somewhere" + b" " * 600 + b"</x:xmpmeta>"


def located(name, orientation=1, **options):
    exif, texts = Image.Exif(), PngImagePlugin.PngInfo()
    exif.get_ifd(ExifTags.IFD.GPSInfo)[ExifTags.GPS.GPSMapDatum] = "somewhere"
    exif[ExifTags.Base.Copyright], exif[ExifTags.Base.Orientation] = NOTICE, orientation
    texts.add_text("Comment", "somewhere")
    return file_of(
        SMALL_CAT, name, exif=exif, xmp=XMP, comment="somewhere", pnginfo=texts, **options
    )


def chart(mode):
    picture, random = Image.new("RGB", (240, 240), "white"), np.random.default_rng(3)
    for row in range(10, 240, 12):
        points = [(x, row + int(random.integers(-9, 9))) for x in range(0, 250, 10)]
        ImageDraw.Draw(picture).line(points, tuple(random.choice([0, 120, 230], 3).tolist()))
    picture.quantize(32).convert(mode).save(file := io.BytesIO(), "png", optimize=True)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("jpeg", {"quality": 40}),
        ("jpeg", {"quality": 98, "progressive": True, "restart_marker_rows": 1}),
        ("jpeg", {"orientation": 6, "icc_profile": gamut.display_p3_profile()}),
        ("png", {}),
        ("webp", {"lossless": True}),
        ("webp", {"quality": 30}),
        ("avif", {"speed": 10, "orientation": 8}),
        ("gif", {}),
    ],
)
def test_no_options_give_the_same_pixels_in_no_more_bytes_and_no_location(name, options):
    original = located(name, **options)
    appended = b"" if name == "avif" else b"a film shot somewhere"
    assert b"somewhere" in original
    picture = render(original + appended)
    assert (picture.media_type, b"somewhere" in picture.data) == (f"image/{name}", False)
    assert len(picture.data) <= len(original)
    ours, theirs = (read_image(each, colour_space="auto") for each in (picture.data, original))
    assert np.array_equal(ours.pixels, theirs.pixels)
    assert ours.details == theirs.details
    assert ImageOps.exif_transpose(opened(picture.data)).size == (picture.width, picture.height)


@pytest.mark.parametrize("name", ["gif", "png", "webp", "avif"])
def test_an_animation_with_no_options_is_passed_on(name):
    frames = {"save_all": True, "append_images": [Image.fromarray(SMALL_CAT[::-1])], "speed": 10}
    assert render(original := file_of(SMALL_CAT, name, **frames)).data == original
    assert b"somewhere" not in render(located(name, **frames)).data


def test_what_browsers_would_show_wrongly_is_written_again():
    Image.fromarray(SMALL_CAT).convert("CMYK").save(cmyk := io.BytesIO(), "jpeg")
    assert opened(render(cmyk.getvalue()).data).mode == "RGB"
    turned = render(located("webp", orientation=6)).data
    assert (opened(turned).size, b"somewhere" in turned) == ((120, 180), False)


def test_a_file_that_is_cut_short_is_not_passed_on():
    for name in "jpeg", "png":
        with pytest.raises(bmmv.Error, match="cut short"):
            render(file_of(SMALL_CAT, name)[:2000])


@pytest.mark.parametrize("mode", ["P", "RGB"])
@pytest.mark.parametrize("width", [60, 120, 200])
def test_a_smaller_drawing_is_no_heavier(mode, width):
    body = render(original := chart(mode), f"w={width}").data
    assert len(body) <= len(original)
    assert mode == "RGB" or opened(body).mode == "P"
    expected = lanczos(np.asarray(opened(original).convert("RGB")), 30, 30)
    assert psnr(lanczos(np.asarray(opened(body).convert("RGB")), 30, 30), expected) > 30


def test_a_smaller_frame_of_an_animation_is_that_frame():
    first = opened(chart("P")).convert("RGB")
    second = first.copy()
    second.paste("red", (0, 0, 40, 40))
    first.save(file := io.BytesIO(), "gif", save_all=True, append_images=[second])
    corner = opened(render(file.getvalue(), "w=230&frame=2").data).convert("RGB").getpixel((9, 9))
    assert np.allclose(corner, (255, 0, 0), atol=20)


@pytest.mark.parametrize("options", ["w=170", "w=170&auto=format"])
def test_a_smaller_photo_is_no_heavier_unless_q_asks(options):
    original = file_of(SMALL_CAT, "jpeg", quality=20, optimize=True)
    body = render(original, options, ["webp"]).data
    assert len(body) <= len(original) < len(render(original, f"{options}&q=90", ["webp"]).data)
    assert psnr(pixels_of(body), lanczos(pixels_of(original), 170, 113)) > 28


def test_the_original_is_sent_where_it_is_the_lightest():
    original = file_of(SMALL_CAT, "jpeg", quality=20, optimize=True)
    assert render(original, "w=500&fit=max").data == original
