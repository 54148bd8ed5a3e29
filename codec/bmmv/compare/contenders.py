"""Every method and peer behind one face: a budget in, a file's length and its picture out."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import bmmv
from bmmv.compare.peers import PEERS, Peer
from bmmv.compare.search import BudgetSearch
from bmmv.errors import BudgetError
from bmmv.methods.interface import Pixels


class Coded(NamedTuple):
    bytes: int
    pixels: Pixels


Contender = Callable[[int], Coded]
"""Raises `bmmv.Error` when it cannot code the picture within the budget."""


def contenders(pixels: Pixels, longest: int) -> dict[str, Contender]:
    """By name, in the order of the table. No budget will pass `longest`."""
    papers = (method for method in bmmv.METHODS if method != "bmmv")
    return {
        "bmmv": _prefixes(pixels, longest, "visual"),
        "bmmv, tune psnr": _prefixes(pixels, longest, "psnr"),
        **{method: _paper(pixels, method) for method in papers},
        **{peer.name: largest_within(pixels, peer) for peer in PEERS},
    }


def largest_within(pixels: Pixels, peer: Peer) -> Contender:
    encode = functools.cache(lambda setting: peer.encode(pixels, setting))
    search = BudgetSearch(peer.settings, lambda setting: len(encode(setting)))

    def code(budget: int) -> Coded:
        setting = search.bracket(budget).under
        if setting is None:
            raise BudgetError(budget, len(encode(peer.settings[0])))
        data = encode(setting)
        return Coded(len(data), peer.decode(data, pixels.shape[2]))

    return code


def _prefixes(pixels: Pixels, longest: int, tune: str) -> Contender:
    encode = functools.cache(lambda: bmmv.encode(pixels, max_bytes=longest, tune=tune))

    def code(budget: int) -> Coded:
        header_bytes = bmmv.info(encode()).header_bytes
        if budget < header_bytes:
            raise BudgetError(budget, header_bytes)
        return _decoded(encode()[:budget])

    return code


def _paper(pixels: Pixels, method: str) -> Contender:
    return lambda budget: _decoded(bmmv.encode(pixels, max_bytes=budget, method=method))


def _decoded(data: bytes) -> Coded:
    return Coded(len(data), np.atleast_3d(bmmv.decode(data)))
