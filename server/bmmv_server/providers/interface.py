"""What the pipeline knows of an image, and of whatever provides it."""

from typing import Literal, NamedTuple, Protocol

from bmmv_server.cache.pinned import Pinned
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.errors import UnavailableError


class ChangedError(UnavailableError):
    """The image is no longer what it was when it was found."""


class Lifetime(NamedTuple):
    """How browsers and CDNs may keep an image's pictures."""

    seconds: int | None
    """None if they never change."""
    audience: Literal["public", "private", "no-store"] = "public"


class Image(Protocol):
    path: str
    """What it was found by."""
    facts: Facts
    lifetime: Lifetime

    @property
    def name(self) -> str:
        """A user's text, from which a saved picture is named."""

    def is_current(self) -> bool:
        """Whether it may still be served without finding it again."""

    async def prepared_for(self, recipe: Recipe) -> "Image":
        """Itself, with whatever drawing this recipe needs. That never depends on a cache."""

    async def original(self) -> Pinned: ...

    async def stored(self, length: int) -> Pinned:
        """A file that starts with `length` bytes of the `.bmmv` file."""

    async def was_deleted(self) -> bool:
        """Whether nothing made from it may stay in a cache."""


class Provider(Protocol):
    async def find(self, name: str, /, afresh: bool = False) -> Image:
        """Raises NotFoundError if there is none. With `afresh`, nothing remembered is trusted."""
