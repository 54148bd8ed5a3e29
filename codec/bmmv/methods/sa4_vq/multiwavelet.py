"""Two levels of the SA(4) multiwavelet, with its prefilter and symmetric borders.

Along each side, samples pair up as vectors of two. The result is laid out as a three-level
pyramid: the two levels' details keep their components side by side, and the lowest band's
four components stand as four bands.
"""

import numpy as np

from bmmv.methods.paper_tools.arrays import Floats

_A = 4 + np.sqrt(15)
_MIRROR = np.diag([1.0, -1.0])
_SWAP = np.array([[0.0, 1.0], [1.0, 0.0]])
_H0, _H1 = np.array([[[1, _A], [1, -_A]], [[_A**2, _A], [-(_A**2), _A]]]) / (2**0.5 * (_A**2 + 1))

LOW_TAPS = np.array([_H0, _H1, _MIRROR @ _H1 @ _MIRROR, _MIRROR @ _H0 @ _MIRROR])
HIGH_TAPS = np.array([(-1) ** (k + 1) * LOW_TAPS[3 - k] @ _SWAP for k in range(4)])

PREFILTER = np.array([[1.0, 1.0], [-1.0, 1.0]]) / np.sqrt(2)
"""Orthogonal, and it maps constants and ramps to vectors that the high taps cancel."""

# Four vectors in, and a low and a high vector out.
_ANALYSIS = np.vstack([np.hstack(list(LOW_TAPS)), np.hstack(list(HIGH_TAPS))])


def forward(planes: Floats) -> Floats:
    """Sides must be multiples of 8."""
    pyramid = np.empty(planes.shape)
    for plane, target in zip(planes, pyramid, strict=True):
        height, width = plane.shape
        target[:] = _filter_pairs(_filter_pairs(plane, PREFILTER).T, PREFILTER).T
        for level, split in enumerate((_split, _split, _separate_components)):
            low = target[: height >> level, : width >> level]
            low[:] = split(split(low).T).T
    return pyramid


def inverse(pyramid: Floats, levels: int = 3) -> Floats:
    """The samples. The corner of a pyramid, with fewer `levels`, gives a smaller picture."""
    planes: Floats = pyramid / (1 << 3 - levels)
    for plane in planes if levels else ():
        height, width = plane.shape
        for level, merge in zip(
            range(levels)[::-1], (_pair_components, _merge, _merge), strict=False
        ):
            low = plane[: height >> level, : width >> level]
            low[:] = merge(merge(low).T).T
        plane[:] = _filter_pairs(_filter_pairs(plane, PREFILTER.T).T, PREFILTER.T).T
    return planes


def _filter_pairs(rows: Floats, matrix: Floats) -> Floats:
    # Row by row: one long, thin product would wake the linear algebra threads for nothing.
    filtered: Floats = np.ascontiguousarray(rows).reshape(len(rows), -1, 2) @ matrix.T
    return filtered.reshape(rows.shape)


def _split(rows: Floats) -> Floats:
    """Each row's low vectors, then its high ones."""
    count = len(rows)
    extended = np.hstack([rows[:, :2] @ _MIRROR, rows, rows[:, -2:] @ _MIRROR])
    quads = extended.reshape(count, -1, 4)
    both: Floats = quads[:, :-1] @ _ANALYSIS[:, :4].T + quads[:, 1:] @ _ANALYSIS[:, 4:].T
    return both.reshape(count, -1, 2, 2).swapaxes(1, 2).reshape(rows.shape)


def _merge(rows: Floats) -> Floats:
    """The transpose of `_split`, which is its inverse."""
    count, length = rows.shape
    both = rows.reshape(count, 2, -1, 2).swapaxes(1, 2).reshape(count, -1, 4)
    quads = np.zeros((count, length // 4 + 1, 4))
    quads[:, :-1] += both @ _ANALYSIS[:, :4]
    quads[:, 1:] += both @ _ANALYSIS[:, 4:]
    extended = quads.reshape(count, -1)
    extended[:, 2:4] += extended[:, :2] @ _MIRROR
    extended[:, -4:-2] += extended[:, -2:] @ _MIRROR
    return extended[:, 2:-2]


def _separate_components(rows: Floats) -> Floats:
    return np.hstack([rows[:, ::2], rows[:, 1::2]])


def _pair_components(rows: Floats) -> Floats:
    return rows.reshape(len(rows), 2, -1).swapaxes(1, 2).reshape(rows.shape)
