"""Where a watermark, a text or a blended image goes, and laying it there."""

from collections.abc import Collection

from PIL import Image

from bmmv_server.drawing.step import Pair, Size
from bmmv_server.options import Option, choice, list_of

ACROSS = {"left": 0, "center": 0.5, "right": 1}
DOWN = {"top": 0, "middle": 0.5, "bottom": 1}


def alignment(description: str) -> Option:
    return list_of(choice(description, *DOWN, *ACROSS, spellings={"centre": "center"}))


def aligned(words: Collection[str], default: Pair) -> Pair:
    """As fractions of the spare width and height."""
    across = next((ACROSS[word] for word in words if word in ACROSS), default[0])
    return across, next((DOWN[word] for word in words if word in DOWN), default[1])


def corner_of(
    size: Size, within: Size, align: Pair, pad: float, at: tuple[float | None, ...], unit: float
) -> Size:
    """A coordinate in `at` overrides the alignment. `unit` multiplies it and `pad`."""
    x, y = (
        round(
            pad * unit + share * (room - side - 2 * pad * unit) if given is None else given * unit
        )
        for side, room, share, given in zip(size, within, align, at, strict=True)
    )
    return x, y


def side_of(length: float, whole: int, unit: float = 1) -> float:
    """Up to 1, a length is a fraction of the picture's."""
    return length * (whole if length <= 1 else unit)


def faded(layer: Image.Image, percent: float) -> Image.Image:
    if percent < 100:
        layer.putalpha(layer.getchannel("A").point(lambda level: round(level * percent / 100)))
    return layer


def laid_over(picture: Image.Image, layer: Image.Image, corner: Size = (0, 0)) -> Image.Image:
    """`layer` is RGBA, and may overhang."""
    if not picture.has_transparency_data:
        result = picture.convert("RGB")
        result.paste(layer, corner, layer)
        return result
    x, y = corner
    shown = layer.crop((-x, -y, picture.width - x, picture.height - y))
    return Image.alpha_composite(picture.convert("RGBA"), shown)
