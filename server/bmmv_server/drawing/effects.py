"""The steps of a recipe between scaling and writing."""

import numpy as np
from PIL import Image, ImageFilter

from bmmv import gamut
from bmmv.methods.interface import Pixels
from bmmv.options import SRGB
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.encoders.format import as_image
from bmmv_server.drawing.recipe import Colour, Recipe

_WHITE = (255, 255, 255, 255)
_TURNS = (None, Image.Transpose.ROTATE_270, Image.Transpose.ROTATE_180, Image.Transpose.ROTATE_90)
_PREMULTIPLIED = {"LA": "La", "RGBA": "RGBa"}
_SHARPEST_PERCENT = 250
_BITONAL = [0] * 128 + [255] * 128


def finished(pixels: Pixels, recipe: Recipe) -> Pixels:
    opaque = not FORMATS[recipe.format].alpha
    filters = recipe.blur or recipe.sharpen or recipe.tone != "colour"
    flattens = pixels.shape[2] % 2 == 0 and (opaque or recipe.background)
    if not (recipe.mirror or recipe.turns or filters or flattens or recipe.canvas):
        return pixels
    picture = as_image(pixels)
    if recipe.mirror:
        picture = picture.transpose(Image.Transpose.FLIP_LEFT_RIGHT)
    if (turn := _TURNS[recipe.turns % 4]) is not None:
        picture = picture.transpose(turn)
    picture = _toned(_filtered(picture, recipe), recipe.tone)
    picture = _over(picture, recipe.background and _in_space(recipe.background, recipe))
    if recipe.canvas:
        width, height, colour = recipe.canvas
        picture = _padded(picture, width, height, _in_space(colour, recipe))
    return np.atleast_3d(np.asarray(_over(picture, _WHITE if opaque else None)))


def _in_space(colour: Colour, recipe: Recipe) -> Colour:
    """An address gives its colours in sRGB, as CSS does."""
    pixel = gamut.convert(np.array([[colour]], np.uint8), SRGB, recipe.colour_space)
    red, green, blue, alpha = pixel[0, 0].tolist()
    return red, green, blue, alpha


def _filtered(picture: Image.Image, recipe: Recipe) -> Image.Image:
    if not (recipe.blur or recipe.sharpen):
        return picture
    mode = picture.mode
    # Or the colour under transparent pixels would spread into view.
    picture = picture.convert(_PREMULTIPLIED.get(mode, mode))
    if recipe.blur:
        picture = picture.filter(ImageFilter.GaussianBlur(recipe.blur))
    if recipe.sharpen:
        percent = round(recipe.sharpen * _SHARPEST_PERCENT)
        picture = picture.filter(ImageFilter.UnsharpMask(1, percent, threshold=0))
    return picture.convert(mode)


def _toned(picture: Image.Image, tone: str) -> Image.Image:
    if tone == "colour":
        return picture
    grey = picture.convert("LA" if picture.has_transparency_data else "L")
    return grey.point(_BITONAL * len(grey.mode)) if tone == "bitonal" else grey


def _over(picture: Image.Image, colour: Colour | None) -> Image.Image:
    if colour is None or not picture.has_transparency_data:
        return picture
    flat = Image.alpha_composite(Image.new("RGBA", picture.size, colour), picture.convert("RGBA"))
    return flat.convert("RGB") if colour[3] == 255 else flat


def _padded(picture: Image.Image, width: int, height: int, colour: Colour) -> Image.Image:
    mode = "RGBA" if picture.has_transparency_data or colour[3] < 255 else "RGB"
    canvas = Image.new("RGBA", (width, height), colour).convert(mode)
    canvas.paste(picture, ((width - picture.width) // 2, (height - picture.height) // 2))
    return canvas
