"""Text over the picture, with any outline, shadow and background."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from PIL import Image, ImageFilter

from bmmv.errors import OptionError
from bmmv_server.drawing import typesetting
from bmmv_server.drawing.placing import aligned, alignment, corner_of, faded, laid_over
from bmmv_server.drawing.shapes import grown, painted
from bmmv_server.drawing.step import BLACK, WHITE, Scene, Size, Step
from bmmv_server.options import MAX_LENGTH, Colour, choice, colour, length, list_of, number, string

MAX_CHARACTERS, MAX_LINES = 1000, 50

_SHADOW = 0, 0, 0, 200
_BOX_MARGIN = 0.35
"""Round the letters, as a fraction of their size."""
_MOST_OUTLINE = 100
"""In pixels of the result."""


def _text(text: str, name: str) -> str:
    lines = re.sub(r"[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", "", text).splitlines()
    if len(text) > MAX_CHARACTERS or len(lines) > MAX_LINES:
        raise OptionError(
            f"{name} may have at most {MAX_CHARACTERS} characters and {MAX_LINES} lines"
        )
    return "\n".join(lines).replace("\t", " ").strip()


def _font(text: str, name: str) -> str:
    if not re.fullmatch(r"[\w ,.&'+\[\]-]{1,100}", text):
        raise OptionError(f"{name} must be a font's name, such as 'Noto Sans,bold', not {text!r}")
    return text.strip()


_COLOUR = colour("Of the letters.").also("txt-clr", "txtclr")
_LINE_COLOUR = colour("Of the outline.").also("txt-line-clr", "txtlineclr")
_CLIP = choice("Keeps to one line, and cuts it here.", "start", "middle", "end", "ellipsis")


@dataclass(frozen=True)
class Text(Step):
    group = "Text"

    txt: Annotated[str, string(_text, "Text to write on the picture.", "Summer sale")]
    txt_font: Annotated[str, string(_font, "A family, and any style.", "serif,bold")] = "sans-serif"
    txt_size: Annotated[float, number("In pixels.", 1, 1000)] = 12
    txt_color: Annotated[Colour, _COLOUR] = BLACK
    txt_align: Annotated[tuple[str, ...], alignment("Bottom right by default.")] = ()
    txt_pad: Annotated[float, length("From the edges.")] = 10
    txt_x: Annotated[float | None, length("Its left edge.", -MAX_LENGTH)] = None
    txt_y: Annotated[float | None, length("Its top edge.", -MAX_LENGTH)] = None
    txt_width: Annotated[float, length("Where it wraps. By default, at the padding.")] = 0
    txt_clip: Annotated[tuple[str, ...], list_of(_CLIP)] = ()
    txt_fit: Annotated[str, choice("Keeps to one line, and shrinks it to fit.", "max")] = ""
    txt_lead: Annotated[float, number("More pixels between lines.", 0, 1000)] = 0
    txt_track: Annotated[float, number("More pixels between letters.", -4, 100)] = 0
    txt_line: Annotated[float, number("The width of an outline.", 0, 100)] = 0
    txt_line_color: Annotated[Colour, _LINE_COLOUR] = WHITE
    txt_shad: Annotated[float, number("The size of a shadow.", 0, 10)] = 0
    txt_bg: Annotated[Colour | None, colour("Of a box behind it.")] = None
    dpr: float = 1

    def ignored(self, fonts: Path | None) -> tuple[str, ...]:
        return () if typesetting.is_found(self.txt_font, fonts, self.txt) else ("txt-font",)

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        return laid_over(picture, *scene.once(self, lambda: self._layer(picture.size, scene)))

    def _layer(self, size: Size, scene: Scene) -> tuple[Image.Image, Size]:
        unit = self.dpr * scene.scale
        outline = min(self.txt_line * unit, _MOST_OUTLINE)
        margin = math.ceil(outline + bool(self.txt_bg) * self.txt_size * unit * _BOX_MARGIN)
        align = aligned(self.txt_align, (1 if self.txt_x is None else 0, 1))
        start = self.txt_pad if self.txt_x is None else self.txt_x
        width = self.txt_width * unit or size[0] - (start + self.txt_pad) * unit
        ink, drop = self._set(max(width - 2 * margin, 1), align[0], scene)

        box = ink.width + 2 * margin, ink.height + 2 * margin
        x, y = corner_of(box, size, align, self.txt_pad, (self.txt_x, self.txt_y), unit)
        # Titles that are placed by their top share a baseline, whatever their letters.
        y += drop * ((self.txt_y is not None or align[1] == 0) and not self.txt_bg)

        shadow = self.txt_shad * unit
        reach = math.ceil(4 * shadow)
        # Text may run far past the picture, where only its outline and shadow could reach in.
        spare = math.ceil(outline) + reach
        left, top = max(x - reach, -spare), max(y - reach, -spare)
        right = max(min(x + box[0] + reach, size[0] + spare), left + 1)
        bottom = max(min(y + box[1] + reach, size[1] + spare), top + 1)
        layer = Image.new("RGBA", (right - left, bottom - top))
        layer.paste(ink, (x + margin - left, y + margin - top))
        layer = self._dressed(layer, outline, shadow, scene)
        if self.txt_bg:
            ground = Image.new("RGBA", layer.size)
            ground.paste(
                scene.ink(self.txt_bg), (x - left, y - top, x - left + box[0], y - top + box[1])
            )
            layer = Image.alpha_composite(ground, layer)
        return layer, (left, top)

    def _dressed(
        self, ink: Image.Image, outline: float, shadow: float, scene: Scene
    ) -> Image.Image:
        letters, layer = ink.getchannel("A"), faded(ink, self.txt_color[3] / 2.55)
        if outline:
            edge = painted(grown(letters, max(round(outline), 1)), scene.ink(self.txt_line_color))
            layer = Image.alpha_composite(edge, layer)
        if shadow:
            shape = layer.getchannel("A").rotate(0, translate=(round(shadow),) * 2)
            shape = shape.filter(ImageFilter.GaussianBlur(shadow))
            layer = Image.alpha_composite(painted(shape, _SHADOW), layer)
        return layer

    def _set(self, width: float, align: float, scene: Scene) -> typesetting.Block:
        name, ink = typesetting.font_named(self.txt_font, scene.fonts), scene.ink(self.txt_color)
        font = typesetting.Font(name, self.txt_size, ink, self.txt_track, self.txt_lead)
        font, line = font.times(self.dpr * scene.scale), self.txt.replace("\n", " ")
        if self.txt_fit:
            return typesetting.shrunk_line(line, font, width)
        if self.txt_clip:
            end = next((word for word in self.txt_clip if word != "ellipsis"), "end")
            return typesetting.clipped_line(
                line, font, width, end, "…" * ("ellipsis" in self.txt_clip)
            )
        return typesetting.paragraph(self.txt, font, width, align)
