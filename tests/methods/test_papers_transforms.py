import numpy as np
import pytest
import pywt

from bmmv.methods import dct_speck
from bmmv.methods.classic import layers
from bmmv.methods.hvs_dp import transform as orthogonal
from bmmv.methods.paper_tools import colour, wavelet97
from bmmv.methods.paper_tools.pyramid import from_blocks, to_blocks
from bmmv.methods.sa4_vq import multiwavelet, vectors


def noise(*shape):
    return np.random.default_rng(0).normal(0, 50, shape)


def block_means(planes, side):
    channels, height, width = planes.shape
    return planes.reshape(channels, height // side, side, width // side, side).mean(axis=(2, 4))


def assert_close(actual, expected, tolerance=1e-7):
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_colour_comes_back_exactly(channels):
    pixels = np.random.default_rng(0).integers(256, size=(40, 40, channels), dtype=np.uint8)
    means = colour.channel_means(pixels)
    assert np.array_equal(colour.to_pixels(colour.to_planes(pixels, means), means), pixels)


def test_colour_axes_are_orthonormal_and_grey_has_no_colour():
    planes = colour.to_planes(np.eye(3, dtype=np.uint8)[None], bytes(3))[:, 0]
    assert_close(planes @ planes.T, np.eye(3))
    assert_close(planes.sum(axis=1), [3**0.5, 0, 0])


def test_layers_add_up_to_the_block_means_of_each_size():
    planes = noise(2, 16, 24)
    parts = layers.split(planes)
    for count, side in enumerate([8, 4, 2, 1], 1):
        assert_close(layers.join(parts[:count]), block_means(planes, side))


def test_a_layer_is_the_means_of_what_the_staircase_leaves():
    planes = noise(1, 16, 16)
    first, second, *_ = layers.split(planes)
    assert_close(second, block_means(planes - np.kron(first, np.ones((8, 8))), 4))


@pytest.mark.parametrize("size", [(1, 1), (1, 9), (4, 4), (5, 7), (9, 64), (33, 47), (64, 64)])
def test_the_97_wavelet_reconstructs_from_as_many_coefficients_as_samples(size):
    planes, levels = noise(2, *size), wavelet97.levels_for(*size)
    pyramid = wavelet97.forward(planes, levels)
    assert np.count_nonzero(pyramid) == planes.size
    assert_close(wavelet97.inverse(pyramid, *size, levels), planes)


def test_the_97_wavelet_is_pywavelets_with_mirrored_borders():
    planes = noise(1, 20, 28)
    low, (vertical, horizontal, diagonal) = pywt.dwt2(planes[0], "bior4.4", "reflect")
    inner = slice(2, -2), slice(2, -2)
    expected = np.block([[low[inner], horizontal[inner]], [vertical[inner], diagonal[inner]]])
    assert_close(wavelet97.forward(planes, 1)[0], expected)


def test_a_block_gathers_a_coefficient_and_all_its_descendants():
    pyramid = np.arange(16 * 24).reshape(1, 16, 24)
    blocks = to_blocks(pyramid)
    block = blocks[0, 1, 2]
    assert block[0, 0] == pyramid[0, 1, 2]
    assert block[0, 1] == pyramid[0, 1, 3 + 2]
    assert np.array_equal(block[:2, 2:4], pyramid[0, 2:4, 10:12])
    assert np.array_equal(block[4:, 4:], pyramid[0, 12:16, 20:24])
    assert np.array_equal(from_blocks(blocks), pyramid)


def test_the_dct_follows_its_definition_and_its_dc_terms_are_the_lowest_band():
    planes = noise(1, 16, 24)
    pyramid = dct_speck.forward(planes)
    y, x = np.mgrid[:8, :8]
    wave = np.cos((2 * y + 1) * 3 * np.pi / 16) * np.cos((2 * x + 1) * 5 * np.pi / 16) / 4
    assert to_blocks(pyramid)[0, 1, 2, 3, 5] == pytest.approx(np.sum(planes[0, 8:, 16:] * wave))
    assert_close(pyramid[:, :2, :3], 8 * block_means(planes, 8))


@pytest.mark.parametrize("reduction", range(4))
def test_the_inverse_dct_gives_the_samples_or_their_block_means(reduction):
    planes = noise(3, 16, 24)
    shown = dct_speck.inverse(dct_speck.forward(planes), reduction)
    assert_close(shown, block_means(planes, 1 << reduction))


@pytest.mark.parametrize("shift", [0, 2])
def test_the_multiwavelet_taps_are_orthonormal(shift):
    taps = np.concatenate([multiwavelet.LOW_TAPS, multiwavelet.HIGH_TAPS], axis=1)
    products = sum(taps[k] @ taps[k + shift].T for k in range(4 - shift))
    assert_close(products, np.eye(4) * (shift == 0), 1e-12)


@pytest.mark.parametrize("size", [(8, 8), (8, 24)])
def test_the_whole_multiwavelet_transform_is_orthogonal_borders_included(size):
    count = size[0] * size[1]
    impulses = np.eye(count).reshape(count, *size)
    matrix = multiwavelet.forward(impulses).reshape(count, count)
    assert_close(matrix @ matrix.T, np.eye(count), 1e-12)
    assert_close(multiwavelet.inverse(matrix.reshape(impulses.shape)), impulses, 1e-12)


def test_the_prefilter_keeps_constants_and_ramps_out_of_the_details():
    flat = multiwavelet.forward(np.full((1, 16, 16), 5.0))
    assert_close(flat[0], np.pad(np.full((2, 2), 40.0), (0, 14)))
    ramp = multiwavelet.forward(np.tile(np.arange(64.0), (1, 8, 1)))
    assert_close(ramp[0, :4, 34:-2], np.zeros((4, 28)))


def test_three_vectors_of_21_and_the_lowest_band_hold_a_whole_block():
    pyramid = np.arange(64.0).reshape(1, 8, 8)
    lowest, trees = vectors.from_pyramid(pyramid)
    assert trees.shape == (1, 1, 3, 21)
    assert trees[0, 0, 0, :9].tolist() == [1, 2, 3, 10, 11, 4, 5, 6, 7]
    assert trees[0, 0, 1, :9].tolist() == [8, 16, 24, 17, 25, 32, 40, 48, 56]
    assert_close(vectors.to_pyramid(lowest, trees, 3), pyramid)


@pytest.mark.parametrize("size", [(1, 1), (13, 30), (32, 32)])
def test_the_orthogonal_wavelet_reconstructs_and_keeps_energy(size):
    planes = noise(2, *size)
    pyramid = orthogonal.forward(planes)
    with_margin = orthogonal.inverse(pyramid)
    assert_close(with_margin[:, : size[0], : size[1]], planes)
    assert np.sum(pyramid**2) == pytest.approx(np.sum(with_margin**2))


@pytest.mark.parametrize("levels", range(3))
def test_a_corner_of_the_orthogonal_pyramid_gives_the_means_of_its_own_picture(levels):
    corner = noise(1, 5 << levels, 3 << levels)
    whole = np.zeros((1, 40, 24))
    whole[:, : 5 << levels, : 3 << levels] = corner
    expected = block_means(orthogonal.inverse(whole), 8 >> levels)
    assert_close(orthogonal.inverse(corner, levels), expected)
