"""A preview from a stored file. This runs in a child process."""

from PIL import Image

import bmmv
from bmmv.sizes import size_name
from bmmv_server.previews.formats import FORMATS, save
from bmmv_server.previews.plan import Plan, PreviewOptions
from bmmv_server.previews.search import best_within

_WHITE = (255, 255, 255)


def render(data: bytes, plan: Plan, options: PreviewOptions, format_name: str) -> bytes:
    background = options.background or (_WHITE if format_name == "jpeg" else None)
    source = _Source(data, plan, background)
    quality = options.quality or FORMATS[format_name].quality
    long_side = max(plan.width, plan.height)

    def write(side: int, quality: int) -> bytes:
        return save(source.picture(side), format_name, quality)

    if options.max_bytes is None:
        return write(long_side, quality)
    lossy = format_name != "png"
    return best_within(
        options.max_bytes,
        write,
        sides=range(1 if options.shrink else long_side, long_side + 1),
        qualities=range(1 if lossy else quality, quality + 1),
        knee=min(FORMATS[format_name].knee, quality),
        pixels=plan.width * plan.height,
    )


class _Source:
    """The picture at any long side. Each size of the image is decoded once, and only if needed."""

    def __init__(self, data: bytes, plan: Plan, background: tuple[int, int, int] | None) -> None:
        self._data = data
        self._plan = plan
        self._background = background
        self._decoded: dict[int, Image.Image] = {}
        self._latest: Image.Image | None = None

    def picture(self, long_side: int) -> Image.Image:
        plan = self._plan.scaled(long_side)
        if self._latest is None or self._latest.size != (plan.width, plan.height):
            self._latest = self._flattened(self._resized(plan))
        return self._latest

    def _resized(self, plan: Plan) -> Image.Image:
        reduction, region = plan.source_reduction(), plan.region
        if reduction not in self._decoded:
            info = bmmv.info(self._data)
            # The image was within the limit when it came in, and stays readable if that is lowered.
            pixels = bmmv.decode(
                self._data, size_name(reduction), region, max_pixels=info.width * info.height
            )
            self._decoded[reduction] = Image.fromarray(pixels)
        decoded = self._decoded[reduction]
        if plan.reduction is not None:
            return decoded
        # The decoded pixels at the edges reach past the region, by less than one of them.
        step = 1 << reduction
        left, top = region.x % step / step, region.y % step / step
        box = left, top, left + region.width / step, top + region.height / step
        return decoded.resize((plan.width, plan.height), Image.Resampling.LANCZOS, box)

    def _flattened(self, picture: Image.Image) -> Image.Image:
        if self._background is None or picture.mode not in ("LA", "RGBA"):
            return picture
        flat = Image.new("RGB", picture.size, self._background)
        flat.paste(picture, mask=picture)
        return flat
