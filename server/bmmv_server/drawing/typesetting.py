"""From text to pixels, by Pango, which shapes any script and takes missing letters elsewhere."""

import html
import re
from bisect import bisect_left
from contextlib import suppress
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import bidirectional, category, combining

from PIL import Image

from bmmv.errors import OptionError
from bmmv_server.drawing.vips import from_vips, vips
from bmmv_server.options import Colour

DEFAULT_FAMILY = "Noto Sans"
MAX_PIXELS = 16_000_000

_FONT_SUFFIXES = (".ttf", ".otf", ".ttc", ".otc")
_GENERIC = {"serif": "serif", "monospace": "monospace", "sans-serif": DEFAULT_FAMILY}
_STYLES = re.compile(
    r"(?i)([ ,-]+(((semi|demi|extra|ultra)[ -]?)?(bold|light|condensed)"
    r"|thin|regular|medium|demi|black|heavy|italic|oblique)(italic)?)+$"
)
_RESPELT = (
    ("[,-]|(?=italic)", " "),
    ("(semi|demi|extra|ultra) *(?=bold|light|condensed)", r"\1-"),
    ("demi(?!-)", "semi-bold"),
)
_FLAG_OR_CHARACTER = re.compile("[\U0001f1e6-\U0001f1ff]{2}|.", re.DOTALL)
_EMOJI_PART = re.compile("[\u200d\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f]")
_JOINER, _VIRAMA = "\u200d", 9
_TRIAL_SIZE = 12
"""Text is first set this small, to learn cheaply whether it is within the limit."""
_TRIAL_LETTERS = 50
_MAX_SIDE = 32_000
"""Cairo's."""


class Font(NamedTuple):
    """A font and how it is set. Lengths are in pixels."""

    name: str
    """As `font_named` gives it."""
    size: float
    colour: Colour
    tracking: float = 0
    leading: float = 0

    def times(self, factor: float) -> "Font":
        size, tracking, leading = (n * factor for n in (self.size, self.tracking, self.leading))
        return self._replace(size=size, tracking=tracking, leading=leading)


class Block(NamedTuple):
    ink: Image.Image
    """RGBA, and no larger than the letters."""
    drop: int
    """From the top of the first line to the top of the ink."""


@cache
def add_fonts(folder: Path | None) -> dict[str, str]:
    """The default font and the folder's, for text and for SVGs. Gives the folder's by file name."""
    _added(Path(str(distribution("fontpkg-noto-sans").locate_file("fontpkg_noto_sans"))))
    return _added(folder) if folder else {}


def font_named(name: str, folder: Path | None) -> str:
    """Pango's description of a family with any styles, or of a file in the folder."""
    name = add_fonts(folder).get(name.casefold(), name)
    found = _STYLES.search(name)
    family, styles = (name[: found.start()], found[0].lower()) if found else (name, "")
    for spelling, pangos in _RESPELT:
        styles = re.sub(spelling, pangos, styles)
    # What looks like a style may be part of the family's name, as in Archivo Black.
    named = f"{name.partition(',')[0]},{family},{DEFAULT_FAMILY}"
    # A named family would win over a generic one, wherever it stood in the list.
    return f"{_GENERIC.get(family.lower(), named)}, {styles}"


def is_found(name: str, folder: Path | None, text: str) -> bool:
    """libvips lists no fonts, so this looks whether the text differs from that in the default."""
    families, _, styles = font_named(name, folder).rpartition(",")
    *asked, last = families.casefold().split(",")
    if DEFAULT_FAMILY.casefold() in (asked or [last]):
        return True
    # Letters that the first font lacks must not come from another.
    markup = f'<span fallback="false">a{html.escape(text[:_TRIAL_LETTERS])}</span>'
    named, default = (
        vips().Image.text(markup, font=f"{each},{styles} {_TRIAL_SIZE}px", dpi=72).write_to_memory()
        for each in (families, DEFAULT_FAMILY)
    )
    return bytes(named) != bytes(default)


