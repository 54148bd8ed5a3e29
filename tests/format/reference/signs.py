"""The sign of a coefficient that has just been found."""

from .arithmetic import clamp
from .symbols import squash


def _clues(band, place, plane):
    def strength(source, down=0, right=0):
        found = source.significant.get((place[0] + down, place[1] + right))
        return found.sign * min(found.plane - plane + 1, 3) if found else 0

    clues = [
        strength(band, down, right) + strength(band, -down, -right)
        for down, right in ((0, 1), (0, 2), (1, 0), (2, 0))
    ] + [0] * 4
    if band.chroma:
        for i in (0, 1):
            other = band.sibling((band.channel + 1 + i) % 3, band.orientation)
            nearest = ((0, 1), (0, -1), (1, 0), (-1, 0))
            agreement = sum(strength(band, *at) * strength(other, *at) for at in nearest)
            clues[4 + i] = strength(other)
            clues[6 + i] = clamp(strength(other), -1, 1) * clamp(agreement, -3, 3)
    return clues


def read_sign(decoder, weights, band, place, plane):
    clues = _clues(band, place, plane)
    total = sum(weight * clue for weight, clue in zip(weights, clues, strict=True))
    chance = squash(clamp(total >> 4, -1000, 1000))
    positive = decoder.bit(chance)
    change = ((positive * 65536 - chance) * 32 + 32768) >> 16
    for i, clue in enumerate(clues):
        weights[i] = (weights[i] + clue * change + 32768) % 65536 - 32768
    return 1 if positive else -1
