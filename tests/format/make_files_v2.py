"""Adds to v2/: files of version 2, and the pixels that they must give for ever.

A file that is there is never made again.
"""

import json
from pathlib import Path

from drawn import photo, screen
from make_files_v1 import CHECKSUMS, checksum, views

import bmmv
from bmmv.encoder import encode_pixels
from bmmv.options import EncodeOptions

FOLDER = Path(__file__).with_name("v2")


def _in_display_p3(pixels):
    return encode_pixels(pixels, EncodeOptions(), colour_space="display-p3")


def _thrifty(pixels, **options):
    return encode_pixels(pixels, EncodeOptions(**options), thrift=True)


def _files():
    page, sheets = bmmv.encode(screen(144, 70)), bmmv.encode(screen(2060, 30))
    return {
        "sharp-grey": bmmv.encode(screen(83, 41, 1)),
        "sharp-grey-alpha": bmmv.encode(screen(83, 41, 2)),
        "sharp-rgba": bmmv.encode(screen(83, 41, 4)),
        "sharp-lossless": bmmv.encode(screen(83, 41), lossless=True),
        "sharp-with-photo": page,
        "sharp-with-photo-lossless": bmmv.encode(screen(144, 70, 4), lossless=True),
        "sharp-cut-and-upgrade": bmmv.cut(page, size="1/64") + bmmv.cut(page, have="1/64"),
        "sharp-two-sheets": sheets,
        "sharp-cut-region": bmmv.cut(sheets, region=(1190, 3, 100, 20)),
        "sharp-display-p3": _in_display_p3(screen(83, 41)),
        "thrift": _thrifty(photo(83, 61), quality=40),
        "thrift-grey": _thrifty(photo(37, 27, 1)),
        "thrift-rgba": _thrifty(photo(37, 27, 4)),
        "thrift-empty-levels": _thrifty(photo(131, 97), max_bytes=200),
        "display-p3": _in_display_p3(photo(37, 27)),
    }


def checksums(data, prefix_bytes):
    """Of the samples as they are stored."""
    space = bmmv.info(data).colour_space
    return {
        view: checksum(bmmv.decode(content, size=size, colour_space=space))
        for view, (content, size) in views(data, prefix_bytes).items()
    }


def main():
    FOLDER.mkdir(exist_ok=True)
    listing = FOLDER / CHECKSUMS
    records = json.loads(listing.read_text()) if listing.exists() else {}
    for name, data in _files().items():
        if name not in records:
            (FOLDER / f"{name}.bmmv").write_bytes(data)
            prefix_bytes = (bmmv.info(data).header_bytes + len(data)) // 2
            records[name] = {"prefix_bytes": prefix_bytes, "sha256": checksums(data, prefix_bytes)}
    listing.write_text(json.dumps(records, indent=1) + "\n")


if __name__ == "__main__":
    main()
