"""Keeps faces in a crop, or shows only the area round them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bmmv.sizes import Region
from bmmv_server.drawing import face_detection
from bmmv_server.drawing.face_detection import Face
from bmmv_server.drawing.framing import window_in
from bmmv_server.drawing.step import Finder, Frame, Look, Size
from bmmv_server.drawing.steps.turn import Turn

_HEAD = 1.5
"""The height of a head with its hair, over that of its face."""
_EYES = 0.1
"""How far they are above the middle of a face, as a fraction of its height."""


@dataclass(frozen=True)
class Faces(Finder):
    """With no face, the frame stays as it was."""

    needs_detail = True

    available: bool = field(default_factory=face_detection.is_available, kw_only=True)
    """In the cache's key, so that installing the detector takes effect at once."""

    @property
    def headers(self) -> Mapping[str, str]:
        return {} if self.available else {"bmmv-faces": "unavailable"}

    def faces_in(self, region: Region, frame: Frame, look: Look) -> list[Face]:
        turn = Turn(frame.mirror, frame.turns)
        return face_detection.detect(region, look, turn) if self.available else []


@dataclass(frozen=True)
class FaceCrop(Faces):
    def find(self, region: Region, frame: Frame, window: Size, look: Look) -> tuple[Region, Frame]:
        if window == region[2:] or not (faces := self.faces_in(region, frame, look)):
            return region, frame
        # Where they cannot all show, it is better to lose the small ones than to cut each in half.
        largest, *others = sorted(faces, key=lambda face: -face.side)
        kept = [largest]
        for face in others:
            needed = map(min, _box_around([*kept, face], _HEAD)[2:], region[2:])
            if all(side <= room for side, room in zip(needed, window, strict=True)):
                kept.append(face)
        x, y, _, _ = _box_around(kept, _HEAD)
        y -= _EYES * largest.side
        return region, frame._replace(focus=(x / region.width, y / region.height))


@dataclass(frozen=True)
class FaceArea(Faces):
    pad: float = 1
    index: int | None = None
    """From 1, and from left to right. None takes them all."""

    def find(self, region: Region, frame: Frame, window: Size, look: Look) -> tuple[Region, Frame]:
        faces = self.faces_in(region, frame, look)
        if not (faces := faces[self.index - 1 : self.index] if self.index else faces):
            return region, frame
        x, y, width, height = _box_around(faces, self.pad)
        turn = Turn(frame.mirror, frame.turns)
        if shape := frame.width / frame.height if frame.width and frame.height else frame.ratio:
            across, down = turn.sides((shape, 1.0))
            scale = max(width / across, height / down)
            scale = min(scale, region.width / across, region.height / down)
            width, height = across * scale, down * scale
        size = min(max(round(width), 1), region.width), min(max(round(height), 1), region.height)
        area = window_in(region, size, (x / region.width, y / region.height))
        return area, frame._replace(fit="crop")


def _box_around(faces: list[Face], pad: float) -> tuple[float, float, float, float]:
    """The centre and the size of the box round these faces, each grown by `pad`."""
    left, top = (min(face[axis] - face.side * pad / 2 for face in faces) for axis in (0, 1))
    right, bottom = (max(face[axis] + face.side * pad / 2 for face in faces) for axis in (0, 1))
    return (left + right) / 2, (top + bottom) / 2, right - left, bottom - top
