"""Keeps one image's decoder between tiles, so that neighbours share its coarser layers."""

import threading
from pathlib import Path

import bmmv
from bmmv.methods.interface import Pixels
from bmmv.sizes import Region, size_name
from bmmv_server.drawing.facts import Facts

_CACHE_BYTES = 80_000_000
"""Of decoded areas: enough for the tiles of a full screen, with the ring of areas around them."""
_IDLE_SECONDS = 30
_PIECE_BYTES = 1 << 20


class Tiles:
    def __init__(self) -> None:
        self._decoders: dict[str, bmmv.Decoder] = {}
        """At most one, by its image's key."""
        self._expiry = threading.Timer(0, self._decoders.clear)

    def decode(
        self, path: Path, facts: Facts, reduction: int, region: Region, colour_space: str
    ) -> Pixels:
        self._expiry.cancel()
        decoder = self._decoders.pop(facts.key, None)
        self._decoders.clear()  # Another image's memory is free before this one takes any.
        decoder = decoder or _fed(path, facts)
        pixels = decoder.render(size_name(reduction), region, colour_space=colour_space)
        self._decoders[facts.key] = decoder
        self._expiry = threading.Timer(_IDLE_SECONDS, self._decoders.clear)
        self._expiry.daemon = True
        self._expiry.start()
        return pixels


def _fed(path: Path, facts: Facts) -> bmmv.Decoder:
    decoder = bmmv.Decoder(threads=1, max_pixels=facts.width * facts.height)
    with path.open("rb") as file:
        while piece := file.read(_PIECE_BYTES):
            decoder.feed(piece)
    decoder.finish(_CACHE_BYTES)
    return decoder


TILES = Tiles()
