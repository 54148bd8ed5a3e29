"""Levels, groups and bands, which also hold what has been decoded. A place is (y, x)."""

from dataclasses import dataclass
from itertools import count, product

import numpy as np

from .arithmetic import half


def area_side(side):
    areas = half(side, 10)
    return 128 * half(-(-side // areas), 7)


def _spans(side, level):
    length, step = half(side, level), area_side(side) >> min(level, 3)
    return [range(start, min(start + step, length)) for start in range(0, length, step)]


def stream_levels(width, height):
    """For each stream, the level, rows and columns of its groups."""

    def groups(level):
        return [(level, *spans) for spans in product(_spans(height, level), _spans(width, level))]

    top = next(level for level in count(4) if half(max(width, height), level) == 1)
    base = next(level for level in count(4) if len(groups(level)) == 1)
    first = [groups(level)[0] for level in range(top, base - 1, -1)]
    return [first] + [[group] for level in range(base - 1, 0, -1) for group in groups(level)]


@dataclass
class Coefficient:
    """One that is significant."""

    sign: int
    plane: int
    magnitude: int
    lowest_bit: int


class Band:
    def __init__(self, layout, group, channel, orientation):
        self.group, self.channel, self.orientation = group, channel, orientation
        self.chroma = int(layout.is_chroma(channel))
        self.diagonal = int(orientation == 2)
        level, header = group.level, layout.header
        if layout.parameters.lossless:
            self.floor = level - self.diagonal + 1 - self.chroma
        else:
            self.floor = level + 1 if layout.parameters.roi else max(0, level - 2)
        height, width = half(header.height, level - 1), half(header.width, level - 1)
        rows = [y for y in group.rows if orientation == 0 or 2 * y + 1 < height]
        columns = [x for x in group.columns if orientation == 1 or 2 * x + 1 < width]
        self.tiles = {}
        for y, x in product(rows, columns):
            self.tiles.setdefault(self.tile_of((y, x)), []).append((y, x))
        self.woke = None
        self.significant = {}
        self.occupied_tiles = set()
        self.pending = {}
        self.heats = None

    def tile_of(self, place):
        return (place[0] - self.group.rows.start) // 8, (place[1] - self.group.columns.start) // 8

    def sibling(self, channel, orientation):
        return self.group.bands[3 * channel + orientation]

    @property
    def parent(self):
        return self.group.parent and self.group.parent.bands[3 * self.channel + self.orientation]


class Group:
    def __init__(self, layout, level, rows, columns):
        self.level, self.rows, self.columns = level, rows, columns
        self.stream = None
        self.parent = None
        for other in layout.groups(level + 1):
            if rows.start // 2 in other.rows and columns.start // 2 in other.columns:
                self.parent = other
        kinds = product(range(layout.header.channels), range(3))
        self.bands = [Band(layout, self, *kind) for kind in kinds]


class Layout:
    def __init__(self, header, parameters):
        self.header, self.parameters = header, parameters
        self.streams = []
        for spans in stream_levels(header.width, header.height):
            self.streams.append([])
            for span in spans:
                self.streams[-1].append(Group(self, *span))
        self.levels = self.streams[0][0].level
        # Without weight blocks, any side gives weights of 0.
        self.block_side = parameters.block_side or 64
        blocks = [-(-side // self.block_side) for side in (header.height, header.width)]
        self.weights = np.zeros(blocks, np.int32)

    def groups(self, level):
        return [group for groups in self.streams for group in groups if group.level == level]

    def is_chroma(self, channel):
        return self.header.channels >= 3 and channel in (1, 2)
