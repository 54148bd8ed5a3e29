"""What AVIF and HEIC share: the container's description of its primary image."""

import struct
from collections.abc import Container, Iterator
from itertools import islice

from bmmv.reading import profiles
from bmmv.reading.formats.boxes import MAX_BOXES, Box, exif_of_box, whole_file
from bmmv.reading.stored import GAIN_MAP_LOST, MAX_METADATA_BYTES, Metadata, Raster

_VERSION_BYTES = 4
_EXIF, _XMP = b"Exif", b"mime"
_MAX_METADATA_ITEMS = 16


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


def metadata(data: memoryview, profile: bytes | None, *, grey: bool) -> Metadata:
    """Code points give the colour space where there is no ICC profile."""
    found = Metadata(profile or None, names_colours=True)
    for box in primary_properties(data):
        if box.kind == b"colr" and bytes(box.body[:4]) == b"nclx" and not found.profile:
            primaries, transfer = struct.unpack_from(">HH", box.body, 4)
            found.profile, found.warnings = profiles.from_code_points(
                primaries, transfer, grey=grey
            )
    for kind, body in metadata_items(data):
        if kind == _EXIF:
            found.exif = found.exif or exif_of_box(body)
        elif b"purl.org/dc/" in body:  # A gain map has XMP of its own, which names no author.
            found.xmp = found.xmp or body
    return found


def metadata_items(data: memoryview) -> list[tuple[bytes, bytes]]:
    """The kind and the body of each block of Exif or XMP."""
    kinds = _item_kinds(data)
    return [(kinds[item], body) for item, body in _items(data, kinds)]


def describe(raster: Raster, data: memoryview, *, grey: bool) -> None:
    """A released name for `metadata` and `gain_map_lost` together."""
    found = metadata(data, raster.profile, grey=grey)
    raster.profile = found.profile
    raster.warnings += found.warnings + gain_map_lost(data)


def gain_map_lost(data: memoryview) -> list[str]:
    meta = bytes(_meta(data).body)
    return [GAIN_MAP_LOST] if b"\0\0tmap" in meta or b"aux:hdrgainmap" in meta else []


def _item_kinds(data: memoryview) -> dict[int, bytes]:
    """The items that hold Exif or XMP, by their numbers."""
    listing = _meta(data).child(b"iinf", _VERSION_BYTES)
    kinds = {}
    for entry in listing.children(_VERSION_BYTES + (4 if any(listing.body[:1]) else 2)):
        fields = _Fields(entry.body)
        version = fields.number(_VERSION_BYTES) >> 24
        item, _protection = fields.number(4 if version > 2 else 2), fields.number(2)
        if (kind := fields.number(4).to_bytes(4)) in (_EXIF, _XMP):
            kinds[item] = kind
    return dict(islice(kinds.items(), _MAX_METADATA_ITEMS))


def _items(data: memoryview, wanted: Container[int]) -> Iterator[tuple[int, bytes]]:
    """The first extent of each: writers split pictures, but not metadata."""
    meta = _meta(data)
    fields = _Fields(meta.child(b"iloc", _VERSION_BYTES).body)
    version = fields.number(_VERSION_BYTES) >> 24
    offset_bytes, length_bytes = divmod(fields.number(1), 16)
    base_bytes, index_bytes = divmod(fields.number(1), 16)
    index_bytes *= version > 0
    id_bytes = 4 if version > 1 else 2
    for _ in range(min(fields.number(id_bytes), MAX_BOXES)):
        item = fields.number(id_bytes)
        inside_meta = version > 0 and fields.number(2) & 15 == 1
        _reference, base, extents = (fields.number(count) for count in (2, base_bytes, 2))
        first = _Fields(fields.take(extents * (index_bytes + offset_bytes + length_bytes)))
        if item in wanted:
            _, offset, length = map(first.number, (index_bytes, offset_bytes, length_bytes))
            holder = meta.child(b"idat", _VERSION_BYTES).body if inside_meta else data
            yield item, bytes(holder[base + offset :][: min(length, MAX_METADATA_BYTES)])


class _Fields:
    """Reads on from the start of a box. Past its end, every number is zero."""

    def __init__(self, body: memoryview) -> None:
        self._rest = body

    def take(self, count: int) -> memoryview:
        taken, self._rest = self._rest[:count], self._rest[count:]
        return taken

    def number(self, count: int) -> int:
        return int.from_bytes(self.take(count))


def _meta(data: memoryview) -> Box:
    return whole_file(data).child(b"meta")
