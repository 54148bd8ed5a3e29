"""Each format, and the kinds of it that libraries get wrong."""

import io
import struct

import imagecodecs
import numpy as np
import pi_heif
import pillow_heif
import pytest
import tifffile
from made_files import assert_shows, bmp, flat, noise, png, png_chunk, read, saved, scene, tiff
from PIL import Image

import bmmv
from bmmv.reading.formats import heic

EXACT = ("PNG", "WEBP", "TIFF", "BMP", "PPM", "JPEG2000")
LOSSY = ("JPEG", "AVIF", "HEIC")


@pytest.mark.parametrize("name", EXACT + LOSSY)
@pytest.mark.parametrize("size", [(48, 32), (1, 1), (1, 37), (37, 1), (33, 17)])
def test_colour_at_any_size(name, size):
    assert_shows(saved(scene(*size), name), scene(*size), within=6 * (name in LOSSY))


@pytest.mark.parametrize("name", ["PNG", "TIFF", "PPM", "JPEG2000", "JPEG", "AVIF", "HEIC"])
def test_grey_stays_grey(name):
    data = saved(scene(channels=1), name, **{"subsampling": "4:0:0"} if name == "AVIF" else {})
    assert_shows(data, scene(channels=1), within=4 * (name in LOSSY))


@pytest.mark.parametrize("name", ["PNG", "WEBP", "TIFF", "JPEG2000", "AVIF", "HEIC"])
def test_alpha(name):
    assert_shows(saved(scene(channels=4), name), scene(channels=4), within=6 * (name in LOSSY))


def test_a_long_screenshot_passes_the_sides_of_jpeg_and_webp():
    assert_shows(saved(scene(3, 70_000), "PNG"), scene(3, 70_000))


@pytest.mark.parametrize("name", ["PNG", "GIF", "WEBP", "AVIF", "TIFF"])
def test_the_first_frame_is_taken_and_the_rest_are_named(name):
    later = [Image.fromarray(flat(0, 0, 255)), Image.fromarray(flat(0, 255, 0))]
    picture = read(saved(flat(255, 0, 0), name, save_all=True, append_images=later))
    assert np.abs(picture.pixels[..., :3].astype(int) - (255, 0, 0)).max() <= 3
    assert ["frame" in warning for warning in picture.warnings] == [True]


def test_the_stand_in_of_an_animated_png_is_not_its_first_frame():
    frames = [Image.fromarray(flat(0, 0, 255)), Image.fromarray(flat(0, 255, 0))]
    data = saved(flat(255, 0, 0), "PNG", save_all=True, append_images=frames, default_image=True)
    assert_shows(data, flat(0, 0, 255), warns=["2 frames"])


def test_the_primary_image_of_a_heic_need_not_be_the_first():
    file, both = io.BytesIO(), pillow_heif.from_pillow(Image.fromarray(flat(255, 0, 0)))
    both.add_from_pillow(Image.fromarray(scene()))
    both.save(file, primary_index=1, quality=95, chroma=444)
    assert_shows(file.getvalue(), scene(), within=6, warns=["2 frames"])


def test_a_thumbnail_in_a_tiff_is_not_a_lost_page():
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        writer.write(scene())
        writer.write(scene(12, 8), subfiletype=1)
    assert_shows(file.getvalue(), scene())


@pytest.mark.parametrize("name", ["PNG", "GIF"])
def test_a_palette_keeps_its_transparent_entry(name):
    image = Image.frombytes("P", (2, 1), b"\0\1")
    image.putpalette([10, 20, 30, 200, 100, 50])
    pixels = read(saved(image, name, transparency=0)).pixels
    assert (pixels[0, 0, 3], list(pixels[0, 1])) == (0, [200, 100, 50, 255])


