"""Tells a file's format from its first bytes, never from its name."""

import codecs
import re

from bmmv.errors import UnsupportedError

READABLE = "JPEG, PNG, WebP, AVIF, HEIC, JPEG XL, GIF, TIFF, BMP, ICO, PNM, JPEG 2000 and bmmv"
CAMERA_RAW = "a camera raw file"

# The module and the first bytes. A module is imported when its format is first met.
FORMATS = {
    "bmmv": ("own", rb"BMMV"),
    "JPEG": ("jpeg", rb"\xff\xd8\xff"),
    "PNG": ("png", rb"\x89PNG\r\n\x1a\n"),
    "WebP": ("webp", rb"RIFF....WEBP"),
    "AVIF": ("avif", rb"....ftyp(avi[fs]|(mif1|msf1|miaf)....(....){0,8}?avi[fs])"),
    "HEIC": ("heic", rb"....ftyp(he[iv][cxms]|mif1|msf1)"),
    "JPEG XL": ("jpegxl", rb"\xff\x0a|\0\0\0\x0cJXL \r\n\x87\n"),
    "GIF": ("gif", rb"GIF8[79]a"),
    "TIFF": ("tiff", rb"(II[*+]\0|MM\0[*+])(?!....CR\x02)"),
    "BMP": ("bmp", rb"BM.{12}[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\0\0\0"),
    "ICO": ("ico", rb"\0\0\x01\0[^\0]\0"),
    "PNM": ("pnm", rb"P[1-6fF]\s*(#|\s\d)|P7\s+[A-Z#]"),
    "JPEG 2000": ("jpeg2000", rb"\0\0\0\x0cjP  \r\n\x87\n|\xff\x4f\xff\x51"),
}

# These cannot be read, but the error names them.
_MARKUP = rb"(?i)(\xef\xbb\xbf)?\s*(<\?xml.*?>\s*|<!--.*?-->\s*){0,4}"
_OTHERS = (
    ("a PDF document", rb"%PDF"),
    ("an EPS or PostScript drawing", rb"%!|\xc5\xd0\xd3\xc6"),
    ("an SVG drawing", _MARKUP + rb"<(!doctype\s+)?(\w+:)?svg"),
    ("an HTML page", _MARKUP + rb"<(!doctype\s+html|html|head|body|title|script|meta|h1|div)"),
    (CAMERA_RAW, rb"II\*\0....CR|IIR[OS]|MMOR|IIU\0|FUJIFILM|FOVb|\0MRM|....ftypcrx |II.{4}HEAP"),
    ("a JPEG XR image", rb"II\xbc"),
    ("an OpenEXR or Radiance image", rb"v/1\x01|#\?(RADIANCE|RGBE)"),
    ("a Photoshop document", rb"8BPS"),
    ("a video", rb"....(ftyp|moov)|\x1a\x45\xdf\xa3|RIFF....AVI "),
    ("a gzip archive or a compressed SVG drawing", rb"\x1f\x8b"),
    ("a ZIP archive or an office document", rb"PK\x03\x04"),
    ("a Git LFS pointer to a file that was not fetched", rb"version https://git-lfs"),
    ("a data: URL, whose base64 must be decoded first", rb"data:image/"),
)


def format_of(start: bytes) -> str | None:
    """The name of a readable format, from a file's first 512 bytes."""
    names = (name for name, (_, mark) in FORMATS.items() if re.match(mark, start, re.DOTALL))
    return next(names, None)


def kind_of(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        start = start.decode("utf-16", "ignore").encode()
    kinds = (kind for kind, signature in _OTHERS if re.match(signature, start, re.DOTALL))
    return next(kinds, "not an image of a known format")


def unreadable(kind: str) -> UnsupportedError:
    return UnsupportedError(f"this is {kind}; the formats that can be read are {READABLE}")
