import numpy as np
import pytest
from PIL import Image
from skimage import data

from bmmv import native
from bmmv.resampling import resample

PHOTO = data.chelsea()


def lanczos(pixels, size, box=None):
    picture = Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)
    corners = box and (box[0], box[1], box[0] + box[2], box[1] + box[3])
    return np.atleast_3d(picture.resize(size, Image.Resampling.LANCZOS, corners)).astype(int)


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("size", [(1, 1), (7, 299), (150, 101), (451, 3), (700, 500)])
@pytest.mark.parametrize("box", [None, (10.25, 3.5, 200.5, 99.125)])
def test_it_is_pillows_lanczos_filter(channels, size, box):
    pixels = PHOTO[..., :channels]
    assert abs(resample(pixels, *size, box) - lanczos(pixels, size, box)).max() <= 2


@pytest.mark.parametrize("colour", [(9,), (9, 200), (255, 0, 77), (255, 0, 77, 3)])
@pytest.mark.parametrize("shape", [(1, 1), (2, 5), (40, 33)])
def test_a_flat_colour_stays_exact(colour, shape):
    pixels = np.full((*shape, len(colour)), colour, np.uint8)
    for size in (1, 1), (3, 2), (50, 61):
        assert (resample(pixels, *size, reduction=2) == colour).all()


def test_hidden_colour_does_not_show():
    pixels = np.full((40, 40, 4), (0, 255, 0, 0), np.uint8)
    pixels[11:29, 11:29] = 200, 0, 0, 255
    scaled = resample(pixels, 13, 13)
    assert 0 < scaled[3, 6, 3] < 255
    assert (scaled[scaled[..., 3] > 0][:, :3] == (200, 0, 0)).all()


def test_the_softness_of_block_means_is_made_up_for():
    whole = PHOTO[:300, :448]
    means, wanted = np.asarray(Image.fromarray(whole).reduce(4)), lanczos(whole, (75, 50))
    plain, mended = (np.mean((resample(means, 75, 50, None, r) - wanted) ** 2) for r in (0, 2))
    assert mended < 0.8 * plain


def test_every_build_gives_the_same_pixels(monkeypatch):
    pixels = np.dstack([PHOTO, PHOTO[::-1, :, 0]])
    fastest = [resample(pixels[..., :count], 123, 77) for count in (1, 2, 3, 4)]
    monkeypatch.setattr(native, "core", lambda: native.declared(native.load("core_plain")))
    for count, expected in enumerate(fastest, 1):
        assert np.array_equal(resample(pixels[..., :count], 123, 77), expected)
