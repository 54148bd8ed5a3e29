"""Tells the core which coefficients the sharp layer is going to cover."""

import ctypes

import numpy as np
from numpy.typing import NDArray


class Cover(ctypes.Structure):
    """As in sharp_encoder/cover.h."""

    _fields_ = (("photo_sums", ctypes.c_void_p), ("least_step", ctypes.c_float))

    def __init__(self, photos: NDArray[np.bool_], least_step: float) -> None:
        self._sums = np.zeros(np.add(photos.shape, 1), np.int32)
        self._sums[1:, 1:] = photos.cumsum(axis=0).cumsum(axis=1)
        super().__init__(self._sums.ctypes.data, least_step)
