"""Files for the reading tests, made here: by a library where one can, else byte by byte."""

import io
import struct
import zlib

import imagecodecs
import numpy as np
import pillow_heif
import tifffile
from PIL import Image

from bmmv.reading import probe, read_image

D65 = (0.3127, 0.3290)
P3_PRIMARIES = (0.680, 0.320, 0.265, 0.690, 0.150, 0.060)


def scene(width=48, height=32, channels=3):
    """Smooth, and different under every turn and mirror."""
    y, x = np.mgrid[0 : 1 : height * 1j, 0 : 1 : width * 1j]
    planes = [30 + 140 * x + 60 * y, 220 - 180 * y, 60 + 150 * x * y, 255 - 200 * x]
    picked = [planes[0], planes[3]] if channels == 2 else planes[:channels]
    return np.rint(np.dstack(picked)).astype(np.uint8)


def noise(width=48, height=32, channels=3):
    return np.random.default_rng(1).integers(0, 256, (height, width, channels), np.uint8)


def flat(*colour, dtype=np.uint8):
    return np.full((16, 16, len(colour)), colour, dtype)


def as_image(pixels):
    if isinstance(pixels, Image.Image):
        return pixels
    return Image.fromarray(pixels[..., 0] if pixels.shape[2:] == (1,) else pixels)


def saved(pixels, name, **options):
    file = io.BytesIO()
    if name == "HEIC":
        image = as_image(pixels).copy()
        pillow_heif.from_pillow(image).save(file, quality=95, chroma=444, **options)
    else:
        good = {"JPEG": {"quality": 98, "subsampling": 0}, "WEBP": {"lossless": True}}
        good["AVIF"] = {"quality": 98, "subsampling": "4:4:4", "speed": 10}
        as_image(pixels).save(file, name, **{**good.get(name, {}), **options})
    return file.getvalue()


def tiff(samples, **options):
    file = io.BytesIO()
    if samples.shape[2:] == (3,):
        options.setdefault("photometric", "rgb")
    tifffile.imwrite(file, samples, **options)
    return file.getvalue()


def exif(orientation):
    tags = Image.Exif()
    tags[0x0112] = orientation
    return tags.tobytes()


def read(source):
    """Reads an image, and holds `probe` and the promises about the array to the result."""
    width, height, channels, _ = probe(source)
    picture = read_image(source)
    assert picture.pixels.shape == (height, width, channels)
    assert picture.pixels.dtype == np.uint8
    assert picture.pixels.flags.c_contiguous
    return picture


def assert_shows(source, expected, within=0, warns=()):
    picture = read(source)
    assert picture.pixels.shape == expected.shape
    assert np.abs(picture.pixels.astype(int) - expected).max() <= within
    assert len(picture.warnings) == len(warns), picture.warnings
    assert all(word in " ".join(picture.warnings) for word in warns), picture.warnings


def png_chunk(kind, body):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def png(width, height, bits, colour_type, rows, *chunks):
    header = struct.pack(">IIBBBBB", width, height, bits, colour_type, 0, 0, 0)
    data = zlib.compress(b"".join(b"\0" + row for row in rows))
    parts = [png_chunk(b"IHDR", header), *chunks, png_chunk(b"IDAT", data), png_chunk(b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(parts)


def png_with(pixels, *chunks):
    data = saved(pixels, "PNG")
    return data[:33] + b"".join(chunks) + data[33:]


def jpeg_with(data, marker, body):
    return data[:2] + bytes([0xFF, marker]) + struct.pack(">H", len(body) + 2) + body + data[2:]


def bmp(width, height, bits, rows, masks=(), palette=b"", profile=b""):
    """With a version 5 header. `rows` run from the top."""
    body = b"".join(row + bytes(-len(row) % 4) for row in reversed(rows))
    start = 14 + 124 + len(palette)
    fields = width, height, 1, bits, 3 if masks else 0, len(body), len(palette) // 4
    info = struct.pack("<IiiHHII8xI4x", 124, *fields) + struct.pack("<4I", *masks or (0,) * 4)
    info += (b"DEBM" if profile else b"BGRs") + bytes(52)
    info += struct.pack("<II4x", start - 14 + len(body), len(profile))
    return b"BM" + struct.pack("<I4xI", start + len(body), start) + info + palette + body + profile


def box(kind, body):
    return struct.pack(">I", 8 + len(body)) + kind + body


def jp2_with_profile(pixels, profile):
    height, width, channels = pixels.shape
    header = box(b"ihdr", struct.pack(">IIHBBBB", height, width, channels, 7, 7, 0, 0))
    return (
        box(b"jP  ", b"\r\n\x87\n")
        + box(b"ftyp", b"jp2 \0\0\0\0jp2 ")
        + box(b"jp2h", header + box(b"colr", b"\2\0\0" + profile))
        + box(b"jp2c", saved(pixels, "JPEG2000", no_jp2=True))
    )


def to_light(signal):
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def to_srgb(light):
    light = np.clip(light, 0, 1)
    return 255 * np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def display_p3():
    curve = np.rint(to_light(np.linspace(0, 1, 1024)) * 65535).astype(np.uint16)
    return imagecodecs.cms_profile(
        "rgb", whitepoint=D65, primaries=P3_PRIMARIES, transferfunction=curve
    )


def cmyk_profile():
    """A press whose cyan ink prints neutral grey at full strength, and whose others print black."""
    lightness = np.zeros((2, 2, 2, 2), np.uint8)
    lightness[0, 0, 0, 0], lightness[1, 0, 0, 0] = 255, 128
    grid = np.stack([lightness, *[np.full_like(lightness, 128)] * 2], axis=-1).tobytes()
    identity = struct.pack(">9i", *(65536 * np.eye(3, dtype=int)).flat)
    ramp = bytes(range(256))
    table = b"mft1" + bytes(4) + bytes([4, 3, 2, 0]) + identity + ramp * 4 + grid + ramp * 3
    head = struct.pack(">I4xI", 144 + len(table), 0x02100000) + b"prtrCMYKLab " + bytes(12)
    head = (head + b"acsp").ljust(68, b"\0") + struct.pack(">3i", 63190, 65536, 54061)
    return head.ljust(128, b"\0") + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table
