"""JPEG XL as a peer. Pillow lacks it, so `bmmv compare` does too."""

import imagecodecs

from bmmv.methods.interface import Pixels


class JpegXl:
    name = "JPEG XL"
    # Butteraugli distances from 25, the encoder's limit, to 0.1.
    settings = tuple(25 / 2 ** (step / 16) for step in range(128))
    recipe = f"{imagecodecs.jpegxl_version()}, effort 7"

    def encode(self, pixels: Pixels, setting: float) -> bytes:
        return bytes(imagecodecs.jpegxl_encode(pixels, distance=setting, effort=7, numthreads=1))

    def decode(self, data: bytes, channels: int) -> Pixels:
        pixels: Pixels = imagecodecs.jpegxl_decode(data, numthreads=1)
        return pixels
