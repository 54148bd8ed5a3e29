"""Fits the colour axes to a picture. A matrix has rows for red, green and blue, and columns for
luma and the two chromas, in units of 1 / MATRIX_UNIT."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bmmv.methods.default.parameters import MATRIX_UNIT, Parameters
from bmmv.methods.interface import Pixels

Matrix = Sequence[Sequence[int]]

_SAMPLES = 20_000
# A larger share of one channel in another would take the matrix past what a byte holds.
_MOST_OF_LUMA, _MOST_OF_CHROMA = 0.5, 0.6


def principal_axes(pixels: Pixels) -> Matrix:
    """The axes of the differences between nearby pixels, strongest first: the best for PSNR."""
    # The added grey and orange-blue settle the axes of a picture that has none of its own.
    scatter = _scatter(pixels, reach=2) + np.array([[5, 3, 1], [3, 3, 3], [1, 3, 5]])
    axes = np.linalg.eigh(scatter.astype(float)).eigenvectors[:, ::-1]
    axes *= np.where(axes[0] < 0, -1, 1)
    return _whole(axes * MATRIX_UNIT)


def tilted_axes(pixels: Pixels, start: Matrix, tilt: float) -> Matrix:
    """Luma stays what it is, but also draws the colour that goes with it in this picture, as in the
    shadows on a red coat. Likewise the first chroma draws its share of the second."""
    from_rgb = Parameters((), to_rgb=start).from_rgb().astype(float)
    scatter = np.einsum("ai,ij,bj->ab", from_rgb, _scatter(pixels, reach=3), from_rgb) + np.eye(3)
    of_luma = scatter[1:, 0] / scatter[0, 0]
    left = scatter[1:, 1] - of_luma * scatter[0, 1]
    luma, first, second = np.array(start, float).T
    shares = tilt * of_luma.clip(-_MOST_OF_LUMA, _MOST_OF_LUMA)
    luma = luma + shares[0] * first + shares[1] * second
    first = first + np.clip(left[1] / left[0], -_MOST_OF_CHROMA, _MOST_OF_CHROMA) * second
    return _whole(np.column_stack([luma, first, second]))


def _scatter(pixels: Pixels, reach: int) -> NDArray[np.int64]:
    """The sums of products of the differences in colour between pixels `reach` apart."""
    height, width, _ = pixels.shape
    spacing = int((height * width / _SAMPLES) ** 0.5) | 1
    here = pixels[:-reach:spacing, :-reach:spacing, :3].astype(np.int64)
    differences = (here - pixels[reach::spacing, reach::spacing, :3]).reshape(-1, 3)
    return differences.T @ differences


def _whole(matrix: NDArray[np.float64]) -> Matrix:
    rows: list[list[int]] = np.clip(np.rint(matrix), -127, 127).astype(int).tolist()
    return rows
