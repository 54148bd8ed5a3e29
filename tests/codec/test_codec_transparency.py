import numpy as np
import pytest
from codec_pictures import photo

import bmmv


def with_hidden(pixels, colour):
    changed = pixels.copy()
    changed[pixels[:, :, -1] == 0, :-1] = colour
    return changed


@pytest.mark.parametrize("channels", [2, 4])
@pytest.mark.parametrize("lossless", [False, True])
def test_hidden_colour_reaches_no_byte(channels, lossless):
    dark, light = (with_hidden(photo(channels=channels), colour) for colour in (0, 255))
    kept = dark.copy()
    assert bmmv.encode(dark, lossless=lossless) == bmmv.encode(light, lossless=lossless)
    assert np.array_equal(dark, kept)


@pytest.mark.parametrize("size", bmmv.SIZES)
def test_no_size_or_prefix_has_a_halo(size):
    pixels = photo(channels=4).copy()
    pixels[:, :, :3] = (200, 30, 30)
    data = bmmv.encode(with_hidden(pixels, (0, 255, 0)))
    for length in (100, 300, len(data)):
        assert np.abs(bmmv.decode(data[:length], size)[:, :, :3] - [200, 30, 30]).max() <= 1


@pytest.mark.parametrize("options", [{}, {"quality": 60}, {"tune": "psnr"}, {"quality": 100}])
def test_opaque_ends_opaque_and_clear_ends_clear(options):
    alpha = photo(300, 300, 4)[:, :, 3]
    decoded = bmmv.decode(bmmv.encode(photo(300, 300, 4), **options))[:, :, 3]
    assert decoded[alpha == 255].min() == 255
    assert decoded[alpha == 0].max() == 0


def test_a_soft_shadow_stays_soft():
    pixels = np.dstack([photo(256, 64), np.tile(np.arange(256, dtype=np.uint8), (64, 1))])
    assert np.abs(bmmv.decode(bmmv.encode(pixels))[:, :, 3] - np.arange(256)).max() <= 12


def test_lossless_keeps_alpha_and_every_visible_pixel():
    pixels = np.random.default_rng(1).integers(0, 256, (40, 50, 4), np.uint8)
    pixels[:, :, 3] //= 40
    decoded, visible = bmmv.decode(bmmv.encode(pixels, lossless=True)), pixels[:, :, 3] > 0
    assert np.array_equal(decoded[:, :, 3], pixels[:, :, 3])
    assert np.array_equal(decoded[visible], pixels[visible])
