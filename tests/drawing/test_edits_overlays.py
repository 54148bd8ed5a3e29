"""Watermarks, blended images and text."""

import shutil
from pathlib import Path
from urllib.parse import quote

import matplotlib
import numpy as np
import pytest
from drawing_rig import box_of, edited, file_of, flat
from fontTools.fontBuilder import FontBuilder
from fontTools.ttLib import newTable
from fontTools.ttLib.tables.sbixGlyph import Glyph
from fontTools.ttLib.tables.sbixStrike import Strike

from bmmv import OptionError
from bmmv_server import render
from bmmv_server.drawing import plan

CARD = flat((255, 255, 255), 200, 100)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("overlays") / "source").mkdir()
    for path in folder / "logo.png", folder / ".hidden.png", folder.parent / "outside.png":
        path.write_bytes(file_of(flat((0, 0, 0), 20, 10)))
    (folder / "large.png").write_bytes(file_of(flat((0, 0, 0), 380, 100)))
    (folder / "half.png").write_bytes(file_of(np.array([[0] * 10 + [255] * 10], np.uint8)))
    (folder / "logo.svg").write_text('<svg viewBox="0 0 2 1"><path d="M0 0h2v1H0z"/></svg>')
    return folder


def ink(options, **folders):
    return edited(CARD, options, **folders)[..., 1] < 128


@pytest.mark.parametrize(
    ("options", "box"),
    [
        ("mark=logo.png", (175, 85, 195, 95)),
        ("m=/logo.png&ma=top,left&markpad=0", (0, 0, 20, 10)),
        ("mark=logo.png&mark-align=middle,center&mark-w=0.5", (50, 25, 150, 75)),
        ("mark=logo.svg&mark-scale=20&mark-x=7&mark-y=9", (7, 9, 47, 29)),
        ("mark=logo.png&mark-w=30&mark-h=30&mark-fit=crop", (165, 65, 195, 95)),
        ("mark=logo.png&mark-rot=90", (185, 75, 195, 95)),
        ("mark=logo.png&w=100&dpr=2", (150, 70, 190, 90)),
        ("mark=large.png", (5, 45, 195, 95)),
        ("mark=logo.png&mark-if-min-width=201", None),
        ("blend=logo.png&blend-mode=multiply", (90, 45, 110, 55)),
        ("blend=logo.png&blend-mode=normal&blend-size=inherit", (0, 0, 200, 100)),
        ("blend=logo.png&bm=darken&blend-h=20&blend-align=left,top&blend-pad=3", (3, 3, 43, 23)),
        ("mask=half.png&mask-bg=000", (0, 0, 100, 100)),
    ],
)
def test_where_an_image_goes(source, options, box):
    assert box_of(ink(options, source=source)) == box


def test_tiles_and_their_opacity(source):
    drawn = edited(CARD, "mark=logo.png&mark-tile=grid&mark-pad=10&mark-alpha=40", source=source)
    tile = np.pad(np.full((10, 20), 153), (0, 10), constant_values=255)
    assert np.array_equal(drawn[..., 0], np.tile(tile, (5, 7))[:, :200])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("mark=https://example.org/logo.png", "not a URL"),
        ("blend=//example.org/logo.png", "not a URL"),
        ("mark=logo.png&mark-base=http://example.org/", "not a URL"),
        ("mark=logo.png%3Fw%3D9", "no options of its own"),
        ("mark=../outside.png", "no image"),
        ("mask=.hidden.png", "no image"),
        ("mark=logo.png&mark-tile=grid&mark-w=2&mark-pad=0&w=400", "10,000 tiles"),
        ("txt=" + "a" * 1001, "1000 characters"),
        ("txt=a" + "%0Aa" * 50, "50 lines"),
        ("txt-size=1000&txt=" + "W" * 99, "lower txt-size"),
        ("txt=a&txt-font=../x", "txt-font must"),
    ],
    ids=lambda text: text[:40],
)
def test_refusals(source, options, words):
    with pytest.raises(OptionError, match=words):
        edited(CARD, options, source=source)


def test_an_overlay_has_a_limit_of_its_own(source, monkeypatch):
    monkeypatch.setattr(plan, "MAX_OVERLAY_PIXELS", 199)
    with pytest.raises(OptionError, match="at most 199 pixels"):
        edited(CARD, "mark=logo.png", source=source)


def test_text_is_placed_as_asked():
    assert np.allclose(box_of(ink("txt=HI"))[2:], (190, 90), atol=2)
    left, top, right, bottom = box_of(ink("txt=HI&txt-size=40&txt-align=middle,center"))
    assert np.allclose((left + right, top + bottom, bottom - top), (200, 100, 29), atol=2)
    tall, short = (box_of(ink(f"txt={text}&txt-size=30&txt-x=20&txt-y=5")) for text in "Hx")
    assert tall[3] == short[3]
    assert np.allclose((tall[0], short[0]), 20, atol=1)


@pytest.mark.parametrize(
    ("more", "lines", "width"),
    [
        ("", 2, 180),
        ("txt-width=100", 4, 100),
        ("txt-fit=max", 1, 180),
        ("txt-clip=middle,ellipsis", 1, 180),
    ],
)
def test_long_text_wraps_shrinks_or_is_cut(more, lines, width):
    found = ink(f"txt=HELLO HELLO HELLO HELLO&txt-size=17&txt-pad=10&{more}")
    assert np.count_nonzero(np.diff(found.any(axis=1).astype(int)) == 1) == lines
    left, _, right, _ = box_of(found)
    assert width / 3 < right - left <= width


