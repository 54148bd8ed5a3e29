"""The staircase layers S1 to S4: each holds the block means of what the ones before it leave."""

from collections.abc import Iterable
from functools import reduce

from bmmv.methods.paper_tools.arrays import Floats
from bmmv.methods.paper_tools.blocks import LEVELS, halve
from bmmv.methods.paper_tools.pyramid import enlarge


def split(planes: Floats) -> list[Floats]:
    finest_first = []
    for _ in range(LEVELS):
        means = halve(planes)
        finest_first.append(planes - enlarge(means))
        planes = means
    return [planes, *reversed(finest_first)]


def join(layers: Iterable[Floats]) -> Floats:
    """The picture at the size of the last layer."""
    return reduce(lambda picture, layer: enlarge(picture) + layer, layers)
