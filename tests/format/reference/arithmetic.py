"""The small functions that the page names."""

import numpy as np

QUARTERS = np.array([1, 1.1892071, 1.4142135, 1.6817929], np.float32)


def half(n, times):
    return -(-n >> times)


def clamp(value, least, most):
    return max(least, min(value, most))


def top_bit(value):
    return value.bit_length() - 1


def magnitude_class(value, fineness):
    exponent = top_bit(value) - fineness
    return (exponent << fineness) + (value >> exponent) - 2**fineness


def quarter_power(n):
    """Q(n), of a whole number or an array of them."""
    return np.ldexp(QUARTERS[n % 4], n >> 2)


def rounded(values, lossless):
    """R(v)."""
    return values + 12582912 - 12582912 if lossless else values


def mirrored(indices, length):
    folded = indices % (2 * length)
    return np.minimum(folded, 2 * length - 1 - folded)
