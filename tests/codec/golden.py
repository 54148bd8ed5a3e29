"""The checksums of what each encoder writes. An id in a store names an encoder and no more, so a
released encoder's bytes must never change.

`python tests/codec/golden.py` records the newest encoder. Do that only before it is released.
The papers' methods are left out, since NumPy's doubles differ between processors.
"""

import hashlib
import io
import json
from functools import cache
from pathlib import Path

import imagecodecs
import numpy as np
from PIL import Image
from skimage import data

import bmmv
from bmmv.options import EncodeOptions

FOLDER = Path(__file__).with_name("golden")
OPTIONS = {
    "default": {},
    "quality-30": {"quality": 30},
    "psnr": {"tune": "psnr", "quality": 70},
    "max-bytes": {"max_bytes": 900},
    "roi": {"roi": (30, 20, 50, 40)},
    "lossless": {"lossless": True},
}
_ADOBE_RGB = {
    "whitepoint": (0.3127, 0.329, 1),
    "primaries": (0.64, 0.33, 0.21, 0.71, 0.15, 0.06),
    "gamma": 563 / 256,
}


def _png(pixels, **options):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", **options)
    return file.getvalue()


@cache
def inputs():
    """PNG files, so that no lossy decoder has a say."""
    photo = data.astronaut()[40:190, 130:331]
    y, x = np.indices(photo.shape[:2])
    disc = np.clip((4900 - (x - 100) ** 2 - (y - 75) ** 2) // 4, 0, 255).astype(np.uint8)
    letters = np.random.default_rng(0).integers(0, 2, (6, 9, 6), np.uint8)
    text = letters[(x // 7 * 5 + y // 14) % 6, y % 14 % 9, x % 7 % 6] * (y % 14 < 9) * (x % 7 < 6)
    screen = np.array([[250, 250, 250], [20, 20, 30], [30, 90, 200], [255, 255, 255]], np.uint8)
    vivid = np.clip(photo.astype(int) * 3 - photo.sum(2, int, keepdims=True) * 2 // 3, 0, 255)
    return {
        "photo": _png(photo),
        "grey": _png(photo[:, :, 1]),
        "alpha": _png(np.dstack([photo, disc])),
        "two-areas": _png(np.tile(photo[:48], (1, 6, 1))),
        "screen": _png(screen[text + 2 * (y < 28)]),
        "wide-colour": _png(
            vivid.astype(np.uint8), icc_profile=imagecodecs.cms_profile("rgb", **_ADOBE_RGB)
        ),
    }


def checksums(encode):
    """`encode` takes a file's bytes and EncodeOptions."""
    return {
        f"{name} {mode}": hashlib.sha256(encode(file, EncodeOptions(**options))).hexdigest()[:16]
        for name, file in inputs().items()
        for mode, options in OPTIONS.items()
    }


def checksums_of(encoder):
    from bmmv.encoder import encode_pixels
    from bmmv.reading import read_image

    return checksums(
        lambda file, options: encode_pixels(
            read_image(file, encoder=encoder).pixels, options, encoder=encoder
        )
    )


def record(encoder, found):
    (FOLDER / f"encoder-{encoder}.json").write_text(json.dumps(found, indent=1) + "\n")


if __name__ == "__main__":
    record(bmmv.ENCODER_VERSION, checksums_of(bmmv.ENCODER_VERSION))
