"""Each field of a recipe does what it says."""

import blurhash
import numpy as np
import pytest
from drawing_rig import CAT, file_of, lanczos, psnr, shown, whole
from scipy.ndimage import gaussian_filter
from skimage import data

import bmmv
from bmmv.sizes import Region
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.steps.background import Background
from bmmv_server.drawing.steps.blur import Blur
from bmmv_server.drawing.steps.canvas import Canvas
from bmmv_server.drawing.steps.sharpen import Sharpen
from bmmv_server.drawing.steps.tone import Tone
from bmmv_server.drawing.steps.turn import Turn

RED, CLEAR = (255, 0, 0, 255), (0, 0, 0, 0)


@pytest.fixture(scope="module")
def badge(subject_of):
    """A blue square, with green hidden around it."""
    pixels = np.full((40, 60, 4), (0, 255, 0, 0), np.uint8)
    pixels[10:30, 20:40] = 0, 0, 255, 255
    return subject_of(file_of(pixels))


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("mirror", [False, True])
def test_the_mirror_comes_before_the_turns(cat, mirror, turns):
    expected = np.rot90(CAT[:50, :80][:, :: -1 if mirror else 1], -turns)
    drawn = shown(cat, region=Region(0, 0, 80, 50), steps=[Turn(mirror, turns)])
    assert np.array_equal(drawn, expected)


def test_a_picture_may_be_enlarged_and_distorted(cat):
    drawn = shown(cat, 300, 20, region=Region(100, 90, 70, 60))
    assert psnr(drawn, lanczos(CAT[90:150, 100:170], 300, 20)) > 50


def test_blur_is_a_gaussian_in_pixels_of_the_result(cat):
    expected = gaussian_filter(lanczos(CAT, 300, 200), (4, 4, 0), mode="nearest", output=float)
    assert psnr(shown(cat, 300, 200, steps=[Blur(20)]), expected) > 45


def test_sharpening_grows_with_its_amount(cat):
    steps = [
        np.diff(shown(cat, 150, 100, steps=[Sharpen(amount)]).astype(int), axis=0).std()
        for amount in (0, 20, 100)
    ]
    assert steps[0] * 1.1 < steps[1] < steps[2] / 1.3


def test_filters_do_not_spread_hidden_colour(badge):
    drawn = shown(badge, steps=[Blur(15), Sharpen(50)])
    assert 0 < drawn[20, 17, 3] < 255
    assert drawn[..., 1].max() == 0


def test_grey_and_bitonal(cat, badge):
    grey = shown(cat, steps=[Tone()])
    assert abs(grey - CAT @ [0.299, 0.587, 0.114]).max() < 1
    assert np.array_equal(shown(cat, steps=[Tone(bitonal=True)]), (grey >= 128) * 255)
    assert shown(badge, steps=[Tone()])[[0, 20], 30, 1].tolist() == [0, 255]


@pytest.mark.parametrize(
    ("steps", "corner", "beside"),
    [
        ([Canvas(80, 80, RED)], RED, CLEAR),
        ([Canvas(80, 80, CLEAR), Background(RED)], CLEAR, RED),
        ([Canvas(80, 80, RED), Background((9, 9, 9, 128))], RED, (9, 9, 9, 128)),
    ],
)
def test_a_background_goes_under_the_picture_and_a_canvas_around_it(badge, steps, corner, beside):
    drawn = shown(badge, steps=steps)
    drawn = np.where(drawn[..., 3:] > 0, drawn, 0)
    assert drawn.shape == (80, 80, 4)
    assert tuple(drawn[19, 10]) == tuple(drawn[20, 9]) == corner
    assert tuple(drawn[20, 10]) == beside
    assert (drawn[30:50, 30:50] == (0, 0, 255, 255)).all()


def test_what_is_still_transparent_is_white_in_a_jpeg(badge):
    drawn = shown(badge, format_name="jpeg", steps=[Canvas(96, 96, (0, 0, 0, 128))])
    assert np.allclose(drawn[[2, 40], [2, 28]], [(127,) * 3, (255,) * 3], atol=5)


@pytest.mark.parametrize("seek", ["attention", "entropy", "edges"])
@pytest.mark.parametrize("start", [0, 130, 500])
@pytest.mark.parametrize("upright", [False, True])
def test_a_crop_finds_the_subject(subject_of, seek, start, upright):
    pixels = np.full((100, 600, 3), (120, 160, 220), np.uint8)
    pixels[:, start : start + 100] = face = data.astronaut()[70:170, 175:275]
    order = (1, 0, 2) if upright else (0, 1, 2)
    subject = subject_of(file_of(pixels.transpose(order)))
    for source in subject, subject.having(original_bytes=None):
        drawn = shown(source, 25, 25, seek=seek)
        assert np.allclose(drawn.mean(axis=(0, 1)), face.mean(axis=(0, 1)), atol=12)


def test_attention_prefers_a_face_to_grey_texture(subject_of):
    pixels = np.dstack([data.brick()[:100, :400]] * 3)
    pixels[:, 300:] = face = data.astronaut()[70:170, 175:275]
    drawn = shown(subject_of(file_of(pixels)), 100, 100, seek="attention")
    assert np.allclose(drawn.mean(axis=(0, 1)), face.mean(axis=(0, 1)), atol=5)


@pytest.mark.parametrize("name", [name for name in FORMATS if "image/" in FORMATS[name].media_type])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_every_format_takes_every_kind_of_picture(subject_of, name, channels):
    pixels = np.full((9, 14, channels), 200, np.uint8)
    subject = subject_of(file_of(pixels[..., 0] if channels == 1 else pixels), lossless=True)
    for size in (1, 1), (20, 7):
        drawn = np.atleast_3d(shown(subject, *size, name, seek="attention", steps=[Blur(5)]))
        assert drawn.shape[1::-1] == size
        assert (
            abs(int(drawn[0, 0, 0]) - (212 if name == "jpeg" and channels % 2 == 0 else 200)) <= 4
        )


@pytest.mark.parametrize("name", ["webp", "jxl", "bmmv", "png"])
def test_lossless_is_exact_and_keeps_within_a_budget(cat, name):
    fields = {"format_name": name, "lossless": True, "region": Region(200, 100, 90, 60)}
    assert np.array_equal(shown(cat, **fields), CAT[100:160, 200:290])
    assert 1400 < len(cat.draw(whole(cat, max_bytes=2000, **fields))) <= 2000


def test_a_rendition_keeps_its_size_under_a_budget(cat):
    body = cat.preview("bmmv", width=200, max_bytes=900)
    assert 850 < len(body) <= 900
    assert bmmv.decode(body).shape == (133, 200, 3)
    with pytest.raises(bmmv.BudgetError):
        cat.preview("bmmv", width=200, max_bytes=9)


def test_a_blurhash_has_the_pictures_colours(cat):
    text = cat.draw(whole(cat, format_name="blurhash")).decode()
    assert psnr(np.array(blurhash.decode(text, 4, 3)), lanczos(CAT, 4, 3)) > 22
