"""Symbols: counters, mixers and hashes."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass

from ..arithmetic import clamp
from ..symbols import RangeDecoder, squash

LOGITS = [bisect_left(range(-1919, 1919), 64 * i + 32, key=squash) - 1919 for i in range(1024)]
FIRST_WEIGHTS = {"guess": (18432, 0), "spelling": (14336, 10240)}


def size(value, most):
    return min(value.bit_length(), most)


def hash_of(key, more=0):
    return ((key ^ more << 24) * 0x9E3779B97F4A7C15 % 2**64) >> 32


@dataclass
class Counter:
    lean: int = 0
    seen: int = 0
    check: int = 0

    def learn(self, bit):
        s = 1 if bit else -1
        self.lean += s * ((32760 - s * self.lean) * (65536 // (2 * self.seen + 3)) + 32767 >> 15)
        self.seen = min(self.seen + 1, 255)


class Odds:
    def __init__(self, content, table_bits):
        self.decoder, self.table_bits = RangeDecoder(content, level=1), table_bits
        self.counters, self.weights = defaultdict(Counter), {}

    def symbol(self, chance):
        try:
            self.decoder.fill()
        except EOFError:
            return 0
        return self.decoder.bit(chance)

    def hashed(self, hashed):
        counter = self.counters["hashed", hashed >> 31 - self.table_bits]
        if counter.check != hashed % 256:
            counter.lean, counter.seen, counter.check = 0, 0, hashed % 256
        return counter

    def counted(self, *name):
        counter = self.counters[name]
        bit = self.symbol(counter.lean + 32768)
        counter.learn(bit)
        return bit

    def mixed(self, mixer, counters, hints):
        inputs = {}
        for index, counter in enumerate(counters):
            key = mixer, index, bisect_left((0, 1, 3, 14), counter.seen)
            inputs[key] = LOGITS[counter.lean + 32768 >> 6] - 128 * (counter.seen == 0)
            self.weights.setdefault(key, FIRST_WEIGHTS[mixer[0]][0])
        for index, hint in enumerate(hints):
            inputs[mixer, index] = hint
            self.weights.setdefault((mixer, index), FIRST_WEIGHTS[mixer[0]][1])
        total = sum(self.weights[key] * value >> 8 for key, value in inputs.items())
        chance = squash(clamp(total >> 8, -1919, 1919))
        bit = self.symbol(chance)
        error = bit * 65536 - chance
        if abs(error) >= 2048:
            for key, value in inputs.items():
                moved = self.weights[key] + (value * error + 16384 >> 15)
                self.weights[key] = clamp(moved, -(2**18), 2**18)
        for counter in counters:
            counter.learn(bit)
        return bit
