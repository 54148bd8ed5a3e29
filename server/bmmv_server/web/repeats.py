"""The answers to recent URLs, so that a repeat skips routing, parsing and the providers."""

from typing import NamedTuple

from starlette.types import Scope

from bmmv_server.cache.memory import Key, Memory
from bmmv_server.settings import Settings
from bmmv_server.web.foreign import foreign_site, is_unnamed_site
from bmmv_server.web.replies.picture import Picture

_LONGEST_KEY = 1024


class Repeat(NamedTuple):
    picture: Picture
    label: str
    epoch: int
    """Whatever the memory forgets ends it, and with it every answer that was found before."""
    is_local: bool
    """Whether a browser may show it only on this machine's own pages."""


class Repeats:
    """A URL's entry is its answer, or else the header by which its answers differ."""

    def __init__(self, memory: Memory, settings: Settings) -> None:
        self._memory, self._settings = memory, settings

    def find(self, scope: Scope) -> Repeat | None:
        known: Repeat | bytes | None = self._memory.get(_key(scope))
        if isinstance(known, bytes):
            known = self._memory.get(_key(scope, known))
        if not isinstance(known, Repeat) or known.epoch != self._memory.epoch:
            return None
        if known.is_local and (foreign_site(scope, self._settings) or is_unnamed_site(scope)):
            return None
        if self._settings.limits_unsigned and _may_be_owner(scope):
            return None
        return known if known.picture.reload() else None

    def add(self, scope: Scope, repeat: Repeat) -> None:
        varied = repeat.picture.headers.get("vary", "").lower().encode()
        key = _key(scope, varied)
        if repeat.picture.repeatable and len(repr(key)) <= _LONGEST_KEY:
            self._memory.put(_key(scope), varied, repeat.epoch)
            self._memory.put(key, repeat, repeat.epoch)


def _may_be_owner(scope: Scope) -> bool:
    headers = dict(scope["headers"])
    return b"authorization" in headers or b"bmmv-pass-" in headers.get(b"cookie", b"")


def _key(scope: Scope, varied: bytes = b"") -> Key:
    url = scope["raw_path"], scope["query_string"]
    if not varied:
        return "urls", url
    return "urls", (url, next((text for name, text in scope["headers"] if name == varied), b""))
