"""A slow SPECK decoder, written from docs/methods.md, that tells each decision it reads."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

HALF = 1 << 19


class Bits:
    """The arithmetic decoder, for a whole stream."""

    def __init__(self, stream):
        self.bytes = iter(stream)
        self.code, self.range = 0, 1
        self.models = defaultdict(lambda: (0, 2))
        self.fill(1 << 32)

    def fill(self, least):
        while self.range < least:
            self.code, self.range = self.code << 8 | next(self.bytes, 0), self.range << 8

    def read(self, context=None):
        lean, rate = self.models[context]
        split = self.range * (HALF + lean) >> 20
        bit = int(self.code >= split)
        self.code, self.range = (
            (self.code - split, self.range - split) if bit else (self.code, split)
        )
        self.fill(1 << 24)
        if context is not None:
            lean += int(((-HALF if bit else HALF) - lean) / rate)
            self.models[context] = lean, min(rate + 1, 256)
        return bit


class Rectangle(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    @property
    def size_class(self):
        return (max(self.width, self.height) - 1).bit_length()


class PlainSpeck:
    """One channel. `planes` holds each plane's decisions as text."""

    def __init__(self, stream, height, width, levels):
        self.bits = Bits(stream)
        self.values = np.zeros((height, width))
        self.levels = levels
        self.listed = [Rectangle(0, 0, width >> levels, height >> levels)]
        self.significant = []
        self.planes = []
        count = int("".join(str(self.bits.read()) for _ in range(5)), 2)
        for plane in reversed(range(count)):
            self.threshold, self.told = 2**plane, []
            earlier = list(self.significant)
            self.sorting_pass()
            for place in earlier:
                upward = self.tell("r", "refinement") - 0.5
                self.values[place] += np.sign(self.values[place]) * upward * self.threshold
            self.planes.append(" ".join(self.told))

    def tell(self, name, context):
        bit = self.bits.read(context)
        self.told.append(f"{name}{bit}")
        return bit

    def sorting_pass(self):
        for rectangle in sorted(self.listed, key=lambda rectangle: rectangle.size_class):
            if self.test(rectangle, "listed"):
                self.listed.remove(rectangle)
                self.split(rectangle)
        implied = False
        while self.levels and (implied or self.tell("I", "rest")):
            height, width = (side >> self.levels for side in self.values.shape)
            self.levels -= 1
            corners = (width, 0), (0, height), (width, height)
            bands = [Rectangle(x, y, width, height) for x, y in corners]
            implied = not self.siblings(bands, one_must_be=not self.levels)

    def test(self, rectangle, why):
        x, y, width, height = rectangle
        found = np.pad(self.values != 0, 1).astype(int)
        row, column = found[1 + y + height // 2], found[:, 1 + x + width // 2]
        neighbours = row[x] + row[x + width + 1] + column[y] + column[y + height + 1]
        parent = found[1 + y // 2, 1 + x // 2]
        return self.tell("S", (min(rectangle.size_class, 5), why, min(neighbours, 3), parent))

    def siblings(self, rectangles, one_must_be):
        seen = False
        for index, rectangle in enumerate(rectangles):
            implied = one_must_be and not seen and index == len(rectangles) - 1
            if implied or self.test(rectangle, "after one" if seen else index):
                seen = True
                self.split(rectangle)
            else:
                self.listed.append(rectangle)
        return seen

    def split(self, rectangle):
        x, y, width, height = rectangle
        if width == height == 1:
            negative = self.bits.read()
            self.told.append("+-"[negative])
            self.values[y, x] = (-1.5 if negative else 1.5) * self.threshold
            self.significant.append((y, x))
            return
        left, top = (width + 1) // 2, (height + 1) // 2
        quadrants = [
            Rectangle(x + dx, y + dy, columns, rows)
            for dy, rows in ((0, top), (top, height - top))
            for dx, columns in ((0, left), (left, width - left))
            if rows and columns
        ]
        self.siblings(quadrants, one_must_be=True)
