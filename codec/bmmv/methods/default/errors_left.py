"""Predicts, from the survey of the coefficients, the error that is left after each step."""

import numpy as np
from numpy.typing import NDArray

from bmmv.methods.default.coefficients import PASSES, PLANES, STEPS


def errors_left(
    surveys: NDArray[np.float64], samples: int, chroma_only: bool = False
) -> NDArray[np.float64]:
    """Each level's part of the mean squared error, once each step is over."""
    rows = surveys[:, 3:5] if chroma_only else surveys[:, 1:3]
    energies, noises = np.pad(rows, [(0, 0), (0, 0), (0, 1)]).transpose(1, 0, 2) / samples
    # Coefficients below a plane are still 0. The others have a noise that doubles with each plane.
    left_out = np.cumsum(energies, axis=1) - energies
    known = np.cumsum(noises[:, ::-1], axis=1)[:, ::-1]
    by_plane = left_out.clip(0) + np.ldexp(known, 2 * np.arange(PLANES + 1))
    # Errors fall geometrically through a plane.
    errors = np.zeros((len(surveys), STEPS + 1))
    errors[:, ::PASSES] = by_plane
    errors[:, 2::PASSES] = np.sqrt(by_plane[:, :-1] * by_plane[:, 1:])
    errors[:, 1::2] = np.sqrt(errors[:, :-1:2] * errors[:, 2::2])
    return errors
