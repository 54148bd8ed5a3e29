"""What the written files hold beside their pixels."""

import imagecodecs
import pytest
from drawing_rig import CAT, file_of, lanczos, opened, pixels_of, psnr
from PIL import ExifTags, Image

NOTICE, AUTHOR = "© 2020 Harbour <&> Sons", "A. Painter"


@pytest.fixture(scope="module")
def signed(subject_of):
    exif = Image.Exif()
    exif.get_ifd(ExifTags.IFD.GPSInfo)[ExifTags.GPS.GPSMapDatum] = "somewhere"
    exif[ExifTags.Base.Copyright], exif[ExifTags.Base.Artist] = NOTICE.encode(), AUTHOR
    original = file_of(CAT, "jpeg", exif=exif, xmp=b"<a>somewhere</a>", comment="somewhere")
    assert original.count(b"somewhere") == 3
    return subject_of(original)


@pytest.mark.parametrize("name", ["jpeg", "webp", "avif", "png", "jxl", "gif"])
def test_the_notices_are_kept_and_the_location_is_not(signed, name):
    body = signed.preview(name, width=60)
    assert pixels_of(body).shape[:2] == (40, 60)
    assert NOTICE.encode() in body or NOTICE.encode("latin-1") in body
    assert AUTHOR.encode() in body
    assert b"somewhere" not in body
    if name not in ("jxl", "gif"):
        assert set(opened(body).getexif()) == {ExifTags.Base.Copyright, ExifTags.Base.Artist}
    if name in ("jpeg", "webp", "avif"):
        assert "© 2020 Harbour &lt;&amp;&gt; Sons".encode() in opened(body).info["xmp"]


@pytest.mark.parametrize(("budget", "kept"), [(400, False), (3000, True)])
def test_a_tight_budget_drops_the_notices(signed, budget, kept):
    body = signed.preview("webp", max_bytes=budget)
    assert len(body) <= budget
    assert (AUTHOR.encode() in body) == kept


def test_a_jpeg_xl_preview_shows_the_picture(cat):
    body = cat.preview("jxl", width=400)
    assert psnr(imagecodecs.jpegxl_decode(body), lanczos(CAT, 400, 266)) > 34
