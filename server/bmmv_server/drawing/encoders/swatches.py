"""A picture's main colours, as JSON or CSS in imgix's layout."""

import colorsys
import json
from typing import Any

import numpy as np
from PIL import Image

from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders.format import Format, Writing
from bmmv_server.drawing.pixels import as_image

Rgb = tuple[int, int, int]

_CANDIDATES = 32
_LIGHTNESSES = {"": (0.3, 0.5, 0.7), "_light": (0.55, 0.74, 1), "_dark": (0, 0.26, 0.45)}
_SATURATIONS = {"vibrant": (0.35, 1, 1), "muted": (0, 0.3, 0.4)}
"""The least, the best and the most, as Android's Palette has them."""
_LUMA = np.array([0.2126, 0.7152, 0.0722])


def write_json(pixels: Pixels, writing: Writing) -> bytes:
    shown = _visible(pixels)
    fields = {
        "colors": [_described(colour) for colour in _palette(shown, writing.swatches.colours)],
        "average_luminance": round(float(np.asarray(shown).mean((0, 1)) @ _LUMA) / 255, 6),
        "dominant_colors": {name: _described(each) for name, each in _named(shown).items()},
    }
    return json.dumps(fields).encode()


def write_css(pixels: Pixels, writing: Writing) -> bytes:
    count, prefix = writing.swatches
    colours = {str(n): each for n, each in enumerate(_palette(_visible(pixels), count), 1)}
    colours |= {"ex-1": (255, 255, 255), "ex-2": (0, 0, 0)}
    return "".join(
        f".{prefix}-{layer}-{name} {{ {setting}:#{bytes(colour).hex()} !important; }}\n"
        for name, colour in colours.items()
        for layer, setting in (("fg", "color"), ("bg", "background-color"))
    ).encode()


def _visible(pixels: Pixels) -> Image.Image:
    """In one row."""
    samples = np.asarray(as_image(pixels).convert("RGBA")).reshape(1, -1, 4)
    shows = samples[0, :, 3] >= min(128, samples[..., 3].max())
    return Image.fromarray(samples[:, shows, :3])


def _counts(shown: Image.Image, most: int) -> dict[Rgb, int]:
    reduced = shown.quantize(most, kmeans=len(shown.tobytes()) // 300).convert("RGB")
    colours, counts = np.unique(np.asarray(reduced)[0], axis=0, return_counts=True)
    return dict(zip(map(tuple, colours.tolist()), counts.tolist(), strict=True))


def _palette(shown: Image.Image, count: int) -> list[Rgb]:
    """From light to dark."""
    return sorted(_counts(shown, count) if count else (), key=lambda colour: -(_LUMA @ colour))


def _named(shown: Image.Image) -> dict[str, Rgb]:
    counts, named = _counts(shown, _CANDIDATES), {}
    for kind, (least, best, most) in _SATURATIONS.items():
        for ending, (darkest, ideal, lightest) in _LIGHTNESSES.items():
            merits = {}
            for colour, count in counts.items():
                _, light, saturation = colorsys.rgb_to_hls(*(level / 255 for level in colour))
                if least <= saturation <= most and darkest <= light <= lightest:
                    miss = abs(saturation - best) + 2 * abs(light - ideal)
                    merits[colour] = count / max(counts.values()) - miss
            if merits:
                named[kind + ending] = chosen = max(merits, key=merits.__getitem__)
                del counts[chosen]
    return named


def _described(colour: Rgb) -> dict[str, Any]:
    levels = (round(level / 255, 6) for level in colour)
    return dict(zip(("red", "green", "blue"), levels, strict=True), hex=f"#{bytes(colour).hex()}")


JSON = Format("palette-json", "application/json", "json", write_json, 16, 0.5, wide_colour=False)
CSS = JSON._replace(name="palette-css", media_type="text/css", extension="css", write=write_css)
