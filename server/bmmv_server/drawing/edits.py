"""The list of steps, in the order in which they run."""

from bmmv_server.drawing.step import Step
from bmmv_server.drawing.steps import background, blur, canvas, sharpen, tone, turn

STEPS: tuple[type[Step], ...] = (
    turn.Turn,
    blur.Blur,
    sharpen.Sharpen,
    tone.Tone,
    background.Background,
    canvas.Canvas,
)
