"""Pillow images of every mode, whether the caller made them or a reader did."""

from dataclasses import replace

import numpy as np
from PIL import Image

from bmmv.reading import orientation, profiles
from bmmv.reading.stored import Metadata, Opened, Raster, Samples, Space, frames_lost, strips

_SPACES: dict[str, Space] = {"CMYK": "cmyk", "LAB": "lab"}
_CONVERTED = {"1": "L", "P": "RGB", "PA": "RGBA", "RGBX": "RGB", "YCbCr": "RGB", "HSV": "RGB"}
_KEYED = {"1": "LA", "L": "LA", "P": "RGBA", "RGB": "RGBA"}
# A strip that stays in the processor's cache is copied faster.
_COPY_PIXELS = 1 << 16


def read_header(image: Image.Image) -> Opened:
    """For the caller's image, at the frame that the caller has chosen."""

    def decode() -> Raster:
        raster = to_raster(image)
        if not image.tell():
            raster.warnings += frames_lost(frames())
        return raster

    def frames() -> int:
        return 1 if image.format == "MPO" else getattr(image, "n_frames", 1)

    def metadata() -> Metadata:
        return replace(_metadata(image), frames=1 if image.format == "TIFF" else frames())

    # Pillow turns a TIFF itself.
    turn = 1 if image.format == "TIFF" else _orientation(image)
    return Opened(image.width, image.height, channels(image), decode, turn, metadata)


def _metadata(image: Image.Image) -> Metadata:
    blocks = {name: value for name, value in image.info.items() if isinstance(value, bytes)}
    found = Metadata(
        profiles.lab() if image.mode == "LAB" else blocks.get("icc_profile"),
        names_colours="srgb" in image.info or "gamma" in image.info,
        exif=blocks.get("exif", b""),
        xmp=blocks.get("xmp", b""),
    )
    if not found.profile and "gamma" in image.info and "srgb" not in image.info:
        found.profile, found.warnings = profiles.from_gamma(
            1 / (image.info["gamma"] or 1 / 2.2),
            image.info.get("chromaticity"),
            grey=channels(image) < 3,
        )
    return found


def channels(image: Image.Image) -> int:
    grey = Image.getmodebase(image.mode) == "L"
    alpha = _plain_mode(image)[-1] in "Aa" or _has_wide_key(image)
    return (1 if grey else 3) + alpha


def to_raster(image: Image.Image) -> Raster:
    image.load()
    mode = _plain_mode(image)
    samples = _copy_samples(image, mode)
    if mode == "LAB":
        samples[..., 1:] ^= 0x80
    if _has_wide_key(image):
        opaque = (samples != image.info["transparency"]) * np.iinfo(samples.dtype).max
        samples = np.dstack([samples, opaque.astype(samples.dtype)])
    return Raster(samples, _SPACES.get(mode), premultiplied=mode in ("La", "RGBa"))


def _plain_mode(image: Image.Image) -> str:
    """The nearest mode with no palette and no colour key."""
    if image.mode in _KEYED and image.has_transparency_data:
        return _KEYED[image.mode]
    return _CONVERTED.get(image.mode, image.mode)


def _has_wide_key(image: Image.Image) -> bool:
    return image.mode.startswith("I") and "transparency" in image.info


def _copy_samples(image: Image.Image, mode: str) -> Samples:
    """In strips: Pillow's own export holds two more copies of the whole image."""

    def copy(rows: slice) -> Samples:
        strip = image.crop((0, rows.start, image.width, rows.stop))
        return np.asarray(strip if strip.mode == mode else strip.convert(mode))

    row = copy(slice(0, 1))
    samples = np.empty((image.height, *row.shape[1:]), row.dtype.newbyteorder("="))
    for rows in strips(image.height, image.width, _COPY_PIXELS):
        samples[rows] = copy(rows)
    return samples


def _orientation(image: Image.Image) -> int:
    if isinstance(exif := image.info.get("exif"), bytes):
        return orientation.from_exif(exif)
    if "exif" in image.info:
        return 1
    try:
        return orientation.valid(image.getexif().get(orientation.TAG))
    except (SyntaxError, ValueError, OSError):
        return 1
