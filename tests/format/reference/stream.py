"""Planes and passes."""

from contextlib import suppress
from itertools import product

from .arithmetic import clamp, magnitude_class, top_bit
from .heat import reheat, spread
from .layout import Coefficient
from .signs import read_sign
from .symbols import RangeDecoder, read_weights
from .tables import SIGNS

# Each of the six tests of a zerotree is that one bit of y (0) or x (1) is clear.
NARROWING = [(0, 4), (1, 4), (0, 2), (1, 2), (0, 1), (1, 1)]


class Stream:
    """Decodes into its groups. Its parent's stream must have been decoded first."""

    def __init__(self, layout, groups, content):
        self.layout, self.groups, self.content = layout, groups, content
        for group in groups:
            group.stream = self
        self.bands = [band for group in groups for band in group.bands]
        self.decoder = RangeDecoder(content, groups[-1].level)
        self.sign_weights = [
            [32 * weight for weight in SIGNS[band.chroma][band.orientation]]
            for band in groups[0].bands
        ]
        floors = [band.floor for band in self.bands]
        self.planes = range(max(floors) + 13, min(floors) - 1, -1)
        self.plane, self.pass_number = self.planes[0], 1
        self.step, self.finished = 4 * self.plane + 3, False
        self.begun = False

    def decode(self):
        has_map = self.layout.parameters.block_side and self.groups[0].level == 3
        if not has_map and not any(band.tiles for band in self.bands):
            self.step, self.finished = -1, True
        elif self.content:
            self.begun = True
            with suppress(EOFError):
                if has_map:
                    read_weights(self.decoder, self._own_weights())
                self._decode_planes()

    def _own_weights(self):
        side = self.layout.block_side // 8
        spans = self.groups[0].rows, self.groups[0].columns
        blocks = [slice(span.start // side, -(-span.stop // side)) for span in spans]
        return self.layout.weights[tuple(blocks)]

    def _decode_planes(self):
        parent = self.groups[0].parent and self.groups[0].parent.stream
        for plane, number in product(self.planes, (1, 2, 3, 4)):
            self.plane, self.pass_number, self.step = plane, number, 4 * plane + 4 - number
            if number == 3 and parent and not parent.finished and parent.step >= self.step:
                return
            for group in self.groups:
                if number in (1, 3):
                    reheat(group, plane, plane + 1 if number == 1 else plane)
                for band in group.bands:
                    if band.floor <= plane < band.floor + 14:
                        self._visit(band)
        self.step, self.finished = self.step - 1, True

    def _visit(self, band):
        if self.pass_number == 3 and band.woke is None and band.tiles:
            self._try_to_wake(band)
        if band.woke is None:
            return
        for tile, places in band.tiles.items():
            if self.pass_number == 1 or (self.pass_number == 3 and band.woke == self.plane):
                band.pending[tile] = [at for at in places if at not in band.significant]
            if self.pass_number < 3:
                self._code_by_heat(band, tile, 320 if self.pass_number == 1 else 128)
            elif self.pass_number == 3:
                self._code_by_zerotrees(band, tile)
            else:
                self._refine(band, places)

    def _try_to_wake(self, band):
        woke = band.parent and band.parent.woke
        lead = 0 if woke is None else clamp(woke - self.plane + 1, 0, 2)
        if self.decoder.symbol("waking", band.chroma, lead):
            band.woke = self.plane

    def _find(self, band, place):
        weights = self.sign_weights[3 * band.channel + band.orientation]
        sign = read_sign(self.decoder, weights, band, place, self.plane)
        bit = self.plane - band.floor
        band.significant[place] = Coefficient(sign, self.plane, 1 << bit, bit)
        band.occupied_tiles.add(band.tile_of(place))
        spread(band, place, 0)

    def _code_by_heat(self, band, tile, least):
        pending = band.pending[tile]
        while place := next((at for at in pending if band.heats[at] >= least), None):
            pending.remove(place)
            rank = min(magnitude_class(band.heats[place], 2) - 20, 15)
            kind = band.chroma, band.diagonal, self.pass_number - 1
            if self.decoder.symbol("significance", *kind, rank):
                self._find(band, place)

    def _code_by_zerotrees(self, band, tile):
        pending, group = band.pending[tile], band.group
        has_found = band.woke == self.plane and len(group.rows) <= 8 and len(group.columns) <= 8
        if has_found:
            self._narrow(band, pending)
        while True:
            self._code_by_heat(band, tile, 128)
            if not pending:
                return
            crowd = 3 if has_found else _crowd(band, tile)
            rank = clamp(magnitude_class(_total(band, pending), 1) - 8, 0, 15)
            if not self.decoder.symbol("tree", band.chroma, crowd, rank):
                return
            self._narrow(band, pending)
            has_found = True

    def _narrow(self, band, pending):
        kept = list(pending)
        for axis, bit in NARROWING:
            passing = [place for place in kept if not place[axis] & bit]
            if 0 < len(passing) < len(kept):
                total = _total(band, kept)
                if self.decoder.symbol("branch", total >= 512, 16 * _total(band, passing) // total):
                    kept = passing
                else:
                    for place in passing:
                        kept.remove(place)
                        pending.remove(place)
        (place,) = kept
        pending.remove(place)
        self.decoder.fill()
        self._find(band, place)

    def _refine(self, band, places):
        for place in places:
            coefficient = band.significant.get(place)
            if coefficient and coefficient.plane > self.plane:
                older = coefficient.plane - self.plane > 1
                rank = min(top_bit(band.heats[place] // 64 + 1), 5)
                bit = self.decoder.symbol("refinement", band.chroma, older, rank)
                coefficient.lowest_bit = self.plane - band.floor
                coefficient.magnitude += bit << coefficient.lowest_bit


def _total(band, places):
    return sum(band.heats[place] + 6 for place in places)


def _crowd(band, tile):
    around = product(range(tile[0] - 1, tile[0] + 2), range(tile[1] - 1, tile[1] + 2))
    occupied = len(band.occupied_tiles.intersection(around))
    return 0 if occupied == 0 else 1 if occupied <= 3 else 2