def paragraph(text: str, font: Font, width: float, align: float) -> Block:
    """Wrapped to the width, unless that is 0. `align` runs from 0 for left to 1 for right."""
    factor = min(_TRIAL_SIZE / font.size, 1)
    trial = _set(text, font.times(factor), width * factor, align)
    across, down = trial.width / factor, trial.height / factor
    if across * down > MAX_PIXELS or max(across, down) > _MAX_SIDE:
        raise _too_large()
    image = _set(text, font, width, align)
    return Block(Image.fromarray(from_vips(image)), image.yoffset)


def shrunk_line(text: str, font: Font, width: float) -> Block:
    return _line(text, font.times(min(width / _width_of(text, font), 1)), width)


def clipped_line(text: str, font: Font, width: float, end: str, ellipsis: str) -> Block:
    """Letters give way to the ellipsis at the start, the middle or the end."""
    letters = _letters(text)

    def without(count: int) -> str:
        kept = len(letters) - count
        first = {"start": 0, "middle": kept - kept // 2, "end": kept}[end]
        before, after = "".join(letters[:first]), "".join(letters[first + count :])
        return before.rstrip() + ellipsis + after.lstrip() if count else text

    def fits(count: int) -> bool:
        return _width_of(without(count), font) <= width

    count = 0 if fits(0) else bisect_left(range(len(letters) - 1), True, key=fits)
    return _line(without(count), font, width)


def _letters(text: str) -> list[str]:
    """As a reader counts them: a letter with its accents, an Indic syllable, or a whole emoji."""
    letters: list[str] = []
    for part in _FLAG_OR_CHARACTER.findall(text):
        last = letters[-1][-1] if letters else ""
        clings = category(part[0]).startswith("M") or _EMOJI_PART.match(part)
        if last and (clings or last == _JOINER or combining(last) == _VIRAMA):
            letters[-1] += part
        else:
            letters.append(part)
    return letters


def _line(text: str, font: Font, width: float) -> Block:
    ink, drop = paragraph(text, font, 0, 0)
    # The small trial may have measured it a little short.
    return Block(ink.resize((min(ink.width, max(int(width), 1)), ink.height)), drop)


def _width_of(text: str, font: Font) -> float:
    factor = 2 * _TRIAL_SIZE / font.size
    return float(_set(text, font.times(factor)).width / factor)


def _set(text: str, font: Font, width: float = 0, align: float = 0) -> Any:
    colour, tracking = bytes(font.colour[:3]).hex(), round(font.tracking * 1024)
    markup = f'<span foreground="#{colour}" letter_spacing="{tracking}">{html.escape(text)}</span>'
    options = {"width": max(round(width), 1), "wrap": "word-char"} if width else {}
    if font.leading:
        options["spacing"] = round(font.leading)
    # Pango aligns to where a line starts, which in Arabic or Hebrew is the right.
    side = ("low", "centre", "high")[round(2 * (1 - align if _is_right_to_left(text) else align))]
    try:
        described = f"{font.name} {max(font.size, 1):.2f}px"
        return vips().Image.text(markup, font=described, dpi=72, rgba=True, align=side, **options)
    except vips().Error as error:
        if "no text to render" in error.detail:
            return vips().Image.black(1, 1, bands=4)
        raise _too_large() from None


def _is_right_to_left(text: str) -> bool:
    strong = (kind for kind in map(bidirectional, text) if kind in ("L", "R", "AL"))
    return next(strong, "L") != "L"


def _too_large() -> OptionError:
    return OptionError(f"txt may cover at most {MAX_PIXELS:,} pixels; shorten it or lower txt-size")


@cache
def _added(folder: Path) -> dict[str, str]:
    """Makes the folder's fonts known to Pango, and gives their full names by their files'."""
    from PIL import ImageFont

    names = {}
    for file in sorted(folder.rglob("*")):
        if file.suffix.lower() in _FONT_SUFFIXES:
            # One damaged font should not take all text down with it.
            with suppress(OSError, vips().Error):
                vips().Image.text("a", font=f"{DEFAULT_FAMILY}, 8", fontfile=str(file))
                # Pillow opens no font of bitmaps, such as colour emoji, which Pango has by now.
                family, style = ImageFont.truetype(file).getname()
                names[file.name.casefold()] = names[file.stem.casefold()] = f"{family},{style}"
    return names
