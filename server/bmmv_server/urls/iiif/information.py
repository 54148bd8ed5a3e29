"""`info.json`. Its tiles and sizes are those of the stored layers, which need no scaling."""

from typing import Any

from bmmv.sizes import MAX_REDUCTION, Region
from bmmv_server.urls.iiif.recipes import FORMATS, MAX_AREA, MAX_SIDE, TONES, largest_scale

CONTEXT = "http://iiif.io/api/image/3/context.json"
PROFILE = "http://iiif.io/api/image/3/level2.json"
TILE_SIDE = 512

_SMALLEST_SIDE = 64


def information(address: str, width: int, height: int) -> dict[str, Any]:
    layers = [Region(0, 0, width, height).reduced(r)[2:] for r in range(MAX_REDUCTION + 1)]
    # The last level of a zoom is the first that fits in one tile.
    levels = 1 + sum(max(size) > TILE_SIDE for size in layers[:-1])
    sizes = [
        {"width": across, "height": down}
        for level, (across, down) in enumerate(layers)
        if largest_scale(across, down) >= 1 and (max(across, down) >= _SMALLEST_SIDE or not level)
    ]
    return {
        "@context": CONTEXT,
        "id": address,
        "type": "ImageService3",
        "protocol": "http://iiif.io/api/image",
        "profile": "level2",
        "width": width,
        "height": height,
        "maxWidth": MAX_SIDE,
        "maxHeight": MAX_SIDE,
        "maxArea": MAX_AREA,
        "sizes": sizes[::-1],
        "tiles": [
            {
                "width": TILE_SIDE,
                "height": TILE_SIDE,
                "scaleFactors": [1 << level for level in range(levels)],
            }
        ],
        "extraFormats": [name for name in FORMATS if name not in ("jpg", "png")],
        "extraQualities": [name for name in TONES if name != "default"],
        "extraFeatures": ["mirroring", "profileLinkHeader", "sizeUpscaling"],
    }
