"""SVG and PDF."""

import gzip
import io

import numpy as np
import pytest
from drawing_rig import edited, file_of, flat
from PIL import Image

import bmmv
from bmmv_server import render

HALF = '<rect width="100" height="100" fill="#f00"/>'


def svg(body=HALF, attributes='viewBox="0 0 200 100"'):
    return f'<svg xmlns="http://www.w3.org/2000/svg" {attributes}>{body}</svg>'


def pdf():
    first, second = Image.new("RGB", (80, 40), "red"), Image.new("RGB", (40, 80), "blue")
    second.paste("lime", (0, 40, 40, 80))
    first.save(file := io.BytesIO(), "pdf", save_all=True, append_images=[second])
    return file.getvalue()


@pytest.mark.parametrize(
    "file",
    [
        svg().encode("utf-8-sig"),
        ('\ufeff<?xml version="1.0" encoding="UTF-16"?>' + svg()).encode("utf-16-be"),
        ("\ufeff" + svg()).encode("utf-16-le"),
        svg().replace("<", "<s:").replace("<s:/", "</s:").replace("xmlns", "xmlns:s").encode(),
        gzip.compress(svg().encode()),
        svg(attributes='style="width:9px" x="50" viewBox="0,0,200,100" id="a>b"').encode(),
    ],
    ids=["bom", "big-endian", "little-endian", "prefixed", "packed", "styled"],
)
def test_an_svg_is_passed_on_or_drawn_sharp(file):
    passed = render(file, "w=20&auto=format")
    assert (passed.media_type, passed.width, passed.height) == ("image/svg+xml", 200, 100)
    assert passed.data in (file, svg().encode())
    assert edited(file, "w=600")[150, :, 3].tolist() == [255] * 300 + [0] * 300


@pytest.mark.parametrize(
    ("attributes", "size"),
    [
        ('width="127mm" height="63.5mm" viewBox="0 0 200 100"', (480, 240)),
        ('height="72pt" viewBox="0 0 200 100"', (192, 96)),
        ('width="100%" height="100%" viewBox="-5 -5 2e2 100"', (200, 100)),
        ("", (300, 150)),
    ],
)
def test_an_svg_has_the_size_that_a_browser_gives_it(attributes, size):
    assert edited(svg(attributes=attributes).encode(), "").shape[1::-1] == size


@pytest.mark.parametrize(
    ("options", "ignored"),
    [
        ("w=20&q=50&auto=format,compress&fit=max&blur=0", ()),
        ("txt=Sale&txt-size=9&mark=logo.png", ("mark", "txt", "txt-size")),
        ("w=9&h=9&fit=crop&auto=enhance", ("auto=enhance", "fit")),
        ("fm=png&blur=9", ()),
    ],
)
def test_an_svg_that_is_passed_on_names_the_edits_that_it_lacks(options, ignored):
    assert render(svg().encode(), options).ignored == ignored


def test_a_part_of_an_svg_and_its_units():
    drawing = svg('<rect width="1in" height="1in"/>', 'width="2in" height="1in"').encode()
    assert edited(drawing, "rect=94,0,4,2&w=40")[0, :, 3].tolist() == [255] * 20 + [0] * 20


def test_an_svg_reads_no_file(tmp_path):
    (tmp_path / "a.png").write_bytes(file_of(flat((255, 0, 0))))
    (text := tmp_path / "a.txt").write_text("WWW")
    names = "a.png", tmp_path / "a.png", (tmp_path / "a.png").as_uri()
    body = "".join(f'<image href="{name}" width="99" height="99"/>' for name in names)
    include = (
        f'<include xmlns="http://www.w3.org/2001/XInclude" href="{text.as_uri()}" parse="text">'
    )
    body += f'<text y="50">{include}<fallback/></include></text>'
    (path := tmp_path / "a.svg").write_text(svg(body))
    assert edited(render(path, "fm=png").data, "")[..., 3].max() == 0
    entity = f'<!DOCTYPE svg [<!ENTITY x SYSTEM "{text.as_uri()}">]>{svg("<text>&x;</text>")}'
    with pytest.raises(bmmv.DamagedError, match="cannot be drawn"):
        render(entity.encode(), "fm=png")


def test_a_page_of_a_pdf():
    assert render(pdf(), "w=160").media_type == "image/jpeg"
    assert np.allclose(edited(pdf(), "w=160"), flat((255, 0, 0, 255), 160, 80), atol=4)
    assert edited(pdf(), "page=2").shape[:2] == (80, 40)
    assert np.allclose(edited(pdf(), "page=2&rect=0,60,40,20"), (0, 255, 0, 255), atol=4)


def test_a_pdf_shows_what_is_filled_into_its_form():
    form = b"""%PDF-1.4
1 0 obj<</Type/Catalog/Pages 2 0 R/AcroForm<</Fields[4 0 R]>>>>endobj
2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj
3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 40 20]/Annots[4 0 R]>>endobj
4 0 obj<</Subtype/Widget/FT/Tx/T(name)/V(x)/Rect[0 0 40 20]/AP<</N 5 0 R>>>>endobj
5 0 obj<</Subtype/Form/BBox[0 0 40 20]/Length 14>>stream
0 0 10 20 re f
endstream endobj
trailer<</Root 1 0 R>>"""
    assert edited(form, "w=80")[20, :, 1].tolist() == [0] * 20 + [255] * 60


@pytest.mark.parametrize(
    ("file", "options", "words"),
    [
        (pdf(), "page=3", "page must be from 1 to 2"),
        (pdf()[:300], "", "PDF file is damaged"),
        (svg("<g>").encode(), "fm=png", "cannot be drawn"),
        (gzip.compress(svg(" " * (16 << 20)).encode(), 1), "", "at most 16777216 bytes"),
    ],
    ids=["page", "pdf", "svg", "bomb"],
)
def test_refusals(file, options, words):
    with pytest.raises(bmmv.Error, match=words):
        render(file, options)
