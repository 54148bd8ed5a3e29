"""A sheet's spans and pixels."""

from contextlib import suppress
from operator import length_hint

import numpy as np

from ..arithmetic import clamp, top_bit
from ..fields import Reader
from .matches import Site, nearest, shade_of
from .odds import Odds, size
from .spelling import Speller


class Sheet:
    def __init__(self, height, width, channels):
        self.height, self.width, self.stride, self.channels = height, width, width + 8, channels
        self.colours = [0] * (height + 8) * self.stride
        self.shades = bytearray(len(self.colours))
        self.table_bits = clamp(top_bit(width * height) - 2, 10, 18)
        self.places, self.above = {}, [0] * self.stride

    def decode(self, content):
        with suppress(EOFError):
            reader = Reader(content)
            length = reader.number()
            self.is_complete = len(reader.rest) >= length
            self.odds = Odds(reader.take(length), self.table_bits)
            self.speller = Speller(self.odds, self.channels)
            for y in range(self.height):
                self._row(y)
        return np.reshape(self.colours, (-1, self.stride))[8:, : self.width]

    def _row(self, y):
        x = self.offset = self.streak = self.run = self.failed = 0
        while x < self.width:
            if not self.is_complete and length_hint(self.odds.decoder.bytes) < 100:
                raise EOFError
            self.odds.decoder.fill()
            site = Site(self, (y + 8) * self.stride + x)
            if self._span(site, x):
                x += 16
                continue
            colour = self._shortcut(site, x)
            if colour is None:
                colour = self._searched(site, x)
            self.colours[site.position], self.shades[site.position] = colour, shade_of(colour)
            self.run = self.run + 1 if colour == site.w else 0
            self.above[x] = self.offset
            x += 1

    def _span(self, site, x):
        if x % 16 or x + 16 > self.width:
            return False
        if site.row(0, -2, -1) != site.row(-1, -2, -1) or site.row(-1, 0, 15) != site.row(
            -2, 0, 15
        ):
            return False
        plain = len(set(site.row(-1, 0, 15))) == 1
        if not self.odds.counted("span", plain, self.failed > 0, size(self.run // 32, 3)):
            self.failed = x + 16
            return False
        for position in range(site.position, site.position + 16):
            self.colours[position] = self.colours[position - self.stride]
            self.shades[position] = self.shades[position - self.stride]
        self.run += 16
        if plain:
            self.above[x : x + 16] = [0] * 16
        return True

    def _shortcut(self, site, x):
        above, f = self.above[x], set(site.row(0, -1, -1))
        self.offset = self.offset or above
        is_calm = site.w == site.n and f == set(
            site.row(0, -2, -1) + site.row(-1, -1, 1) + site.row(-2, 0, 0)
        )
        alike = [
            o for o in (self.offset, above) if o and site.surroundings(o) == site.surroundings()
        ]
        if is_calm and (not self.offset or self.colours[site.position - self.offset] == site.w):
            rows = (-1, 2, 3), (-1, -4, -2), (-2, -1, 2), (-3, -4, 3)
            around = *(set(site.row(*row)) != f for row in rows), x < self.failed, self.failed > 0
            colour, name = site.w, ("calm", self.offset > 0, around, size(self.run // 4, 3))
        elif alike:
            self.offset = alike[0]
            colour, streak = self.colours[site.position - self.offset], size(self.streak // 2, 5)
            name = "copy", streak, above == self.offset, colour == site.w, colour == site.n
        else:
            return None
        if self.odds.counted(*name):
            self.streak += 1
            return colour
        site.refused.append(colour)
        return None

    def _searched(self, site, x):
        site.find_matches((self.offset, self.above[x], self.above[x + 3]))
        colour = site.guessed()
        if colour is None:
            colour = self.speller.spell(site)
        copied = self.offset and self.colours[site.position - self.offset] == colour
        self.streak = self.streak + 1 if copied else 0
        self.places |= dict.fromkeys(site.places, site.position)
        shade = shade_of(colour)
        suited = [
            match._replace(distance=match.distance + 24 * abs(self.shades[match.position] - shade))
            for match in site.matches
        ]
        self.offset = site.position - nearest(suited).position if suited else 0
        return colour