def test_a_palette_with_partial_alpha():
    chunks = png_chunk(b"PLTE", bytes([1, 2, 3, 4, 5, 6])), png_chunk(b"tRNS", b"\x80")
    assert_shows(png(2, 1, 8, 3, [b"\0\1"], *chunks), np.array([[[1, 2, 3, 128], [4, 5, 6, 255]]]))


@pytest.mark.parametrize(
    ("bits", "row", "key", "greys"),
    [
        (1, b"\x80", 1, (255, 0)),
        (2, b"\x90", 2, (170, 85)),
        (4, b"\xf1", 15, (255, 17)),
        (8, b"\x07\x08", 7, (7, 8)),
        (16, b"\x80\x80\x80\x81", 0x8080, (128, 128)),
    ],
)
def test_a_grey_png_with_a_transparent_colour(bits, row, key, greys):
    data = png(2, 1, bits, 0, [row], png_chunk(b"tRNS", struct.pack(">H", key)))
    for source in (data, Image.open(io.BytesIO(data))):
        assert read(source).pixels.tolist() == [[[greys[0], 0], [greys[1], 255]]]


def test_a_16_bit_colour_key_is_matched_in_all_its_bits():
    key = struct.pack(">3H", 0x1010, 0x2020, 0x3030)
    data = png(2, 1, 16, 2, [key + key[:5] + b"\x31"], png_chunk(b"tRNS", key))
    assert read(data).pixels.tolist() == [[[16, 32, 48, 0], [16, 32, 48, 255]]]


def test_a_gif_is_transparent_around_a_small_first_frame():
    data = bytearray(saved(flat(200, 100, 50), "GIF"))
    data[6:10] = struct.pack("<HH", 20, 18)
    expected = np.zeros((18, 20, 4), np.uint8)
    expected[:16, :16] = 200, 100, 50, 255
    assert_shows(data, expected)


@pytest.mark.parametrize("key", [None, 7])
def test_a_gif_with_a_grey_palette(key):
    ramp = np.arange(256, dtype=np.uint8).reshape(16, 16, 1)
    options = {} if key is None else {"transparency": key}
    alpha = [] if key is None else [255 * (ramp != key)]
    assert_shows(saved(ramp, "GIF", optimize=False, **options), np.dstack([ramp] * 3 + alpha))


@pytest.mark.parametrize(
    ("bits", "pixel", "masks", "expected"),
    [
        (16, b"\x1f\xf8", (0xF800, 0x7E0, 0x1F, 0), (255, 0, 255)),
        (16, b"\x21\x84", (0xF00, 0xF0, 0xF, 0xF000), (68, 34, 17, 136)),
        (16, b"\xe0\x03", (), (0, 255, 0)),
        (32, b"\1\2\3\4", (0xFF0000, 0xFF00, 0xFF, 0xFF000000), (3, 2, 1, 4)),
        (32, b"\1\2\3\0", (0xFF0000, 0xFF00, 0xFF, 0xFF000000), (3, 2, 1, 255)),
        (32, b"\1\2\3\4", (), (3, 2, 1)),
    ],
)
def test_bmp_bit_fields(bits, pixel, masks, expected):
    assert_shows(bmp(1, 1, bits, [pixel], masks), np.array([[expected]]))


def test_a_bmp_of_black_and_white_at_8_bits():
    data = bmp(3, 2, 8, [b"\0\1\1", b"\1\0\0"], palette=bytes(4) + b"\xff\xff\xff\0")
    assert_shows(data, np.dstack([[[0, 255, 255], [255, 0, 0]]] * 3))


