"""The paper's EZW, in units of the last threshold.

It has no refinement pass. A significant coefficient loses 1.5 times the threshold, and what is
left of it is scanned again like any other.
"""

import numpy as np

from bmmv.methods.classic.allocation import Point
from bmmv.methods.paper_tools import zerotree
from bmmv.methods.paper_tools.arithmetic import SymbolDecoder, SymbolEncoder
from bmmv.methods.paper_tools.arrays import Bytes, Floats

_PLANE_COUNT_BITS = 5
_PLANE_COUNT_CONTEXT = 255


class LayerEncoder:
    """Codes a pyramid plane by plane. It uses the pyramid up."""

    def __init__(self, pyramid: Floats, levels: int) -> None:
        self.planes = int(np.abs(pyramid).max()).bit_length()
        self.progress = [Point(0, 0.0)]
        """What the stream has achieved after each band."""
        self._remainders = pyramid
        self._levels = levels
        self._history = _History(pyramid.shape)
        self._encoder = SymbolEncoder()
        self._encoder.write(self.planes, _PLANE_COUNT_CONTEXT, _PLANE_COUNT_BITS)

    @property
    def length(self) -> int:
        return self._encoder.length

    def write_plane(self, plane: int) -> None:
        if plane >= self.planes:
            return
        symbols = next_symbols(self._remainders, self._levels, 2.0**plane)
        history = self._history.contexts()
        for band, visited, contexts in zerotree.scan(symbols, self._levels):
            in_band = symbols[band.window]
            zerotree.write_band(self._encoder, in_band, visited, contexts + history[band.window])
            gain = subtract_found(self._remainders[band.window], in_band, 2.0**plane)
            self.progress.append(Point(self.length, self.progress[-1].gain + gain))
        self._history.add(symbols)

    def finish(self) -> bytes:
        stream = self._encoder.finish()
        self.progress.append(Point(len(stream), self.progress[-1].gain))
        return stream


def next_symbols(remainders: Floats, levels: int, threshold: float) -> Bytes:
    negative = remainders <= -threshold
    return zerotree.classify(negative | (remainders >= threshold), negative, levels)


def subtract_found(remainders: Floats, symbols: Bytes, threshold: float) -> float:
    """Take what the symbols tell from the remainders. Returns the fall in squared error."""
    found = symbols >= zerotree.POSITIVE
    before = remainders[found]
    remainders[found] = after = before - np.copysign(1.5 * threshold, before)
    return float(np.sum(before**2 - after**2))


def decode(stream: bytes, shape: tuple[int, ...], levels: int) -> Floats:
    decoder = SymbolDecoder(stream)
    pyramid, history = np.zeros(shape), _History(shape)
    (planes,) = decoder.read(1, _PLANE_COUNT_CONTEXT, _PLANE_COUNT_BITS)
    for plane in reversed(range(planes)):
        symbols = np.zeros(shape, np.uint8)
        known = history.contexts()
        for band, visited, contexts in zerotree.scan(symbols, levels):
            zerotree.read_band(
                decoder, symbols[band.window], visited, contexts + known[band.window]
            )
        found = symbols >= zerotree.POSITIVE
        pyramid[found] += zerotree.SIGNS[symbols[found]] * (1.5 * 2.0**plane)
        if decoder.ended:
            break
        history.add(symbols)
    return pyramid


class _History:
    """What earlier planes say about each coefficient's next symbol."""

    _NEIGHBOUR_CLASSES = np.array([0, 1, 1, 2, 2, 2, 2, 2, 2, 2], np.uint8)

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._ever = np.zeros(shape, bool)
        self._last = np.zeros(shape, bool)

    def add(self, symbols: Bytes) -> None:
        self._last = symbols >= zerotree.POSITIVE
        self._ever |= self._last

    def contexts(self) -> Bytes:
        classes = self._NEIGHBOUR_CLASSES[zerotree.count_neighbours(self._ever)]
        classes += 3 * (self._ever.view(np.uint8) + self._last)
        return classes * np.uint8(zerotree.CONTEXTS)
