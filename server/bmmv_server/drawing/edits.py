"""The lists of edits, in the order in which they run. Their options are read from here too."""

from bmmv_server.drawing.step import Edit, Step
from bmmv_server.drawing.steps import (
    background,
    blend,
    blur,
    border,
    canvas,
    colours,
    light,
    mark,
    mask,
    pad,
    pixelate,
    rotate,
    sharpen,
    text,
    tone,
    trim,
    turn,
)

STEPS: tuple[type[Step], ...] = (
    light.Enhance,
    light.Light,
    colours.Colours,
    colours.Sepia,
    colours.Monochrome,
    colours.Duotone,
    turn.Turn,
    rotate.Rotate,
    blur.Blur,
    sharpen.Sharpen,
    sharpen.UnsharpMask,
    pixelate.Pixelate,
    tone.Tone,
    background.Background,
    canvas.Canvas,
    blend.Blend,
    mask.Mask,
    pad.Pad,
    border.Border,
    mark.Mark,
    text.Text,
)
EDITS: tuple[type[Edit], ...] = (trim.Trim, *STEPS)
