"""The range decoder, its contexts, and the weight map."""

from itertools import product

from .arithmetic import clamp
from .tables import LOGITS

H = [
    *(36, 60, 98, 162, 267, 439, 720, 1179, 1921, 3108, 4971, 7812, 11955, 17625, 24743, 32768),
    *(40793, 47911, 53581, 57724, 60565, 62428, 63615, 64357, 64816, 65097, 65269, 65374),
    *(65438, 65476, 65500, 65500),
]
SHAPES = {
    "significance": (2, 2, 3, 16),
    "tree": (2, 4, 16),
    "branch": (2, 16),
    "refinement": (2, 2, 6),
    "waking": (2, 3),
    "differs": (3,),
    "rises": (3,),
    "further": (2,),
}
CONTEXTS = [(name, *at) for name, shape in SHAPES.items() for at in product(*map(range, shape))]


def squash(x):
    j, rest = divmod(x + 1920, 128)
    return H[j] + ((H[j + 1] - H[j]) * rest >> 7)


class RangeDecoder:
    """Raises EOFError where the stream stops."""

    def __init__(self, content, level):
        self.bytes = iter(content)
        self.range, self.value = 1, 0
        logits = zip(CONTEXTS, LOGITS[min(level, 3) - 1], strict=True)
        self.chances = {context: squash(32 * logit) for context, logit in logits}

    def fill(self):
        while self.range < 2**24:
            byte = next(self.bytes, None)
            if byte is None:
                raise EOFError
            self.value = self.value * 256 + byte
            self.range *= 256

    def bit(self, chance):
        bound = self.range * chance >> 16
        if self.value < bound:
            self.range = bound
            return 1
        self.value -= bound
        self.range -= bound
        return 0

    def symbol(self, *context):
        self.fill()
        chance = self.chances[context]
        bit = self.bit(chance)
        self.chances[context] += ((65504 if bit else 32) - chance) >> 6
        return bit


def read_weights(decoder, weights):
    """Fills in the blocks of one area."""
    for y, x in product(*map(range, weights.shape)):
        left = int(weights[y, x - 1] if x else weights[y - 1, x] if y else 0)
        up = int(weights[y - 1, x]) if y else left
        corner = int(weights[y - 1, x - 1]) if x and y else up
        weight = clamp(left + up - corner, min(left, up), max(left, up))
        if decoder.symbol("differs", min(abs(left - up), 2)):
            rises = decoder.symbol("rises", 1 + clamp(left + up - 2 * weight, -1, 1))
            distance = 1
            while distance < 16 and decoder.symbol("further", distance > 1):
                distance += 1
            if distance == 16:
                decoder.fill()
            weight = clamp(weight + (distance if rises else -distance), -8, 8)
        weights[y, x] = weight
