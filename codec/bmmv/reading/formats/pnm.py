"""The Netpbm family: PBM, PGM, PPM, PAM and PFM.

Pillow reads deep colour a sample at a time in Python, which takes minutes for a photo.
"""

import re

import numpy as np

from bmmv.errors import DamagedError
from bmmv.reading.faults import cut_short, unsupported
from bmmv.reading.stored import Opened, Raster, Samples

_MAX_HEADER_BYTES = 1 << 16
_FIELD = rb"(?:\s|#[^\r\n]*+)++([-+.\deE]{1,24})"
_BOTTOM_ROW_FIRST = 4


def read_header(data: memoryview) -> Opened:
    kind = chr(data[1])
    width, height, channels, most, start = _parse(kind, bytes(data[:_MAX_HEADER_BYTES]))
    body, shape = data[start:], (height, width, channels)

    def decode() -> Raster:
        if kind in "fF":
            return Raster(_binary(body, "<f4" if most < 0 else ">f4", shape))
        if kind == "4":
            packed = _binary(body, "u1", (height, (width + 7) // 8, 1))
            samples = np.unpackbits(packed, axis=1, count=width)
        elif kind in "123":
            samples = _text(body, kind, shape)
        else:
            samples = _binary(body, "u1" if most < 256 else ">u2", shape)
        raster = Raster(samples, span=(0, most), inverted=kind in "14")
        if kind in "567" and re.match(rb"\s*P[1-7]\s", body[samples.nbytes :][:8]):
            raster.warnings.append("only the first of several images is kept")
        return raster

    return Opened(width, height, channels, decode, _BOTTOM_ROW_FIRST if kind in "fF" else 1)


def _parse(kind: str, head: bytes) -> tuple[int, int, int, float, int]:
    """Width, height, channels, the largest value (or PFM's scale), and where samples start."""
    if kind == "7":
        start = head.index(b"ENDHDR\n") + 7
        fields = dict(re.findall(rb"(?m)^([A-Z]+)\s+(\d+)", head[:start]))
        width, height, channels, most = (
            fields[name] for name in (b"WIDTH", b"HEIGHT", b"DEPTH", b"MAXVAL")
        )
    else:
        found = re.match(b".." + _FIELD * (2 if kind in "14" else 3) + rb"(?:#.*)?\s", head)
        if not found:
            raise DamagedError("the PNM file is damaged or cut short: its header is not whole")
        width, height, most = (*found.groups(), b"1")[:3]
        channels, start = 3 if kind in "36F" else 1, found.end()
        # A header written as text on Windows ends in two bytes, like its other lines.
        start += head[2:4] == head[start - 1 : start + 1] == b"\r\n"
    if int(channels) > 4:
        raise unsupported("PNM", "more than four channels")
    if not int(channels) or not (kind in "fF" or 1 <= int(most) <= 65535):
        raise DamagedError("the PNM file is damaged: its depth or largest value is out of range")
    return int(width), int(height), int(channels), float(most), start


def _binary(body: memoryview, dtype: str, shape: tuple[int, int, int]) -> Samples:
    count = shape[0] * shape[1] * shape[2]
    if len(body) < count * np.dtype(dtype).itemsize:
        raise cut_short("PNM")
    stored = np.frombuffer(body, dtype, count).reshape(shape)
    return stored.astype(stored.dtype.newbyteorder("="))


def _text(body: memoryview, kind: str, shape: tuple[int, int, int]) -> Samples:
    text = re.sub(rb"#[^\r\n]*", b"", body)
    if kind == "1":
        values = np.frombuffer(text.translate(None, b" \t\r\n"), np.uint8) & 1
    else:
        values = np.fromstring(text.decode("ascii"), np.uint16, sep=" ")
    return _binary(values.data.cast("B"), values.dtype.str, shape)
