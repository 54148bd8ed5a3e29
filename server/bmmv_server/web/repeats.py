"""The answers to recent addresses, so that a repeat skips routing, parsing and the store."""

from collections.abc import Hashable
from time import monotonic

from starlette.types import Scope

from bmmv_server.pictures.catalogue import Catalogue
from bmmv_server.web.replies.picture import Picture

_MOST_ADDRESSES = 8192
_LONGEST_ADDRESS = 1024


class Repeats:
    """It holds responses, which hold no bytes: those stay within the cache's bound."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._known: dict[Hashable, tuple[Picture, str, int]] = {}

    @property
    def epoch(self) -> int:
        """A delete ends it, and with it every answer that was found before."""
        return self._catalogue.changes

    def find(self, scope: Scope) -> tuple[Picture, str, int] | None:
        """The response, its label and its epoch."""
        address = scope["raw_path"], scope["query_string"]
        known = self._known.get(address) or self._known.get((address, _accept(scope)))
        if known and known[2] == self.epoch and monotonic() < known[0].subject.trusted_until:
            return known
        return None

    def add(self, scope: Scope, picture: Picture, label: str, epoch: int) -> None:
        address, accept = (scope["raw_path"], scope["query_string"]), _accept(scope)
        if not picture.repeatable or sum(map(len, (*address, accept))) > _LONGEST_ADDRESS:
            return
        if len(self._known) >= _MOST_ADDRESSES:
            self._known.clear()  # Each costs only one more pass through the routes.
        self._known.pop(address, None)
        key = (address, accept) if "vary" in picture.headers else address
        self._known[key] = picture, label, epoch


def _accept(scope: Scope) -> bytes:
    for name, value in scope["headers"]:
        if name == b"accept":
            return bytes(value)
    return b""
