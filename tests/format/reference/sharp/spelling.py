"""Colours that no guess had."""

from collections import defaultdict
from itertools import pairwise

from ..arithmetic import clamp
from .matches import nearest, samples, shade_of
from .odds import hash_of, size

RED, GREEN, BLUE, ALPHA, SHADE = range(5)


def tint(first, second):
    red, green, blue, alpha = (a - b for a, b in zip(samples(first), samples(second), strict=True))
    return abs(red - green) + abs(blue - green) + abs(alpha) // 4


def median(w, n, nw):
    return clamp(w + n - nw, min(w, n), max(w, n))


def _values(site, position, kind):
    """At a position, and at its W, N, NW and NE."""
    sheet, positions = site.sheet, [position - step for step in (0, *site.steps)]
    return [
        sheet.shades[p] if kind == SHADE else samples(sheet.colours[p])[kind] for p in positions
    ]


def _afresh(site, kind):
    match = nearest(site.with_stand_ins)
    _, w, n, nw, ne = _values(site, site.position, kind)
    m, w2, n2, nw2, _ = _values(site, match.position, kind)
    e = median(w, n, nw), clamp(m + (2 * (w - w2 + n - n2) - (nw - nw2) + 2 >> 2), 0, 255)
    s = abs(n - nw) + abs(w - nw) + abs(n - ne), abs(w - w2) + abs(n - n2) + (match.distance >> 5)
    return e, s, (hash_of(match.colour), site.pair)


def _beside(site, kind, so_far):
    colours = site.w, site.n, site.nw, site.ne, nearest(site.with_stand_ins).colour
    points = [(samples(colour)[GREEN], samples(colour)[kind]) for colour in colours]
    (g0, v0), (g1, v1), g = min(points), max(points), samples(so_far)[GREEN]
    slope = 256 if g1 - g0 < 4 else 256 * (v1 - v0) // (g1 - g0)

    def line(x):
        return 256 * v0 + slope * (x - g0) + 128 >> 8

    dw, dn, dnw, dne, _ = (sample - green for green, sample in points)
    e = clamp(line(g), 0, 255), clamp(g + median(dw, dn, dnw), 0, 255)
    s = (
        sum(abs(sample - line(green)) for green, sample in points[:2]),
        abs(dw - dnw) + abs(dn - dnw) + abs(dn - dne) + abs(e[1] - e[0]),
    )
    return e, s, (hash_of(so_far), hash_of(e[0] + 1))


class Speller:
    def __init__(self, odds, channels):
        self.odds, self.channels = odds, channels
        self.known, self.last_two = defaultdict(list), (0, 0)

    def spell(self, site):
        if self.odds.counted("through"):
            return 0
        tints = size(tint(site.w, site.n) + tint(site.n, site.ne), 7)
        is_known = self.odds.counted("known", self.last_two, tints)
        self.last_two = self.last_two[1], is_known
        colour = self._known(site) if is_known else self._new(site)
        others = [other for other in self.known[shade_of(colour)] if other != colour]
        self.known[shade_of(colour)] = [colour, *others][:16]
        return colour

    def _known(self, site):
        choices = [
            shade
            for shade, colours in self.known.items()
            if len(colours) > 1 or (colours and colours[0] not in site.refused)
        ]
        shade = self._byte(SHADE, *_afresh(site, SHADE), choices)
        near = site.w, site.n, nearest(site.with_stand_ins).colour
        options = sorted(
            (2 * sum(tint(colour, other) for other in near), index, colour)
            for index, colour in enumerate(self.known[shade])
            if colour not in site.refused
        )
        for turn, ((distance, index, colour), (rival, _, _)) in enumerate(pairwise(options), 2):
            if site.takes(min(turn, 3), colour, distance, rival, min(index, 3)):
                return colour
        return options[-1][2] if options else 0

    def _new(self, site):
        alpha = 255 if self.channels % 2 else self._sample(ALPHA, *_afresh(site, ALPHA))
        green = self._sample(GREEN, *_afresh(site, GREEN))
        if self.channels < 3:
            return alpha << 24 | green * 0x010101
        colour = alpha << 24 | green << 8
        for kind in (RED, BLUE):
            colour |= self._sample(kind, *_beside(site, kind, colour)) << 8 * kind
        return colour

    def _sample(self, kind, e, s, h):
        doubt = size(s[0] + abs(e[0] - e[1]), 7)
        reach = 2**doubt // 2 if self.odds.counted("close", kind, doubt) else 255
        return self._byte(kind, e, s, h, range(e[0] - reach, e[0] + reach + 1))

    def _byte(self, kind, e, s, h, choices):
        odds, low = self.odds, 0
        for b in range(7, -1, -1):
            middle = low + 2**b
            if not any(middle <= choice < middle + 2**b for choice in choices):
                continue
            if any(low <= choice < middle for choice in choices):
                counters, hints = [], []
                for i in (0, 1):
                    lead = 2 * (e[i] - middle) + 1
                    classes = size(s[i] // 2, 7), b, size(abs(lead) // 2, 7), lead > 0
                    counters.append(odds.counters["by_lead", kind, i, *classes])
                    hint = clamp(lead, -(2 << b), 2 << b) * (65536 // (s[i] + 32)) >> 6
                    hints.append(clamp(hint, -1919, 1919))
                counters += [odds.hashed(hash_of(each, middle + 256 * kind)) for each in h]
                if not odds.mixed(("spelling", kind, b), counters, hints):
                    continue
            low = middle
        return low
