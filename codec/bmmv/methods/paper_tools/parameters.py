"""What the methods keep in the header: each channel's mean, then fields of their own."""

import struct
from typing import Any

from bmmv.errors import DamagedError
from bmmv.methods.interface import Shape

FINEST_STEP = 1 / 8
COARSEST_STEP = 32768.0
_STEP = "<e"


def unpack(shape: Shape, parameters: bytes, layout: str) -> tuple[bytes, tuple[Any, ...]]:
    """The means, and the fields that follow them in a `struct` layout."""
    expected = shape.channels + struct.calcsize(layout)
    if len(parameters) != expected:
        raise DamagedError(f"the method's parameters have {len(parameters)} bytes, not {expected}")
    return parameters[: shape.channels], struct.unpack_from(layout, parameters, shape.channels)


def storable_step(step: float) -> float:
    """The nearest step that a header can hold."""
    packed = struct.pack(_STEP, min(max(step, FINEST_STEP), COARSEST_STEP))
    return float(struct.unpack(_STEP, packed)[0])


def pack_step(means: bytes, step: float) -> bytes:
    return means + struct.pack(_STEP, step)


def unpack_step(shape: Shape, parameters: bytes) -> tuple[bytes, float]:
    means, (step,) = unpack(shape, parameters, _STEP)
    if not FINEST_STEP <= step <= COARSEST_STEP:
        raise DamagedError(f"the quantiser's step, {step}, is out of range")
    return means, step
