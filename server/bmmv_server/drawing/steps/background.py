"""A colour under whatever is transparent."""

from dataclasses import dataclass
from typing import Annotated

from PIL import Image

from bmmv_server.drawing.step import Scene, Step
from bmmv_server.options import Colour, colour


@dataclass(frozen=True)
class Background(Step):
    group = "Trim and pad"

    bg: Annotated[Colour, colour("Under transparency and padding.")]

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        if not picture.has_transparency_data:
            return picture
        flat = Image.new("RGBA", picture.size, scene.ink(self.bg))
        flat.alpha_composite(picture.convert("RGBA"))
        return flat.convert("RGB") if self.bg[3] == 255 else flat
