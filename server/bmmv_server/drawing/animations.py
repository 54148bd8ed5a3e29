"""Reading and writing the frames of a GIF or a WebP."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageSequence

from bmmv.errors import DamagedError
from bmmv.methods.interface import Pixels
from bmmv.reading import read_image
from bmmv.reading.faults import library_faults
from bmmv_server.drawing.encoders.format import Writing, as_image, saved
from bmmv_server.drawing.facts import Facts

_RESTORE_BACKGROUND = 2
# Browsers show a frame that asks for 10 ms or less for 100.
_IGNORED_MILLISECONDS, _DEFAULT_MILLISECONDS = 10, 100


class Animation:
    def __init__(self, path: Path, facts: Facts) -> None:
        self._path, self._facts = path, facts
        self._durations: list[int] = []
        self._plays = 1
        """0 is for ever."""

    def frames(self) -> Iterator[Pixels]:
        """Each as it is shown, in upright sRGB."""
        facts, self._durations = self._facts, []
        with (
            library_faults((facts.original_format or "").upper()),
            Image.open(self._path, formats=("GIF", "WEBP")) as image,
        ):
            # A GIF counts its repeats, and a WebP its plays.
            loop = image.info.get("loop")
            self._plays = 1 if loop is None else loop and loop + (image.format == "GIF")
            for frame in islice(ImageSequence.Iterator(image), facts.frames):
                if frame.width * frame.height != facts.width * facts.height:
                    raise DamagedError("a frame of the animation lies outside its canvas")
                shown = frame.convert("RGBA")
                asked = int(frame.info.get("duration") or 0)
                ignored = asked <= _IGNORED_MILLISECONDS
                self._durations.append(_DEFAULT_MILLISECONDS if ignored else asked)
                pixels = read_image(shown, facts.width * facts.height).pixels
                yield (
                    pixels if pixels[..., 3].min() < 255 else np.ascontiguousarray(pixels[..., :3])
                )

    def write(self, pixels: Sequence[Pixels], format_name: str, writing: Writing) -> bytes:
        """With the timing of the frames that were last read."""
        frames = [as_image(frame) for frame in pixels]
        options: dict[str, Any] = {"save_all": True, "duration": self._durations}
        if format_name == "webp":
            options["loop"] = min(self._plays, 0xFFFF)
            options |= {"quality": writing.quality, "lossless": writing.lossless, "method": 4}
        else:
            options["comment"] = writing.notices.comment()
            if self._plays != 1:
                options["loop"] = max(self._plays - 1, 0)
            # Otherwise earlier frames would show through transparent pixels.
            if any(frame.has_transparency_data for frame in frames):
                options["disposal"] = _RESTORE_BACKGROUND
        return saved(frames[0], format_name, writing, append_images=frames[1:], **options)