def test_text_is_never_markup():
    plain, marked, escaped = (
        box_of(ink(f"txt={quote(text)}")) for text in ("x", "<b>x</b>", "&#120;")
    )
    assert max(marked[0], escaped[0]) < plain[0] - 20


def test_outline_shadow_and_background():
    letter = "txt=I&txt-size=50&txt-align=middle,center"
    plain = np.array(box_of(ink(letter)))
    outlined = box_of(ink(f"{letter}&txt-line=5&txt-line-color=000"))
    assert np.allclose(outlined, plain + np.array([-5, -5, 5, 5]), atol=1)
    shadow = box_of(edited(CARD, f"{letter}&txt-color=fff&txt-shad=3")[..., 0] < 235)
    assert shadow[3] > plain[3] + 3
    left, top, right, bottom = box_of(ink(f"{letter}&txt-color=fff&txt-bg=000"))
    assert np.array_equal(plain - (left, top, right, bottom) > 10, [True, True, False, False])


def test_other_scripts_have_letters_and_not_boxes():
    """Each has a twin of the same shape in Latin."""
    for latin, other in ("é", "e\u0301"), ("OAH", "ΟΑΗ"), ("PE", "РЕ"):
        one, two = (ink(f"txt={quote(text)}&txt-size=40") for text in (latin, other))
        assert (one ^ two).sum() < one.sum() / 4


def test_styles_and_a_folder_of_fonts(tmp_path):
    fonts = Path(matplotlib.get_data_path(), "fonts/ttf")
    shutil.copy(fonts / "cmtt10.ttf", tmp_path / "Brand.ttf")
    (tmp_path / "damaged.ttf").write_text("no font")
    usual, unknown, bold, by_family, by_file = (
        ink(f"txt=iiii&txt-size=40&txt-font={font}", fonts=tmp_path)
        for font in ("", "No Such Font", "sans-serif,bold", "cmtt10", "brand.ttf")
    )
    assert np.array_equal(usual, unknown)
    assert bold.sum() > 1.4 * usual.sum()
    assert np.array_equal(by_family, by_file)
    assert box_of(by_file)[0] < box_of(usual)[0] - 25


def test_a_font_of_bitmaps_gives_colour_emoji(tmp_path):
    font, names = FontBuilder(1000), [".notdef", "emoji"]
    font.setupGlyphOrder(names)
    font.setupCharacterMap({0x1F389: "emoji"})
    font.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    font.setupHorizontalHeader(ascent=1000, descent=0)
    font.setupNameTable({"familyName": "Own Emoji", "styleName": "Regular"})
    font.setupMaxp()
    strike, red = Strike(ppem=64), file_of(flat((255, 0, 0, 255), 64, 64))
    strike.glyphs["emoji"] = Glyph("emoji", graphicType="png ", imageData=red)
    font.font["sbix"] = newTable("sbix")
    font.font["sbix"].strikes = {64: strike}
    font.save(tmp_path / "emoji.ttf")
    drawn = edited(CARD, f"txt={quote('🎉')}&txt-size=40&txt-font=Own Emoji", fonts=tmp_path)
    assert (drawn == (255, 0, 0, 255)).all(axis=2).sum() > 30 * 30


def test_an_svg_has_the_folders_fonts_before_any_text_asks_for_them(tmp_path):
    shutil.copy(Path(matplotlib.get_data_path(), "fonts/ttf/cmb10.ttf"), tmp_path)
    drawing = b'<svg><text y="50" font-size="40" font-family="cmb10">Sale</text></svg>'
    first = edited(drawing, "", fonts=tmp_path)
    ink("txt=a", fonts=tmp_path)
    assert np.array_equal(first, edited(drawing, "", fonts=tmp_path))
    assert not np.array_equal(first, edited(drawing.replace(b"cmb10", b"none"), ""))


@pytest.mark.parametrize("letter", ["कि", "क्ष", "🇫🇷", "👩\u200d💻", "👍🏽"])
def test_text_is_cut_between_whole_letters(letter):
    def shown(text, more=""):
        return ink(f"txt={quote(text)}&txt-size=20&{more}").tobytes()

    wholes = {shown(letter * count) for count in range(1, 10)}
    for width in range(60, 90, 5):
        assert shown(letter * 20, f"txt-clip=start&txt-width={width}") in wholes


def test_a_rotated_watermark_is_shrunk_to_fit_too(source):
    assert box_of(ink("mark=large.png&mark-rot=90", source=source)) == (171, 5, 195, 95)


def test_what_cannot_be_followed_is_named(source, tmp_path):
    def ignored(options):
        return render(file_of(CARD), options, source=source, fonts=tmp_path).ignored

    shutil.copy(Path(matplotlib.get_data_path(), "fonts/ttf/cmr10.ttf"), tmp_path / "Own.ttf")
    for font in "", "noto sans", "Noto Sans,bold", "sans-serif,italic", "cmr10", "own.ttf":
        assert ignored(f"txt=Sale&txt-font={font}") == ()
    for font in "No Such Font", "No Such Font,bold":
        assert ignored(f"txt=Sale&txt-font={font}") == ("txt-font",)
    assert ignored("blend=logo.png&blend-crop=faces") == ("blend-crop=faces",)
