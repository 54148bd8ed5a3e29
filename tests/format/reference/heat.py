"""What significant coefficients add to the heats of those near them."""

from collections import defaultdict
from functools import cache
from itertools import product

from .tables import STAMPS

PARENT = 5
# For each relation, the largest distance for k = 0 and for the other k.
REACH = [(2, 1), (1, 0), (1, 0), (0, 0), (0, 0), (1, 1)]


@cache
def _stamp(chroma, orientation, relation, age):
    """Each offset that gains something, and how much."""
    if relation == PARENT:
        distances = {-1: 1, 0: 0, 1: 0, 2: 1}
    else:
        distances = {offset: abs(offset) for offset in range(-2, 3)}
    table = STAMPS[chroma][orientation == 2][relation]
    stamp = []
    for y, x in product(distances, repeat=2):
        dy, dx = distances[y], distances[x]
        if orientation == 1:
            dy, dx = dx, dy
        ages = [k for k in range(age + 1) if max(dy, dx) <= REACH[relation][k > 0]]
        if amount := sum(table[k][dy][dx] for k in ages):
            stamp.append((y, x, amount))
    return stamp


def _add(band, relation, y, x, age):
    for down, right, amount in _stamp(band.chroma, band.orientation, relation, min(age, 3)):
        band.heats[y + down, x + right] += amount


def spread(source, place, age):
    """Adds one coefficient to the heats in its own group."""
    _add(source, 0, *place, age)
    for orientation in {0, 1, 2} - {source.orientation}:
        others = sorted({0, 1, 2} - {orientation})
        relation = 1 + others.index(source.orientation)
        _add(source.sibling(source.channel, orientation), relation, *place, age)
    for band in source.group.bands[source.orientation :: 3]:
        if band.chroma and band is not source and source.channel < 3:
            _add(band, 4 if source.chroma else 3, *place, age)


def reheat(group, plane, parent_plane):
    """Starts afresh, with the parent as it was at the end of `parent_plane`."""
    for band in group.bands:
        band.heats = defaultdict(int)
    for band in group.bands:
        for place, coefficient in band.significant.items():
            spread(band, place, coefficient.plane - plane)
        if band.parent:
            for (y, x), coefficient in band.parent.significant.items():
                age = coefficient.plane - parent_plane
                if age >= 0 and 2 * y in group.rows and 2 * x in group.columns:
                    _add(band, PARENT, 2 * y, 2 * x, age)
