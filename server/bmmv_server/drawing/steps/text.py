"""Text over the picture, with any outline, shadow and background."""

import math
import re
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from PIL import Image, ImageFilter, ImageOps

from bmmv.errors import OptionError
from bmmv_server.drawing import typesetting
from bmmv_server.drawing.placing import aligned, alignment, corner_of, faded, laid_over
from bmmv_server.drawing.shapes import painted
from bmmv_server.drawing.step import BLACK, WHITE, Scene, Size, Step
from bmmv_server.drawing.vips import to_vips, vips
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
        layer = faded(ImageOps.expand(ink, margin + reach), self.txt_color[3] / 2.55)
        if outline:
            shape = _grown(ImageOps.expand(ink.getchannel("A"), margin + reach), outline)
            layer = Image.alpha_composite(painted(shape, scene.ink(self.txt_line_color)), layer)
        if shadow:
            shape = layer.getchannel("A").rotate(0, translate=(round(shadow),) * 2)
            shape = shape.filter(ImageFilter.GaussianBlur(shadow))
            layer = Image.alpha_composite(painted(shape, _SHADOW), layer)
        if self.txt_bg:
            ground = ImageOps.expand(Image.new("RGBA", box, scene.ink(self.txt_bg)), reach)
            layer = Image.alpha_composite(ground, layer)
        return layer, (x - reach, y - reach)

    def _set(self, width: float, align: float, scene: Scene) -> typesetting.Block:
        font, ink = typesetting.font_named(self.txt_font, scene.fonts), scene.ink(self.txt_color)
        face = typesetting.Type(font, self.txt_size, ink, self.txt_track, self.txt_lead)
        face, line = face.times(self.dpr * scene.scale), self.txt.replace("\n", " ")
        if self.txt_fit:
            return typesetting.shrunk_line(line, face, width)
        if self.txt_clip:
            end = next((word for word in self.txt_clip if word != "ellipsis"), "end")
            return typesetting.clipped_line(
                line, face, width, end, "…" * ("ellipsis" in self.txt_clip)
            )
        return typesetting.paragraph(self.txt, face, width, align)


def _grown(shape: Image.Image, radius: float) -> Image.Image:
    """With round corners. A pixel that the shape only half covers reaches half a pixel less far."""
    levels = np.atleast_3d(np.asarray(shape))
    nearest, found = vips().Image.fill_nearest(to_vips(levels), distance=True)
    grown = ((nearest / 255 + radius - found["distance"]) * 255).cast("uchar")
    return Image.fromarray(grown.numpy().reshape(levels.shape[:2]))
