"""Whichever file a picture is drawn from, it is the same picture."""

import numpy as np
import pytest
from drawing_rig import CAT, file_of, lanczos, psnr, shown, whole
from PIL import Image

import bmmv
from bmmv.reading import read_image
from bmmv.sizes import Region
from bmmv_server.drawing.plan import needs


@pytest.fixture(scope="module")
def jpeg(subject_of):
    return subject_of(file_of(CAT, "jpeg", quality=92))


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_crop_of_a_turned_jpeg_is_in_its_place_at_every_size(subject_of, orientation):
    exif = Image.Exif()
    exif[0x112] = orientation
    original = file_of(CAT[:297], "jpeg", quality=95, exif=exif)
    subject = subject_of(original)
    crop = read_image(original).pixels[21:281, 13:253]
    for source in subject.having(encoded=None), subject.having(original_bytes=None):
        for size in (240, 260), (60, 65), (24, 26), (12, 13):
            drawn = shown(source, *size, region=Region(13, 21, 240, 260))
            assert psnr(drawn, lanczos(crop, *size)) > (33 if size[0] == 240 else 39)


@pytest.mark.parametrize("kind", ["CMYK", "L", "tiny", "grey corner"])
def test_an_unusual_jpeg_is_drawn_as_it_is_stored(subject_of, tmp_path, kind):
    picture = Image.fromarray(CAT[:3] if kind == "tiny" else CAT)
    if kind == "grey corner":
        picture.paste((128, 128, 128), (400, 250, 451, 300))
    picture.convert(kind if kind.isupper() else "RGB").save(tmp_path / "a.jpg", quality=95)
    subject = subject_of((tmp_path / "a.jpg").read_bytes()).having(encoded=None)
    expected = lanczos(read_image(tmp_path / "a.jpg").pixels.squeeze(), 20, 1)
    assert psnr(shown(subject, 20, 1), expected) > 40


@pytest.mark.parametrize("ending", [b"", b"\xff\xd9"])
def test_a_jpeg_that_is_cut_short_is_refused_before_it_is_encoded(subject_of, ending):
    original = file_of(CAT, "jpeg")
    subject = subject_of(original).having(encoded=None)
    subject.original.write_bytes(original[: len(original) // 2] + ending)
    with pytest.raises(bmmv.DamagedError, match="cut short"):
        shown(subject, 45, 30)


@pytest.mark.parametrize(
    ("facts", "fields", "original"),
    [
        ({}, {"width": 100, "height": 67}, True),
        ({"original_format": "png"}, {"width": 100, "height": 67}, False),
        ({"remote": True}, {"width": 100, "height": 67}, False),
        ({"remote": True}, {}, True),
        ({"remote": True}, {"max_bytes": 100}, False),
        ({"original_bytes": None}, {}, False),
        ({}, {"reduction": 0}, False),
        ({}, {"prefix": 900}, False),
        ({"encoded": None}, {"width": 2, "height": 1}, True),
    ],
)
def test_the_original_is_used_where_it_is_better_or_faster(jpeg, facts, fields, original):
    need = needs(whole(jpeg, **fields), jpeg.facts._replace(**facts))
    assert (need.original, need.stored_bytes > 0) == (original, not original)


def test_a_papers_method_is_always_shown_as_it_was_stored(subject_of):
    subject = subject_of(file_of(CAT[:64, :64]), method="dct-speck")
    assert np.array_equal(shown(subject), bmmv.decode(subject.stored.read_bytes()))


def test_a_thumbnail_reads_a_prefix_and_nothing_after_it(subject_of):
    subject = subject_of(file_of(CAT))
    recipe, data = whole(subject, 30, 20, "jpeg"), subject.stored.read_bytes()
    length, body = needs(recipe, subject.facts).stored_bytes, subject.draw(recipe)
    assert length < len(data) / 2
    subject.stored.write_bytes(data[:length])
    assert subject.draw(recipe) == body
