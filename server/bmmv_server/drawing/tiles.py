"""Keeps one image's decoder between tiles, so that neighbours share its coarser layers."""

import threading
from dataclasses import dataclass
from pathlib import Path

import bmmv
from bmmv.methods.interface import Pixels
from bmmv.sizes import Region, size_name
from bmmv_server.drawing.facts import Facts

_MOST_PIXELS = 8_000_000
"""A decoder keeps all that it has decoded, so it is replaced after drawing this many."""
_IDLE_SECONDS = 30
_PIECE_BYTES = 1 << 20


@dataclass
class _Held:
    key: str
    decoder: bmmv.Decoder
    pixels: int = 0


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
        held.pixels += pixels.shape[0] * pixels.shape[1]
        if held.pixels <= _MOST_PIXELS:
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
    decoder.finish()
    return decoder


TILES = Tiles()
