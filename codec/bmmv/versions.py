"""The versions of the file format and of the encoder, and what each can do."""

from enum import IntFlag

FORMAT_VERSION = 2
"""The highest that is read and written. A file gets the lowest one that holds its picture."""

ENCODER_VERSION = 2
"""Part of a stored image's id. Raise it whenever the same input would give other bytes, and keep
the earlier encoders working: a store encodes and rebuilds each upload with the one in its id."""


class Feature(IntFlag):
    """What a file uses beyond version 1. The core has the same flags, in bmmv.h."""

    NONE = 0
    DISPLAY_P3 = 1
    SHARP_LAYER = 2
    THRIFT = 4
    """Levels that have no bytes yet are drawn unfiltered, and the standard gains are others."""

    @property
    def least_version(self) -> int:
        return 2 if self else 1
