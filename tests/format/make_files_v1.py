"""Makes v1/: files as the first release wrote them, and the pixels that they must give for ever.

Nothing there is ever made again. A new version of the format gets a folder of its own.
"""

import hashlib
import json
import sys
from pathlib import Path

import numpy as np
from drawn import SIZES, graphic, photo, strip

import bmmv

FOLDER = Path(__file__).with_name("v1")
CHECKSUMS = "checksums.json"
PAPER_PIXELS = "paper-pixels.npz"
ROI = (9, 6, 14, 11)


def checksum(pixels):
    return hashlib.sha256(f"{pixels.shape}".encode() + pixels.tobytes()).hexdigest()


def views(data, prefix_bytes):
    """For each picture of a file that is frozen, the bytes and the size to ask for."""
    whole = {size: (data, size) for size in SIZES}
    return {"default": (data, None), **whole, "prefix": (data[:prefix_bytes], None)}


def _default_files():
    colour, wide = photo(75, 53), bmmv.encode(strip(2100, 6))
    whole = bmmv.encode(colour)
    small = bmmv.cut(whole, size="1/16")
    return {
        "visual-rgb": whole,
        "visual-grey": bmmv.encode(photo(75, 53, 1)),
        "visual-grey-alpha": bmmv.encode(photo(75, 53, 2)),
        "visual-rgba": bmmv.encode(photo(75, 53, 4)),
        "visual-graphic": bmmv.encode(graphic(75, 53)),
        "quality-20": bmmv.encode(colour, quality=20),
        "quality-95": bmmv.encode(photo(45, 37), quality=95),
        "max-bytes": bmmv.encode(colour, max_bytes=500),
        "psnr": bmmv.encode(colour, tune="psnr"),
        "roi": bmmv.encode(colour, roi=ROI),
        "lossless-grey": bmmv.encode(photo(35, 21, 1), lossless=True),
        "lossless-rgba": bmmv.encode(photo(35, 21, 4), lossless=True),
        "lossless-roi": bmmv.encode(photo(35, 21), lossless=True, roi=ROI),
        "one-pixel": bmmv.encode(photo(1, 1)),
        "areas-wide": wide,
        "areas-tall": bmmv.encode(strip(3, 8193, 1)),
        "cut": small,
        "cut-and-upgrade": small + bmmv.cut(whole, have="1/16"),
        "cut-region": bmmv.cut(wide, region=(1501, 1, 77, 4)),
    }


def _paper_files():
    colour, files = photo(37, 27), {}
    for method in bmmv.METHODS[1:]:
        files[f"{method}-rgb"] = whole = bmmv.encode(colour, method=method)
        files[f"{method}-grey"] = bmmv.encode(photo(67, 45, 1), method=method, max_bytes=700)
        files[f"{method}-rgba"] = bmmv.encode(photo(21, 19, 4), method=method)
        small = bmmv.cut(whole, size="1/16")
        files[f"{method}-cut-and-upgrade"] = small + bmmv.cut(whole, have="1/16")
    modes = {
        "roi": {"roi": ROI},
        "psnr": {"tune": "psnr"},
        "quality-20": {"quality": 20},
        "quality-95": {"quality": 95},
    }
    for name, options in modes.items():
        files[f"hvs-dp-{name}"] = bmmv.encode(colour, method="hvs-dp", **options)
    return files


def main():
    if FOLDER.exists():
        sys.exit(f"{FOLDER} exists, and its files are never made again")
    files = {f"bmmv-{name}": data for name, data in _default_files().items()} | _paper_files()
    records, paper_pixels = {}, {}
    for name, data in files.items():
        info = bmmv.info(data)
        prefix_bytes = (info.header_bytes + info.bytes) // 2
        records[name] = {"method": info.method, "prefix_bytes": prefix_bytes, "sha256": {}}
        for view, (content, size) in views(data, prefix_bytes).items():
            pixels = bmmv.decode(content, size=size)
            records[name]["sha256"][view] = checksum(pixels)
            if info.method != "bmmv":
                paper_pixels[checksum(pixels)] = pixels
    FOLDER.mkdir()
    for name, data in files.items():
        (FOLDER / f"{name}.bmmv").write_bytes(data)
    (FOLDER / CHECKSUMS).write_text(json.dumps(records, indent=1) + "\n")
    np.savez_compressed(FOLDER / PAPER_PIXELS, **paper_pixels)


if __name__ == "__main__":
    main()
