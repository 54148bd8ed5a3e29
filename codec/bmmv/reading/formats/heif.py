"""What AVIF and HEIC share: the container's description of its primary image."""

import struct

from bmmv.reading import profiles
from bmmv.reading.formats.boxes import Box, whole_file
from bmmv.reading.stored import GAIN_MAP_LOST, Raster

_VERSION_BYTES = 4


def without_metadata(data: memoryview) -> bytes:
    """Unlink EXIF and XMP, which could only make a decoder refuse or crash.

    The container itself says how to turn the picture.
    """
    links = _meta(data).child(b"iref", _VERSION_BYTES)
    renamed = bytes(links.body).replace(b"cdsc", b"skip")
    return b"".join([data[: links.start], renamed, data[links.start + len(renamed) :]])


def primary_properties(data: memoryview) -> list[Box]:
    meta = _meta(data)
    primary = int.from_bytes(meta.child(b"pitm", _VERSION_BYTES).body[_VERSION_BYTES:])
    properties = meta.child(b"iprp", _VERSION_BYTES)
    boxes, links = list(properties.child(b"ipco").children()), properties.child(b"ipma").body
    if not links:
        return []
    item_bytes, index_bytes = 4 if links[0] else 2, 2 if links[3] & 1 else 1
    position = 8
    while position < len(links):
        first = position + item_bytes + 1
        item = int.from_bytes(links[position : first - 1])
        position = first + links[first - 1] * index_bytes
        if item == primary:
            # The top bit marks a property as essential. Indices count from one.
            indices = (
                int.from_bytes(links[at : at + index_bytes]) % (1 << (8 * index_bytes - 1))
                for at in range(first, position, index_bytes)
            )
            return [boxes[index - 1] for index in indices if index]
    return []


def describe(raster: Raster, data: memoryview, *, grey: bool) -> None:
    """Add the colour space that code points give, where there is no ICC profile."""
    for box in primary_properties(data):
        if box.kind == b"colr" and bytes(box.body[:4]) == b"nclx" and not raster.profile:
            primaries, transfer = struct.unpack_from(">HH", box.body, 4)
            raster.profile, warnings = profiles.from_code_points(primaries, transfer, grey=grey)
            raster.warnings += warnings
    meta = bytes(_meta(data).body)
    if b"\0\0tmap" in meta or b"aux:hdrgainmap" in meta:
        raster.warnings.append(GAIN_MAP_LOST)


def _meta(data: memoryview) -> Box:
    return whole_file(data).child(b"meta")