@pytest.mark.parametrize("inner", ["png", "bmp"])
def test_an_icon_gives_its_largest_picture(inner):
    pixels = scene(32, 32, 4)
    data = saved(pixels, "ICO", sizes=[(16, 16), (32, 32)], bitmap_format=inner)
    assert_shows(data, pixels, warns=["largest of 2"])


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"P1 3 1 010", [255, 0, 255]),
        (b"P4\n3 1\n\x40", [255, 0, 255]),
        (b"P2\r\n# made by hand\r\n3 1\r\n15\r\n0 5 # mid\r\n15\r\n", [0, 85, 255]),
        (b"P3 1 1 255 1 2 3", [1, 2, 3]),
        (b"P5 3 1 255\n\n\r ", [10, 13, 32]),
        (b"P5\r\n2 1\r\n255\r\n\1\2", [1, 2]),
        (b"P6 1 1 1023\n\0\0\2\0\3\xff", [0, 128, 255]),
        (b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 2\nMAXVAL 255\nENDHDR\n\1\2", [1, 2]),
        (b"Pf\n1 2\n-1.0\n" + struct.pack("<2f", 0, 1), [255, 0]),
    ],
)
def test_the_netpbm_family(data, expected):
    assert read(data).pixels.ravel().tolist() == expected


@pytest.mark.parametrize(
    "options",
    [
        {"compression": "lzw", "predictor": True},
        {"compression": "zlib", "tile": (16, 16)},
        {"compression": "packbits", "rowsperstrip": 5},
        {"bigtiff": True, "byteorder": ">"},
    ],
)
def test_tiff_layouts(options):
    assert_shows(tiff(noise(), **options), noise())


def test_a_tiff_in_separate_planes():
    planes = np.moveaxis(noise().astype(np.uint16) * 257, 2, 0)
    data = tiff(planes, photometric="rgb", planarconfig="separate")
    assert_shows(data, noise(), warns=["16-bit"])


@pytest.mark.parametrize("compression", ["group4", "group3", "raw", "packbits"])
def test_a_black_and_white_tiff(compression):
    dots = noise(channels=1) > 128
    assert_shows(saved(dots, "TIFF", compression=compression), dots * 255)


def test_a_tiff_around_a_jpeg():
    assert_shows(
        tiff(scene(), compression="jpeg", compressionargs={"level": 98}), scene(), within=9
    )


def test_a_tiff_with_a_palette():
    image = Image.fromarray(noise()).quantize(16)
    assert_shows(saved(image, "TIFF"), np.asarray(image.convert("RGB")))


def test_a_tiff_in_which_zero_is_white():
    data = tiff(np.array([[0, 65535]], np.uint16), photometric="miniswhite")
    assert read(data).pixels.ravel().tolist() == [255, 0]


def test_premultiplied_alpha_is_undone():
    data = tiff(flat(100, 50, 25, 128), photometric="rgb", extrasamples=["assocalpha"])
    assert_shows(data, flat(199, 100, 50, 128))


def test_a_spare_tiff_channel_is_not_alpha():
    data = tiff(flat(1, 2, 3, 0), photometric="rgb", extrasamples=["unspecified"])
    assert_shows(data, flat(1, 2, 3), warns=["channels"])


def test_a_bare_jpeg_2000_codestream():
    assert_shows(imagecodecs.jpeg2k_encode(noise(), codecformat="j2k"), noise())


def test_heic_is_read_by_a_library_without_critical_flaws_or_a_gpl_encoder(monkeypatch):
    file = saved(scene(48, 32), "HEIC")
    assert "x265" not in pi_heif.libheif_info()["encoders"]
    monkeypatch.setattr(pi_heif, "libheif_version", lambda: "1.23.0")
    with pytest.raises(bmmv.UnsupportedError, match="pip uninstall pi-heif"):
        read(file)


def test_pillow_heif_reads_heic_if_its_libheif_is_the_newer(monkeypatch):
    file = saved(scene(48, 32), "HEIC")
    expected = read(file).pixels
    monkeypatch.setattr(heic, "_LIBRARIES", ("pi_heif", "pillow_heif", "not_installed"))
    monkeypatch.setattr(pi_heif, "libheif_version", lambda: "1.23.0")
    monkeypatch.delattr(pi_heif, "open_heif")
    assert np.array_equal(read(file).pixels, expected)
