"""Decoding, at once or as the bytes arrive."""

import threading

import numpy as np
from PIL import Image

from bmmv import gamut, methods
from bmmv.description import Info, describe
from bmmv.errors import OptionError
from bmmv.header import Bytes, Header
from bmmv.methods.default.drawing import draw
from bmmv.methods.interface import Pixels
from bmmv.options import SRGB, check_colour_space, check_max_pixels, check_threads, check_whole
from bmmv.sizes import MAX_PIXELS, SIZES, STAGE_REDUCTIONS, Region
from bmmv.streams import Streams


class Decoder:
    """Takes a file in pieces, and draws what it holds so far."""

    def __init__(self, threads: int | None = None, max_pixels: int = MAX_PIXELS) -> None:
        self._threads = check_threads(threads)
        self._streams = Streams(check_max_pixels(max_pixels))
        # The core must not take bytes on one thread while it decodes them on another.
        self._lock = threading.Lock()
        self._finished = False
        self._cache_bytes: int | None = None

    def feed(self, data: Bytes) -> None:
        """Takes the next bytes. A whole file or cut may be followed by another of its cuts."""
        with self._lock:
            if self._finished:
                raise OptionError("this decoder was finished, and takes no more bytes")
            self._streams.feed(data)

    def finish(self, cache_bytes: int | None = None) -> None:
        """Says that no more bytes will come, so that `render` keeps a third less memory.

        `cache_bytes` limits what is kept from one `render` for the next. The parts of the picture
        that have gone unused longest are freed, and decoded again if they are needed.
        """
        if cache_bytes is not None:
            cache_bytes = check_whole(cache_bytes, "cache_bytes", 0)
        with self._lock:
            self._finished, self._cache_bytes = True, cache_bytes

    @property
    def info(self) -> Info | None:
        """None until the header is complete."""
        with self._lock:
            return describe(self._streams.header) if self._streams.has_header else None

    def render(
        self,
        size: str | None = None,
        region: tuple[int, int, int, int] | None = None,
        *,
        colour_space: str = SRGB,
    ) -> Pixels:
        """The picture so far, as (height, width) if it is grey, else (height, width, channels)."""
        check_colour_space(colour_space)
        with self._lock:
            header = self._streams.header
            reduction, area = header.select(size, region)
            if header.method == "bmmv":
                pixels = self._decode_default(reduction, area)
            else:
                pixels = self._decode_paper(header, reduction, area)
        pixels = gamut.convert(pixels, header.colour_space, colour_space, in_place=True)
        return pixels[:, :, 0] if header.shape.channels == 1 else pixels

    def _decode_default(self, reduction: int, region: Region) -> Pixels:
        forget = self._cache_bytes == 0
        pixels = draw(self._streams, reduction, region, self._threads, self._finished, forget)
        if self._cache_bytes is not None:
            self._streams.forget_beyond(self._cache_bytes)
        return pixels

    def _decode_paper(self, header: Header, reduction: int, region: Region) -> Pixels:
        methods.check_pixels(header.method, header.shape)
        coded = min(reduction, STAGE_REDUCTIONS[0])
        streams = [self._streams.stream(index) for index in range(len(SIZES))]
        method = methods.paper_method(header.method)
        pixels = method.decode(header.shape, header.parameters, streams, coded)
        if reduction > coded:
            channels = [Image.fromarray(channel) for channel in np.moveaxis(pixels, 2, 0)]
            factor = 1 << reduction - coded
            pixels = np.dstack([np.asarray(channel.reduce(factor)) for channel in channels])
        x, y, width, height = region.reduced(reduction)
        return np.ascontiguousarray(pixels[y : y + height, x : x + width])


def decode(
    data: Bytes,
    size: str | None = None,
    region: tuple[int, int, int, int] | None = None,
    threads: int | None = None,
    max_pixels: int = MAX_PIXELS,
    *,
    colour_space: str = SRGB,
) -> Pixels:
    """The picture in a file, a cut, or any prefix of one that holds the header."""
    decoder = Decoder(threads, max_pixels)
    decoder.feed(data)
    decoder.finish(cache_bytes=0)
    return decoder.render(size, region, colour_space=colour_space)
