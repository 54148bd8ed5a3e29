"""The header of a part. The core reads it, for Python and the browser alike; Python writes it."""

import ctypes
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bmmv import native
from bmmv.errors import OptionError, UnsupportedError
from bmmv.options import DISPLAY_P3, METHODS, SRGB, check_region
from bmmv.sizes import Region, Shape, size_reduction
from bmmv.versions import FORMAT_VERSION as FORMAT_VERSION
from bmmv.versions import Feature

MAGIC = b"BMMV"
MAX_HEADER_BYTES = 255

Bytes = bytes | bytearray | memoryview


def number(value: int) -> bytes:
    """Seven bits to a byte, lowest first; the top bit says that more follow."""
    packed = bytearray()
    while value >= 128:
        packed.append(value & 127 | 128)
        value >>= 7
    packed.append(value)
    return bytes(packed)


def as_bytes(data: Bytes) -> bytes:
    if isinstance(data, bytes):
        return data
    try:
        return memoryview(data).tobytes()
    except TypeError:
        raise OptionError(f"expected a .bmmv file's bytes, not {type(data).__name__}") from None


@dataclass(frozen=True)
class Header:
    shape: Shape
    method: str
    parameters: bytes
    reduction: int = 0
    region: Region | None = None
    chunks_start: int = 0
    ends: tuple[int, ...] = (0, 0, 0, 0)
    finished: tuple[int, ...] = (0, 0, 0, 0)
    features: Feature = Feature.NONE
    version: int = 1
    """Raised to what the features need."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "version", max(self.version, self.features.least_version))

    @classmethod
    def parse(cls, data: Bytes) -> "Header":
        start = as_bytes(data)[:MAX_HEADER_BYTES]
        raw = native.RawHeader()
        native.check(native.core().bmmv_read_header(start, len(start), ctypes.byref(raw)))
        return cls.from_raw(raw)

    @classmethod
    def from_raw(cls, raw: native.RawHeader) -> "Header":
        if raw.method >= len(METHODS):
            raise UnsupportedError(f"the file uses method {raw.method}; upgrade bmmv to read it")
        region = Region(raw.region.x, raw.region.y, raw.region.width, raw.region.height)
        return cls(
            Shape(raw.height, raw.width, raw.channels),
            METHODS[raw.method],
            bytes(raw.parameters)[: raw.parameter_count],
            raw.reduction,
            None if region == (0, 0, raw.width, raw.height) else region,
            raw.chunks_start,
            tuple(raw.ends),
            tuple(raw.finished),
            Feature(raw.features),
            raw.version,
        )

    def raw(self) -> native.RawHeader:
        """The image's own fields, and its division into streams, for the core."""
        height, width, channels = self.shape
        raw = native.RawHeader(width, height, channels, METHODS.index(self.method))
        raw.version, raw.features = self.version, self.features
        raw.parameter_count = len(self.parameters)
        raw.parameters[: len(self.parameters)] = self.parameters
        native.core().bmmv_divide(ctypes.byref(raw))
        return raw

    def pack(self) -> bytes:
        height, width, channels = self.shape
        region = () if self.region in (None, self.whole) else tuple(self.region or ())
        marks, last_end, last_finished = [], self.chunks_start, self.chunks_start
        for end, finished in zip(self.ends, self.finished, strict=True):
            marks += [end - last_end, finished - max(end, last_finished)]
            last_end, last_finished = end, finished
        fields = number(self.features) if self.version > 1 else b""
        fields += bytes(
            [METHODS.index(self.method), channels - 1 | bool(region) << 2 | self.reduction << 4]
        )
        fields += b"".join(map(number, [width, height, *region, *marks])) + self.parameters
        checked = MAGIC + bytes([self.version, len(MAGIC) + 2 + len(fields) + 4]) + fields
        return checked + zlib.crc32(checked).to_bytes(4, "little")

    @property
    def whole(self) -> Region:
        return Region(0, 0, self.shape.width, self.shape.height)

    @property
    def colour_space(self) -> str:
        return DISPLAY_P3 if Feature.DISPLAY_P3 in self.features else SRGB

    def select(self, size: str | None, region: object) -> tuple[int, Region]:
        """The reduction and the clipped region that a caller means. Both default to the part's."""
        reduction = self.reduction if size is None else size_reduction(size)
        if region is None:
            return reduction, self.region or self.whole
        return reduction, check_region(region).clipped(self.shape.width, self.shape.height)

    def needed_streams(self, reduction: int, region: Region) -> NDArray[np.uint8]:
        """For each stream, its level if drawing this needs it, and otherwise 0."""
        raw, rect = self.raw(), native.Rect(*region.reduced(reduction))
        levels = np.zeros(raw.stream_count, np.uint8)
        native.core().bmmv_needed_streams(
            ctypes.byref(raw), reduction, ctypes.byref(rect), levels.ctypes.data
        )
        return levels
