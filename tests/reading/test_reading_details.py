"""What the headers say: the format, the frames, the gamut, and whose picture it is."""

import struct

import imagecodecs
import numpy as np
import pytest
from made_files import box, display_p3, flat, jpeg_with, png_chunk, png_with, saved, scene, tiff
from PIL import Image, PngImagePlugin

from bmmv.reading import inspect, read_image

NOTICE, AUTHOR = "© 2024 Harbour Pictures", "Studio Nørd 写真"
XMP = f"""<?xpacket begin="\ufeff"?><x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/">
<dc:rights><rdf:Alt><rdf:li xml:lang="de">Alle Rechte</rdf:li>
<rdf:li xml:lang="x-default">{NOTICE}</rdf:li></rdf:Alt></dc:rights>
<dc:creator><rdf:Seq><rdf:li>{AUTHOR}</rdf:li></rdf:Seq></dc:creator>
</rdf:Description></rdf:RDF></x:xmpmeta><?xpacket end="w"?>\0""".encode()


def exif(notice=NOTICE, author=AUTHOR, encoding="utf-8"):
    tags = Image.Exif()
    tags[0x8298], tags[0x013B] = notice.encode(encoding), author.encode(encoding)
    return tags.tobytes()


def credit(data):
    details = inspect(data)
    assert read_image(data).details == details
    return details.copyright, details.author


def jxl_with(*boxes):
    return imagecodecs.jpegxl_encode(scene(), usecontainer=True, effort=1) + b"".join(boxes)


@pytest.mark.parametrize("name", ["JPEG", "PNG", "WEBP", "AVIF", "HEIC"])
def test_exif(name):
    assert credit(saved(scene(), name, exif=exif())) == (NOTICE, AUTHOR)
    assert credit(saved(scene(), name)) == ("", "")


def test_the_tags_of_a_tiff():
    tags = [(0x8298, "s", 0, NOTICE.encode(), True), (0x013B, "s", 0, AUTHOR.encode(), True)]
    assert credit(tiff(scene(), extratags=tags)) == (NOTICE, AUTHOR)


@pytest.mark.parametrize("name", ["JPEG", "WEBP", "AVIF", "HEIC"])
def test_xmp_outranks_exif(name):
    assert credit(saved(scene(), name, xmp=XMP, exif=exif("?", "?"))) == (NOTICE, AUTHOR)


def test_the_places_of_each_format():
    fields = b"".join(
        struct.pack(">BBBH", 0x1C, 2, number, len(text.encode())) + text.encode()
        for number, text in ((90, "a secret place"), (116, NOTICE), (80, AUTHOR))
    )
    resource = b"Photoshop 3.0\0" + b"8BIM\4\4\0\0" + len(fields).to_bytes(4) + fields
    texts, packet = PngImagePlugin.PngInfo(), PngImagePlugin.PngInfo()
    texts.add_text("Copyright", NOTICE, zip=True)
    texts.add_itxt("Author", AUTHOR, "ja", "作者")
    packet.add_itxt("XML:com.adobe.xmp", XMP.decode(), zip=True)
    label = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
    image = Image.fromarray(scene())
    image.info["exif"] = exif()
    for source in (
        jpeg_with(saved(scene(), "JPEG"), 0xED, resource),
        saved(scene(), "PNG", pnginfo=texts),
        saved(scene(), "PNG", pnginfo=packet),
        tiff(scene(), extratags=[(700, "B", len(XMP), XMP)], bigtiff=True),
        tiff(scene(), extratags=[(33723, "B", len(fields), fields)], byteorder=">"),
        saved(scene(), "JPEG2000") + box(b"uuid", label + XMP),
        jxl_with(box(b"Exif", bytes(4) + exif()[6:])),
        jxl_with(box(b"brob", b"xml " + imagecodecs.brotli_encode(XMP))),
        image,
    ):
        assert credit(source) == (NOTICE, AUTHOR)


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        (exif(NOTICE, "Nørd", "cp1252"), (NOTICE, "Nørd")),
        (exif("Photo: A\0Edit: B", " " * 36), ("Photo: A; Edit: B", "")),
        (exif("a\r\nb\x1b[0m", "x" * 5000), ("a b [0m", "x" * 1000)),
    ],
    ids=["windows", "two notices and a camera's blank", "control characters and length"],
)
def test_the_text_is_one_tidy_line(block, expected):
    assert credit(saved(scene(), "JPEG", exif=block)) == expected


def test_broken_metadata_costs_only_itself():
    entities = b'<!DOCTYPE a [<!ENTITY e "e">]>' + XMP[XMP.index(b"<x:") :]
    for packet in XMP[:300], b"\xff\xfe", entities:
        assert credit(saved(scene(), "JPEG", xmp=packet, exif=exif("c", "a"))) == ("c", "a")
    for length in range(0, len(exif()), 3):
        notice, author = credit(saved(scene(), "WEBP", exif=exif()[:length]))
        assert (notice[:1], author[:1]) in {("", ""), ("", "S"), ("Â", "S"), ("©", "S")}
    assert credit(png_with(scene(), png_chunk(b"zTXt", b"Author\0\0junk"))) == ("", "")


@pytest.mark.parametrize(
    ("name", "frames"), [("GIF", 3), ("PNG", 3), ("WEBP", 3), ("AVIF", 3), ("TIFF", 1), ("MPO", 1)]
)
def test_only_an_animation_has_frames(name, frames):
    later = [Image.fromarray(flat(0, 0, 255)), Image.fromarray(flat(0, 255, 0))]
    assert (
        inspect(saved(flat(255, 0, 0), name, save_all=True, append_images=later)).frames == frames
    )
    assert inspect(saved(flat(255, 0, 0), name)).frames == 1


@pytest.mark.parametrize(
    ("name", "short"),
    [("JPEG", "jpeg"), ("PNG", "png"), ("WEBP", "webp"), ("HEIC", "heic"), ("TIFF", "tiff")],
)
def test_the_format_and_the_declared_gamut(name, short):
    profiles = None, imagecodecs.cms_profile("srgb"), b"junk", display_p3()
    found = [inspect(saved(scene(), name, icc_profile=profile)) for profile in profiles]
    assert [each.colour_space for each in found] == ["srgb", "srgb", "srgb", "display-p3"]
    assert {(each.format, each.width, each.height) for each in found} == {(short, 48, 32)}


def test_no_picture_data_is_needed():
    data = saved(np.tile(scene(), (4, 4, 1)), "JPEG", exif=exif())
    assert inspect(data[: len(data) // 2]) == inspect(data)
