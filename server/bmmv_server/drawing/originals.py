"""Pixels from an original file of any kind."""

import io
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Protocol

import numpy as np
from PIL.JpegImagePlugin import JpegImageFile

from bmmv import gamut
from bmmv.errors import DamagedError
from bmmv.methods.interface import Pixels
from bmmv.options import SRGB
from bmmv.reading import metadata_of, read_image
from bmmv.reading.faults import library_faults
from bmmv.reading.formats.jpeg import MAX_SCANS
from bmmv.reading.rendering import render_in
from bmmv.reading.sources import open_source
from bmmv.reading.stored import Raster
from bmmv.resampling import Box, resample
from bmmv.sizes import Region
from bmmv_server.drawing.animations.reading import read_animation
from bmmv_server.drawing.documents import PdfPage, SvgDrawing
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.pixels import as_pixels
from bmmv_server.drawing.plan import MAX_JPEG_REDUCTION

_MISSING_SAMPLE = 128
"""What libjpeg paints where a file has no more data."""


class Source(Protocol):
    def scaled(self, region: Region, width: int, height: int, reduction: int) -> Pixels:
        """It may draw from a size that is halved up to `reduction` times."""


def opened(path: Path, facts: Facts, colour_space: str, page: int = 1) -> Source:
    if facts.original_format == "svg":
        return SvgDrawing(path, (facts.width, facts.height))
    if facts.original_format == "pdf":
        return PdfPage(path, page, facts.pages[page - 1])
    return _Bitmap(path, facts, colour_space, page)


class _Bitmap:
    def __init__(self, path: Path, facts: Facts, colour_space: str, frame: int) -> None:
        self._path, self._facts, self._colour_space, self._frame = path, facts, colour_space, frame
        self._format, self._opened = open_source(path)
        self._jpeg_sizes: dict[int, Pixels | None] = {}

    def scaled(self, region: Region, width: int, height: int, reduction: int) -> Pixels:
        """A JPEG is scaled before it is turned upright and its colours are converted."""
        shortest = min(self._opened.width, self._opened.height)
        reduction = min(reduction, MAX_JPEG_REDUCTION, shortest.bit_length() - 1)
        if reduction not in self._jpeg_sizes:
            self._jpeg_sizes[reduction] = self._jpeg_size(reduction)
        if (stored := self._jpeg_sizes[reduction]) is None:
            return scaled_crop(self._whole, region, width, height)
        orientation = self._opened.orientation
        size = (height, width) if orientation >= 5 else (width, height)
        samples = scaled_crop(stored, self._as_stored(region), *size, reduction)
        profile, wanted = metadata_of(self._opened).profile, self._colour_space
        pixels, colour_space, _ = render_in(wanted, Raster(samples), orientation, profile)
        return gamut.convert(pixels, colour_space, wanted)

    @cached_property
    def _whole(self) -> Pixels:
        if self._frame == 1:
            limit = self._facts.width * self._facts.height
            return read_image(self._path, limit, colour_space=self._colour_space).pixels
        frames = read_animation(self._path, self._facts).frames()
        if not (frame := next(islice(frames, self._frame - 1, None), None)):
            raise DamagedError(f"the animation is cut short before frame {self._frame}")
        return gamut.convert(frame.pixels, SRGB, self._colour_space)

    def _jpeg_size(self, reduction: int) -> Pixels | None:
        """None for another format, or an unusual or doubtful file. Those take the full reader."""
        if self._format != "JPEG":
            return None
        if reduction == 0:
            # Pillow would decode as fast, but then copy every pixel twice.
            with library_faults("JPEG"):
                raster = self._opened.decode()
            is_usual = raster.space is None and raster.samples.dtype == np.uint8
            return np.atleast_3d(raster.samples) if is_usual and raster.span == (0, 255) else None
        data = self._path.read_bytes()
        try:
            image = JpegImageFile(io.BytesIO(data))
            if image.mode not in ("L", "RGB"):
                return None
            if "progressive" in image.info and data.count(b"\xff\xda") > MAX_SCANS:
                return None
            image.draft(None, (image.width >> reduction, image.height >> reduction))
            samples = as_pixels(image)
        except (OSError, SyntaxError, ValueError):
            return None
        return None if np.all(samples[-1, -1] == _MISSING_SAMPLE) else samples

    def _as_stored(self, region: Region) -> Region:
        (x, y, width, height), orientation = region, self._opened.orientation
        if orientation >= 5:
            x, y, width, height = y, x, height, width
        if orientation in (3, 4, 6, 7):
            y = self._opened.height - y - height
        if orientation in (2, 3, 7, 8):
            x = self._opened.width - x - width
        return Region(x, y, width, height)


def scaled_crop(
    pixels: Pixels, region: Region, width: int, height: int, reduction: int = 0
) -> Pixels:
    """Nothing outside the region colours the result. `pixels` are of that reduction."""
    left, top, columns, rows = region.reduced(reduction)
    crop = pixels[top : top + rows, left : left + columns]
    return resample(crop, width, height, box_in(region, region, reduction), reduction)


def box_in(area: Region, region: Region, reduction: int) -> Box:
    """Where the region lies among the area's pixels of that reduction, which may be between two."""
    left, top, _, _ = area.reduced(reduction)
    x, y, across, down = (number / (1 << reduction) for number in region)
    return x - left, y - top, across, down
