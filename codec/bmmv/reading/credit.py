"""An image's copyright notice and author, from wherever the file keeps them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple
from xml.etree import ElementTree

from bmmv.reading.exif import Directory
from bmmv.reading.stored import MAX_METADATA_BYTES, Metadata

MAX_CHARACTERS = 1000

_COPYRIGHT, _ARTIST, _WINDOWS_AUTHOR, _XMP, _IPTC = 0x8298, 0x013B, 0x9C9D, 700, 33723
_IPTC_COPYRIGHT, _IPTC_BYLINE = b"\2\x74", b"\2\x50"
_MAX_IPTC_FIELDS = 4096
_DUBLIN_CORE = "{http://purl.org/dc/elements/1.1/}"
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]")


class Credit(NamedTuple):
    copyright: str
    author: str


def read_credit(metadata: Metadata) -> Credit:
    """One line of each. XMP comes first, since Exif and IPTC often garble what is not ASCII."""
    exif = Directory(metadata.exif)
    xmp = _parse_xmp(bytes(metadata.xmp) or exif.data(_XMP))
    iptc = list(_iptc_fields(metadata.iptc or exif.data(_IPTC)))
    notices = (
        _xmp_texts(xmp, "rights")[:1],
        # A photographer's notice may be followed by an editor's.
        decoded(exif.data(_COPYRIGHT)).split("\0", 2),
        [text for name, text in iptc if name == _IPTC_COPYRIGHT],
        [metadata.copyright],
    )
    authors = (
        _xmp_texts(xmp, "creator"),
        decoded(exif.data(_ARTIST)).split("\0", 2),
        [text for name, text in iptc if name == _IPTC_BYLINE],
        [exif.data(_WINDOWS_AUTHOR).decode("utf-16-le", "ignore")],
        [metadata.author],
    )
    return Credit(*(next(filter(None, map(_line, texts)), "") for texts in (notices, authors)))


def _line(texts: list[str]) -> str:
    printable = (_UNPRINTABLE.sub(" ", text) for text in texts[:MAX_CHARACTERS])
    tidy = (" ".join(text.split(maxsplit=MAX_CHARACTERS)) for text in printable)
    return "; ".join(filter(None, tidy))[:MAX_CHARACTERS]


def decoded(text: bytes) -> str:
    """The standards say ASCII. Programs write UTF-8, or else the code page of Western Windows."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")


def _parse_xmp(packet: bytes) -> ElementTree.Element:
    # XMP has no use for entities, which can unfold without bound.
    if packet and len(packet) <= MAX_METADATA_BYTES and b"<!ENTITY" not in packet:
        with suppress(ElementTree.ParseError, ValueError):
            # Parsed as text, so that no other encoding can hide an entity.
            text = packet.decode(errors="replace").replace("\0", " ")
            return ElementTree.fromstring(text[text.index("<") : text.rindex(">") + 1])
    return ElementTree.Element("none")


def _xmp_texts(xmp: ElementTree.Element, name: str) -> list[str]:
    """A property's items, with the one in the default language first."""
    for element in xmp.iter():
        if short_form := element.get(_DUBLIN_CORE + name):
            return [short_form]
        if element.tag == _DUBLIN_CORE + name:
            items = sorted(element.iter(), key=lambda item: item.get(_LANGUAGE) != "x-default")
            return [item.text for item in items if item.text and item.text.strip()]
    return []


def _iptc_fields(block: bytes) -> Iterator[tuple[bytes, str]]:
    position = 0
    for _ in range(_MAX_IPTC_FIELDS):
        if block[position : position + 1] != b"\x1c":
            return
        end = position + 5 + int.from_bytes(block[position + 3 : position + 5])
        yield block[position + 1 : position + 3], decoded(block[position + 5 : end])
        position = end
