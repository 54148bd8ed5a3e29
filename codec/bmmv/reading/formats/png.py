"""PNG, and the first frame of an animated one."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import imagecodecs

from bmmv.errors import DamagedError, LimitError
from bmmv.reading import profiles
from bmmv.reading.credit import decoded
from bmmv.reading.faults import cut_short, unsupported
from bmmv.reading.orientation import from_exif
from bmmv.reading.stored import (
    MAX_METADATA_BYTES,
    PROFILE_IGNORED,
    Metadata,
    Opened,
    Raster,
    frames_lost,
)

MAX_PROFILE_BYTES = 64 << 20
MAX_CHUNKS = 1 << 20
MAX_SIDE = 1_000_000
"""libpng's own limit."""

_SIGNATURE_BYTES = 8
_CHANNELS = {0: 1, 2: 3, 3: 3, 4: 2, 6: 4}
_NEEDED = (b"IHDR", b"PLTE", b"tRNS")
_DESCRIBING = (b"acTL", b"cHRM", b"cICP", b"eXIf", b"gAMA", b"iCCP", b"sRGB")
_XMP, _COPYRIGHT, _AUTHOR = b"XML:com.adobe.xmp", b"Copyright", b"Author"


class Chunk(NamedTuple):
    kind: bytes
    whole: memoryview

    @property
    def body(self) -> memoryview:
        return self.whole[8:-4]

    @property
    def is_sound(self) -> bool:
        return zlib.crc32(self.whole[4:-4]) == int.from_bytes(self.whole[-4:])


def read_header(data: memoryview) -> Opened:
    if bytes(data[12:16]) == b"CgBI":
        raise unsupported("PNG", "the private variant of iOS apps")
    known: dict[bytes, Chunk] = {}
    for chunk in chunks_of(data):
        if chunk.kind in _NEEDED or (chunk.kind in _DESCRIBING and chunk.is_sound):
            known.setdefault(chunk.kind, chunk)
    if b"IHDR" not in known or not known[b"IHDR"].is_sound:
        raise DamagedError("the PNG file is damaged or cut short: its header is not whole")
    width, height, colour_type = struct.unpack_from(">IIxB", known[b"IHDR"].body)
    if colour_type not in _CHANNELS:
        raise DamagedError(f"the PNG file is damaged: there is no colour type {colour_type}")
    if max(width, height) > MAX_SIDE:
        raise LimitError(f"the PNG file is {width}×{height} pixels, over {MAX_SIDE} a side")
    channels = _CHANNELS[colour_type] + (colour_type < 4 and b"tRNS" in known)
    bodies = {kind: chunk.body for kind, chunk in known.items()}
    exif, frames = bodies.get(b"eXIf", b""), int.from_bytes(bodies.get(b"acTL", b"")[:4])

    def decode() -> Raster:
        # The decoder gets the picture alone, so that no metadata can make it refuse.
        needed = [known[kind].whole for kind in _NEEDED if kind in known]
        end = new_chunk(b"IEND", b"")
        picture = b"".join([data[:_SIGNATURE_BYTES], *needed, *_first_frame(data, bodies), end])
        return Raster(imagecodecs.png_decode(picture), warnings=frames_lost(frames))

    def metadata() -> Metadata:
        texts = _texts(data)
        return Metadata(
            *_describe_colours(bodies, grey=channels < 3),
            names_colours=not bodies.keys().isdisjoint((b"cICP", b"sRGB", b"gAMA")),
            frames=frames,
            exif=exif,
            xmp=texts.get(_XMP, "").encode(),
            copyright=texts.get(_COPYRIGHT, ""),
            author=texts.get(_AUTHOR, ""),
        )

    return Opened(width, height, channels, decode, from_exif(exif), metadata)


def _texts(data: memoryview) -> dict[bytes, str]:
    """The first text under each keyword that matters. Damaged ones are passed over."""
    chunks: dict[bytes, Chunk] = {}
    for chunk in chunks_of(data):
        if chunk.kind in (b"tEXt", b"zTXt", b"iTXt"):
            chunks.setdefault(bytes(chunk.body[:80]).partition(b"\0")[0], chunk)
    texts = {}
    for keyword in chunks.keys() & {_XMP, _COPYRIGHT, _AUTHOR}:
        kind, text = chunks[keyword].kind, bytes(chunks[keyword].body[len(keyword) + 1 :])
        packed = kind == b"zTXt" or (kind == b"iTXt" and text[:1] == b"\1")
        if kind != b"tEXt":
            # Before the text stand flags, and in iTXt a language and a translated keyword.
            text = text[1:] if kind == b"zTXt" else text[2:].split(b"\0", 2)[-1]
        with suppress(zlib.error):
            text = zlib.decompressobj().decompress(text, MAX_METADATA_BYTES) if packed else text
            texts[keyword] = decoded(text[:MAX_METADATA_BYTES])
    return texts


def chunks_of(data: memoryview) -> Iterator[Chunk]:
    position = _SIGNATURE_BYTES
    for _ in range(MAX_CHUNKS):
        kind = bytes(data[position + 4 : position + 8])
        end = position + 12 + int.from_bytes(data[position : position + 4])
        if end > len(data) and kind == b"IDAT":
            raise cut_short("PNG")
        if end > len(data) or kind == b"IEND":
            return
        yield Chunk(kind, data[position:end])
        position = end
    raise LimitError(f"the PNG file has more than {MAX_CHUNKS} chunks")


def new_chunk(kind: bytes, body: bytes | memoryview) -> bytes:
    return len(body).to_bytes(4) + kind + body + zlib.crc32(body, zlib.crc32(kind)).to_bytes(4)


def _first_frame(data: memoryview, bodies: dict[bytes, memoryview]) -> list[bytes | memoryview]:
    """The image data. An animation may keep a stand-in there, and its first frame after it."""
    still: list[bytes | memoryview] = []
    frame: list[bytes | memoryview] = []
    frames, stand_in = 0, False
    for chunk in chunks_of(data):
        if chunk.kind == b"IDAT":
            still.append(chunk.whole)
        elif chunk.kind == b"fcTL":
            frames += 1
            fills_canvas = chunk.body[4:12] == bodies[b"IHDR"][:8]
            stand_in = frames == 1 and bool(still) and fills_canvas and b"acTL" in bodies
        elif chunk.kind == b"fdAT" and stand_in:
            frame.append(new_chunk(b"IDAT", chunk.body[4:]))
    if not still:
        raise cut_short("PNG")
    return frame or still


def _describe_colours(bodies: dict[bytes, memoryview], *, grey: bool) -> profiles.Described:
    """By the chunk that the PNG specification ranks highest."""
    if len(code_points := bodies.get(b"cICP", b"")) == 4:
        return profiles.from_code_points(code_points[0], code_points[1], grey=grey)
    if b"iCCP" in bodies:
        packed = bytes(bodies[b"iCCP"]).partition(b"\0")[2][1:]
        with suppress(zlib.error):
            if profile := zlib.decompressobj().decompress(packed, MAX_PROFILE_BYTES):
                return profiles.Described(profile, [])
        return profiles.Described(None, [PROFILE_IGNORED])
    if b"sRGB" not in bodies and (gamma := int.from_bytes(bodies.get(b"gAMA", b"")[:4])):
        chromaticities = None
        if len(bodies.get(b"cHRM", b"")) == 32:
            chromaticities = [value / 1e5 for value in struct.unpack(">8I", bodies[b"cHRM"])]
        return profiles.from_gamma(1e5 / gamma, chromaticities, grey=grey)
    return profiles.Described(None, [])
