"""A .bmmv file as the input of an encode, and in Pillow."""

import io

import numpy as np
import pytest
from made_files import as_image, assert_shows, exif, noise, saved, scene
from PIL import Image

import bmmv


@pytest.fixture(scope="module")
def data():
    return bmmv.encode(noise(100, 70), quality=90)


@pytest.mark.parametrize(
    "options", [{}, {"size": "1/4"}, {"size": "1/4", "region": (11, 5, 40, 31)}]
)
def test_a_file_or_a_cut_is_the_picture_that_it_decodes_to(data, options):
    cut = bmmv.cut(data, **options)
    assert_shows(cut, bmmv.decode(cut))
    assert np.array_equal(Image.open(io.BytesIO(cut)), bmmv.decode(cut))


def test_a_prefix_is_read_and_named(data):
    assert_shows(data[:900], bmmv.decode(data[:900]), warns=["only 900 of"])
    assert np.array_equal(Image.open(io.BytesIO(data[:900])), bmmv.decode(data[:900]))


def test_what_is_given_up_is_a_python_warning_even_when_lossless():
    with pytest.warns(bmmv.ImageWarning, match="16-bit"):
        bmmv.encode(saved(np.zeros((4, 4), np.uint16), "PNG"), lossless=True)


def test_no_metadata_reaches_the_file():
    tags = Image.Exif()
    tags.get_ifd(0x8825)[0x1C] = "a secret place"
    tagged = saved(scene(), "JPEG", exif=tags, comment="private", xmp=b"<private/>")
    assert bmmv.encode(tagged) == bmmv.encode(saved(scene(), "JPEG"))


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_pillow_saves_and_opens(tmp_path, channels):
    image = as_image(scene(channels=channels))
    image.save(tmp_path / "a.BMMV", lossless=True)
    with Image.open(tmp_path / "a.BMMV") as opened:
        assert (opened.format, opened.mode, opened.info["lossless"]) == ("BMMV", image.mode, True)
        assert opened.tobytes() == image.tobytes()


def test_pillow_passes_the_options_on():
    assert saved(noise(), "BMMV", max_bytes=700, optimize=True) == bmmv.encode(
        noise(), max_bytes=700
    )
    assert bmmv.info(saved(scene(48, 32), "BMMV", exif=exif(6))).width == 32


def test_a_misspelt_option_of_save_leaves_no_file(tmp_path):
    with pytest.raises(bmmv.OptionError, match="did you mean max_bytes"):
        as_image(scene()).save(tmp_path / "a.bmmv", maxbytes=700)
    assert not list(tmp_path.iterdir())


def test_a_draft_decodes_only_a_small_size(data):
    image = Image.open(io.BytesIO(data))
    image.draft(None, (20, 15))
    assert np.array_equal(image, bmmv.decode(data, size="1/16"))
    image = Image.open(io.BytesIO(data))
    image.thumbnail((10, 10))
    assert image.size == (10, 7)


def test_pillow_meets_a_damaged_file_with_its_usual_error(data):
    with pytest.raises(OSError, match="damaged"):
        Image.open(io.BytesIO(data[:9] + bytes([data[9] ^ 1]) + data[10:]))
