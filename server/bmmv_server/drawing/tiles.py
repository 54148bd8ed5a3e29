"""Keeps one image's decoder between tiles, so that neighbours share its coarser layers."""

import threading
from pathlib import Path
from typing import NamedTuple

import bmmv
from bmmv.methods.interface import Pixels
from bmmv.sizes import Region, size_name
from bmmv_server.drawing.facts import Facts

_CACHE_BYTES = 80_000_000
"""Of decoded areas: enough for the tiles of a full screen, with the ring of areas around them."""
_IDLE_SECONDS = 30
_PIECE_BYTES = 1 << 20


class _Held(NamedTuple):
    key: str
    decoder: bmmv.Decoder


class Tiles:
    def __init__(self) -> None:
        self._held: _Held | None = None
        self._expiry = threading.Timer(0, self.forget)

    def decode(
        self, path: Path, facts: Facts, reduction: int, region: Region, colour_space: str
    ) -> Pixels:
        self._expiry.cancel()
        held, self._held = self._held, None
        if held is None or held.key != facts.key:
            del held  # Its memory is free before the next one takes any.
            held = _Held(facts.key, _fed(path, facts))
        pixels = held.decoder.render(size_name(reduction), region, colour_space=colour_space)
        self._held, self._expiry = held, threading.Timer(_IDLE_SECONDS, self.forget)
        self._expiry.daemon = True
        self._expiry.start()
        return pixels

    def forget(self) -> None:
        self._held = None


def _fed(path: Path, facts: Facts) -> bmmv.Decoder:
    decoder = bmmv.Decoder(threads=1, max_pixels=facts.width * facts.height)
    with path.open("rb") as file:
        while piece := file.read(_PIECE_BYTES):
            decoder.feed(piece)
    decoder.finish(_CACHE_BYTES)
    return decoder


TILES = Tiles()
