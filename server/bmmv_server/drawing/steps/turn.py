"""Mirror from left to right, then turn clockwise by quarters."""

from dataclasses import dataclass
from typing import TypeVar

from PIL import Image

from bmmv_server.drawing.step import Pair, Scene, Size, Step

Side = TypeVar("Side", int, float)
_TURNS = (None, Image.Transpose.ROTATE_270, Image.Transpose.ROTATE_180, Image.Transpose.ROTATE_90)


@dataclass(frozen=True)
class Turn(Step):
    mirror: bool = False
    turns: int = 0

    def then(self, other: "Turn") -> "Turn":
        """A mirror reverses the turns before it."""
        turns = other.turns + (-self.turns if other.mirror else self.turns)
        return Turn(self.mirror != other.mirror, turns % 4)

    def inverse(self) -> "Turn":
        return self if self.mirror else Turn(False, -self.turns % 4)

    def sides(self, pair: tuple[Side, Side]) -> tuple[Side, Side]:
        return (pair[1], pair[0]) if self.turns % 2 else pair

    def undone(self, across: float, down: float) -> Pair:
        """Where a point of the result lies in the source, both as fractions of the sides."""
        for _ in range(self.turns):
            across, down = down, 1 - across
        return 1 - across if self.mirror else across, down

    def size(self, size: Size, scale: float) -> Size:
        return self.sides(size)

    def apply(self, picture: Image.Image, scene: Scene) -> Image.Image:
        return self.applied(picture)

    def applied(self, picture: Image.Image) -> Image.Image:
        if self.mirror:
            picture = picture.transpose(Image.Transpose.FLIP_LEFT_RIGHT)
        turn = _TURNS[self.turns % 4]
        return picture if turn is None else picture.transpose(turn)


_MIRRORED = (2, 4, 5, 7)
EXIF_TURNS = {
    orientation: Turn(orientation in _MIRRORED, turns)
    for orientation, turns in enumerate((0, 0, 2, 2, 3, 1, 1, 3), 1)
}
FLIPS = {"": Turn(), "h": Turn(True), "v": Turn(True, 2), "hv": Turn(False, 2)}
