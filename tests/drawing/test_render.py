"""A picture with no server."""

import pytest
from drawing_rig import CAT, file_of, lanczos, opened, pixels_of, psnr

import bmmv
from bmmv_server import render


def test_a_path_and_bytes_give_the_same_picture(tmp_path):
    (path := tmp_path / "cat.jpg").write_bytes(file_of(CAT, "jpeg", quality=95))
    picture = render(path, "w=200&fm=webp")
    assert picture == render(str(path), "?fm=webp&w=200")
    assert picture == render(path.read_bytes(), "w=200&fm=webp")
    assert (picture.media_type, picture.width, picture.height) == ("image/webp", 200, 133)
    assert psnr(pixels_of(picture.data), lanczos(CAT, 200, 133)) > 30


def test_the_size_is_that_which_a_budget_left():
    picture = render(file_of(CAT), "fm=jpg&max_bytes=1500")
    assert len(picture.data) <= 1500
    assert opened(picture.data).size == (picture.width, picture.height) < (451, 300)


def test_a_webp_that_a_budget_binds_looks_better_than_a_usual_one_as_long():
    usual = render(file_of(CAT), "fm=webp&q=60").data
    limited = render(file_of(CAT), f"fm=webp&q=90&max_bytes={len(usual)}").data
    assert psnr(pixels_of(limited), CAT) > psnr(pixels_of(usual), CAT)


def test_errors_name_their_cause(tmp_path):
    with pytest.raises(bmmv.OptionError, match="w must"):
        render(file_of(CAT), "w=wide")
    with pytest.raises(FileNotFoundError):
        render(tmp_path / "none.jpg")


def test_a_description_is_no_picture():
    with pytest.raises(bmmv.OptionError, match="fm=json gives no picture"):
        render(file_of(CAT), "fm=json")


def test_a_png_does_not_depend_on_what_was_written_before():
    def png_after(options):
        render(cat, options)
        return render(cat, "w=700").data

    cat = file_of(CAT)
    assert png_after("w=8&fm=jpg") == png_after("w=40&fm=jpg")
