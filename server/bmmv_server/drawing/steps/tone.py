"""The grey and the black-and-white pictures of IIIF."""

from dataclasses import dataclass

from PIL import Image

from bmmv_server.drawing.step import Scene, Step


@dataclass(frozen=True)
class Tone(Step):
    bitonal: bool = False

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        grey = picture.convert("LA" if picture.has_transparency_data else "L")
        return grey.point(lambda level: 255 * (level >= 128)) if self.bitonal else grey
