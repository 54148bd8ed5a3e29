"""The formats that a recipe can name: one file for each.

The serving process reads this table, so an encoder loads its library only when it first writes.
"""

from bmmv_server.drawing.encoders import (
    avif,
    blurhash,
    gif,
    jpeg,
    jpeg_xl,
    png,
    rendition,
    swatches,
    webp,
)

FORMATS = {
    module.FORMAT.name: module.FORMAT
    for module in (avif, webp, jpeg_xl, jpeg, png, gif, rendition, blurhash)
} | {entry.name: entry for entry in (swatches.JSON, swatches.CSS)}
NEGOTIATED = ("avif", "webp", "jxl", "jpeg", "png")
"""What `Accept` may choose, in the order that settles equal weights."""
