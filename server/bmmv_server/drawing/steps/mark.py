"""A watermark: another image, laid over the picture once or in a grid."""

from dataclasses import dataclass
from itertools import product
from typing import Annotated

from PIL import Image

from bmmv.errors import OptionError
from bmmv_server.drawing.placing import aligned, alignment, corner_of, faded, laid_over, side_of
from bmmv_server.drawing.step import CLEAR, Frame, Scene, Size, Step
from bmmv_server.options import MAX_LENGTH, choice, length, number, path

MAX_TILES = 10_000

_FIT = choice("How it meets mark-w and mark-h.", "clip", "max", "crop", "fill", "scale")


@dataclass(frozen=True)
class Mark(Step):
    group = "Watermark"

    mark: Annotated[str, path("The path of a watermark in the source, or an upload's id.")]
    mark_base: Annotated[str, path("Goes before that path.")] = ""
    mark_align: Annotated[tuple[str, ...], alignment("Bottom right by default.")] = ()
    mark_pad: Annotated[float, length("From the edges, and between tiles.")] = 5
    mark_x: Annotated[float | None, length("Its left edge.", -MAX_LENGTH)] = None
    mark_y: Annotated[float | None, length("Its top edge.", -MAX_LENGTH)] = None
    mark_w: Annotated[float, length("Pixels, or up to 1 a fraction of the picture.")] = 0
    mark_h: Annotated[float, length("Pixels, or up to 1 a fraction of the picture.")] = 0
    mark_scale: Annotated[float, number("Its width, in percent of the picture's.", 0, 100)] = 0
    mark_fit: Annotated[str, _FIT] = "clip"
    mark_alpha: Annotated[float, number("Its opacity.", 0, 100)] = 100
    mark_rot: Annotated[float, number("Rotates it anticlockwise.", -360, 360)] = 0
    mark_tile: Annotated[str, choice("Repeats it.", "grid")] = ""
    mark_if_min_width: Annotated[float, length("A narrower picture gets none.")] = 0
    mark_if_min_height: Annotated[float, length("A lower picture gets none.")] = 0
    dpr: float = 1

    @property
    def overlay(self) -> str:
        return f"{self.mark_base.strip('/')}/{self.mark.lstrip('/')}".lstrip("/")

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        if picture.width < self.mark_if_min_width or picture.height < self.mark_if_min_height:
            return picture
        return laid_over(picture, *scene.once(self, lambda: self._layer(picture.size, scene)))

    def _layer(self, size: Size, scene: Scene) -> tuple[Image.Image, Size]:
        unit = self.dpr * scene.scale
        mark = faded(self._drawn(size, scene, unit), self.mark_alpha)
        if self.mark_tile:
            return _tiled(mark, size, round(self.mark_pad * unit)), (0, 0)
        align, at = aligned(self.mark_align, (1, 1)), (self.mark_x, self.mark_y)
        return mark, corner_of(mark.size, size, align, self.mark_pad, at, unit)

    def _drawn(self, size: Size, scene: Scene, unit: float) -> Image.Image:
        """It is never larger than the picture. At its own size, it keeps within the padding too."""
        image = scene.overlays[self.overlay]
        width, height = side_of(self.mark_w, size[0], unit), side_of(self.mark_h, size[1], unit)
        if self.mark_scale:
            width, height = size[0] * self.mark_scale / 100, 0
        if width or height:
            frame, room = Frame(width, height, self.mark_fit, fill=CLEAR), size
        else:
            frame, pad = Frame(image.size[0] * unit), round(2 * self.mark_pad * unit)
            room = max(size[0] - pad, size[0] // 2, 1), max(size[1] - pad, size[1] // 2, 1)
        mark = image.drawn(frame, room).rotate(self.mark_rot, Image.Resampling.BICUBIC, expand=True)
        mark.thumbnail(room)
        return mark


def _tiled(mark: Image.Image, size: Size, gap: int) -> Image.Image:
    columns, rows = (range(0, size[axis], mark.size[axis] + gap) for axis in (0, 1))
    if (count := len(columns) * len(rows)) > MAX_TILES:
        raise OptionError(
            f"mark-tile lays at most {MAX_TILES:,} tiles, and this needs {count:,}; "
            "raise mark-w or mark-pad"
        )
    layer = Image.new("RGBA", size)
    for corner in product(columns, rows):
        layer.paste(mark, corner)
    return layer
