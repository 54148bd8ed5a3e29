"""An image as the server would hold it, to draw from with no server."""

import io
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import bmmv
from bmmv.methods.interface import Pixels
from bmmv.reading import inspect
from bmmv_server.drawing.draw import draw
from bmmv_server.drawing.facts import Facts, Inputs
from bmmv_server.drawing.limits import checked
from bmmv_server.drawing.plan import needs
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.store.records import Encoded, Stage, sha256
from bmmv_server.urls.images import PreviewOptions, recipe_for


def stored_facts(data: bytes) -> Facts:
    """Those of a `.bmmv` file that is in no store, and has no original."""
    info, key = bmmv.info(data), sha256(data)
    stages = [Stage.model_validate(stage, from_attributes=True) for stage in info.stages]
    unknown = {"warnings": [], "original_kept": False, "seconds": 0}
    encoded = Encoded.model_validate(vars(info) | unknown | {"stages": stages, "sha256": key})
    shape = info.width, info.height, info.channels
    return Facts(key, *shape, encoded, None, colour_space=info.colour_space)


@dataclass(frozen=True)
class Subject:
    facts: Facts
    stored: Path
    original: Path

    @classmethod
    def of(cls, original: bytes, folder: Path, **options: Any) -> "Subject":
        """Encodes it with these options, into a new folder within `folder`."""
        home, data = Path(tempfile.mkdtemp(dir=folder)), bmmv.encode(original, **options)
        (home / "stored").write_bytes(data)
        (home / "original").write_bytes(original)
        details = inspect(original)
        facts = stored_facts(data)._replace(
            original_bytes=len(original),
            original_format=details.format,
            frames=details.frames,
            copyright=details.copyright,
            author=details.author,
        )
        return cls(facts, home / "stored", home / "original")

    def having(self, **facts: Any) -> "Subject":
        return Subject(self.facts._replace(**facts), self.stored, self.original)

    def draw(self, recipe: Recipe) -> bytes:
        """With only the file that `needs` asks for."""
        recipe = checked(recipe, self.facts)
        original = needs(recipe, self.facts).original
        inputs = Inputs(None, self.original) if original else Inputs(self.stored, None)
        return draw(recipe, self.facts, inputs).data

    def preview(self, format_name: str, **options: Any) -> bytes:
        return self.draw(recipe_for(PreviewOptions(**options), self.facts, [format_name]))

    def reference(self, width: int, height: int) -> Pixels:
        """What a picture of this size is judged against: Pillow's reduction of the original."""
        with Image.open(self.original) as picture:
            return np.asarray(picture.resize((width, height), Image.Resampling.LANCZOS))


def saved(pixels: Pixels, format_name: str, **options: Any) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, format_name, **options)
    return file.getvalue()


def opened(body: bytes) -> Pixels:
    return np.asarray(Image.open(io.BytesIO(body)))
