"""Encoding and decoding the folder's photos at 1 bit per pixel, from arrays to bytes and back."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

import bmmv
from bench.common.cache import remembered
from bench.common.timing import Job, Row, Stopwatch, require
from bmmv.compare.peers import Peer
from bmmv.compare.search import BudgetSearch
from bmmv.encoder import encode_pixels
from bmmv.methods.interface import Pixels
from bmmv.options import EncodeOptions

_ONE, _TWO = "bmmv", "bmmv on two threads"
_THRIFT = {"a stored file": False, "a rendition": True}
_EARLY_SHARE = 0.02


def encode(pixels: Pixels, threads: int = 1) -> bytes:
    return bmmv.encode(pixels, max_bytes=area(pixels) // 8, threads=threads)


def area(pixels: Pixels) -> int:
    return int(pixels.shape[0] * pixels.shape[1])


def rows(
    photos: Sequence[Pixels], peers: Sequence[Peer], stopwatch: Stopwatch, two_threads: bool
) -> Iterator[Row]:
    seconds: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    bits: dict[str, int] = defaultdict(int)
    for pixels in photos:
        encodes, decodes = {}, {}
        for name, data, encoding, decoding in _entrants(pixels, peers, two_threads):
            encodes[name], decodes[name] = encoding, decoding
            bits[name] += 8 * len(data)
        for kind, thrift in _THRIFT.items():
            decodes[kind] = partial(bmmv.decode, _early_prefix(pixels, thrift), threads=1)
        for step, jobs in (("Encode", encodes), ("Decode", decodes)):
            for name, best in stopwatch.best(jobs).items():
                seconds[step][name] += best

    total = sum(map(area, photos))
    for step, spent in seconds.items():
        speed = {
            name: f"{total / spent[name] / 1e6:.1f} MP/s at {bits[name] / total:.2f} bpp"
            for name in spent
        }
        for peer in peers:
            ratio = f"{spent[peer.name] / spent[_ONE]:.2f}× the speed of {peer.name}"
            yield Row(f"{step}, one thread", ratio, f"{speed[_ONE]}; {speed[peer.name]}")
        if two_threads:
            ratio = f"{spent[_ONE] / spent[_TWO]:.2f}× the speed of one"
            yield Row(f"{step}, two threads, same result", ratio, speed[_TWO])
    spent = seconds["Decode"]
    for kind in _THRIFT:
        ratio = f"{spent[kind] / spent[peers[0].name]:.2f}× the time of {peers[0].name}, whole"
        what = f"The first {_EARLY_SHARE:.0%} of {kind}, at full size"
        yield Row(what, ratio, f"{total / spent[kind] / 1e6:.1f} MP/s")


def _early_prefix(pixels: Pixels, thrift: bool) -> bytes:
    data = encode_pixels(pixels, EncodeOptions(max_bytes=area(pixels) // 8), 1, thrift=thrift)
    return data[: max(int(len(data) * _EARLY_SHARE), bmmv.info(data).header_bytes)]


def _entrants(
    pixels: Pixels, peers: Sequence[Peer], two_threads: bool
) -> Iterator[tuple[str, bytes, Job, Job]]:
    """Each one's name, file, encode and decode."""
    data = encode(pixels)
    decode = partial(bmmv.decode, data)
    yield _ONE, data, partial(encode, pixels), partial(decode, threads=1)
    if two_threads:
        require(encode(pixels, 2) == data, "two threads write the bytes that one does")
        same = np.array_equal(decode(threads=2), decode(threads=1))
        require(same, "two threads decode the pixels that one does")
        yield _TWO, data, partial(encode, pixels, 2), partial(decode, threads=2)
    for peer in peers:
        encoding = partial(peer.encode, pixels, _setting(pixels, peer))
        data = encoding()
        yield peer.name, data, encoding, partial(peer.decode, data, 3)


def _setting(pixels: Pixels, peer: Peer) -> float:
    """The peer's highest within 1 bit per pixel. The search is not timed."""

    def search() -> list[float]:
        sizes = BudgetSearch(peer.settings, lambda setting: len(peer.encode(pixels, setting)))
        under = sizes.bracket(area(pixels) // 8).under
        return [peer.settings[0] if under is None else under]

    image = f"{hashlib.sha256(pixels.tobytes()).hexdigest()} {pixels.shape}"
    return remembered(f"{image} {peer.recipe} setting for 1 bpp", search)[0]
