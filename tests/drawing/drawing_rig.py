"""Making images to draw from, and looking at what was drawn."""

import io

import imagecodecs
import numpy as np
from PIL import Image
from skimage import data

import bmmv
from bench.previews.subjects import saved
from bmmv.sizes import Region
from bmmv_server import render
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.step import Frame
from bmmv_server.drawing.steps.smart_crop import SmartCrop

CAT = data.chelsea()


def file_of(pixels, format_name="png", **options):
    return saved(pixels, format_name, **options)


def opened(body):
    return Image.open(io.BytesIO(body))


def pixels_of(body):
    if body.startswith(b"BMMV"):
        return bmmv.decode(body)
    if imagecodecs.jpegxl_check(body):
        return imagecodecs.jpegxl_decode(body)
    picture = opened(body)
    return np.asarray(picture.convert("RGBA") if picture.mode == "P" else picture)


def whole(subject, width=None, height=None, format_name="png", **fields):
    facts = subject.facts
    region = fields.pop("region", Region(0, 0, facts.width, facts.height))
    if seek := fields.pop("seek", None):
        fields |= {"finders": (SmartCrop(seek),), "frame": Frame(width, height, "crop")}
    return Recipe(region, width or region.width, height or region.height, format_name, **fields)


def shown(subject, *arguments, **fields):
    return pixels_of(subject.draw(whole(subject, *arguments, **fields)))


def lanczos(pixels, width, height):
    return np.asarray(Image.fromarray(pixels).resize((width, height), Image.Resampling.LANCZOS))


def psnr(pixels, expected):
    assert pixels.shape == expected.shape
    return 10 * np.log10(255**2 / max(np.mean((pixels.astype(float) - expected) ** 2), 1e-9))


def flat(colour, width=60, height=40):
    return np.full((height, width, len(colour)), colour, np.uint8)


def edited(pixels, options, **folders):
    """As RGBA, through a PNG."""
    file = pixels if isinstance(pixels, bytes) else file_of(pixels)
    picture = render(file, f"fm=png&{options}", **folders)
    result = opened(picture.data).convert("RGBA")
    assert result.size == (picture.width, picture.height)
    return np.asarray(result)


def box_of(found):
    """The left, top, right and bottom of what is true."""
    return Image.fromarray(found).getbbox()
