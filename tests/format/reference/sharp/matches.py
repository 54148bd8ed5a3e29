"""A pixel's surroundings, its matches, and the symbol of a guess."""

from typing import NamedTuple

from ..arithmetic import clamp
from .odds import hash_of, size

# For each dy, the first dx and the weights from there.
WEIGHTS = {
    -3: (-4, (0, 1, 1, 2, 2, 2, 1, 1)),
    -2: (-4, (1, 1, 2, 3, 4, 3, 2, 1)),
    -1: (-4, (1, 1, 3, 6, 12, 6, 3, 1)),
    0: (-8, (0, 0, 0, 1, 1, 2, 4, 12)),
}
ALL_WEIGHTS = [weight for _, weights in WEIGHTS.values() for weight in weights]


def samples(colour):
    return list(colour.to_bytes(4, "little"))


def shade_of(colour):
    red, green, blue, alpha = samples(colour)
    return ((red + 2 * green + blue) // 4 + (255 - alpha) // 2) % 256


class Match(NamedTuple):
    distance: int
    position: int
    colour: int


def nearest(matches):
    return min(matches, key=lambda match: match.distance)


class Site:
    def __init__(self, sheet, position):
        self.sheet, self.position, self.refused = sheet, position, []
        self.steps = (1, sheet.stride, sheet.stride + 1, sheet.stride - 1)
        self.w, self.n, self.nw, self.ne = (sheet.colours[position - step] for step in self.steps)

    def row(self, dy, first, last, back=0):
        start = self.position - back + dy * self.sheet.stride
        return bytes(self.sheet.shades[start + first : start + last + 1])

    def surroundings(self, back=0):
        return b"".join(self.row(dy, dx, dx + 7, back) for dy, (dx, _) in WEIGHTS.items())

    def distance(self, position):
        pairs = self.surroundings(), self.surroundings(self.position - position)
        return sum(w * abs(a - b) for w, a, b in zip(ALL_WEIGHTS, *pairs, strict=True))

    def find_matches(self, offsets):
        sheet, top = self.sheet, 0xC0C0C0C0C0C0C0C0
        nearby = int.from_bytes(self.row(0, -2, -1) + self.row(-1, -2, 2), "little")
        far, farthest = (
            int.from_bytes(r, "little") for r in (self.row(-2, -2, 2), self.row(-3, -1, 1))
        )
        self.pair = hash_of(hash_of(self.w), self.n)
        self.near = hash_of(nearby) ^ self.pair
        keys = (
            self.near ^ hash_of(far + 2**40 * farthest),
            hash_of((nearby & top) + ((far & top) >> 2)),
            self.pair,
        )
        self.places = [key >> 32 - sheet.table_bits for key in keys]
        positions = [self.position - offset for offset in offsets if offset]
        positions += [sheet.places[place] for place in self.places if place in sheet.places]
        self.matches = [
            Match(self.distance(p), p, sheet.colours[p]) for p in dict.fromkeys(positions)
        ]
        stand_ins = (self.position - 1, self.position - sheet.stride)
        self.with_stand_ins = self.matches + [Match(32768, p, sheet.colours[p]) for p in stand_ins]

    def guessed(self):
        """The colour of the guess that is taken, or None."""
        for turn in (0, 1):
            left = [match for match in self.with_stand_ins if match.colour not in self.refused]
            if not left:
                break
            distance, _, colour = nearest(left)
            rival = min((m.distance for m in left if m.colour != colour), default=65536)
            votes = sum(match.colour == colour for match in self.matches)
            if self.takes(turn, colour, distance, rival, votes):
                return colour
            self.refused.append(colour)
        return None

    def takes(self, turn, colour, distance, rival, votes):
        odds = self.sheet.odds
        own, other = (size((d + 7) // 8, 11) for d in (distance, rival))
        w, n, nw, _ = (self.sheet.shades[self.position - step] for step in self.steps)
        alike = tuple(colour == neighbour for neighbour in (self.w, self.n, self.ne, self.nw))
        miss = size(abs(shade_of(colour) - clamp(w + n - nw, 0, 255)), 7)
        counters = [
            odds.counters["by_distance", turn, own, other],
            odds.counters["by_votes", turn, len(self.refused) > turn, min(votes, 3), alike, miss],
            odds.hashed(hash_of(self.pair, colour)),
            odds.hashed(hash_of(self.near, colour)),
        ]
        return odds.mixed(("guess", turn), counters, [64 * (other - own), 64 * votes])
