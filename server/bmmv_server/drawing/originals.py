"""Pixels from the original file."""

import io
from functools import cached_property
from pathlib import Path

import numpy as np
from PIL.JpegImagePlugin import JpegImageFile

from bmmv import gamut
from bmmv.methods.interface import Pixels
from bmmv.reading import metadata_of, read_image
from bmmv.reading.faults import library_faults
from bmmv.reading.formats.jpeg import MAX_SCANS
from bmmv.reading.rendering import render_in
from bmmv.reading.sources import open_source
from bmmv.reading.stored import Raster
from bmmv.resampling import resample
from bmmv.sizes import Region
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.plan import MAX_JPEG_REDUCTION

_MISSING_SAMPLE = 128
"""What libjpeg paints where a file has no more data."""


class Original:
    def __init__(self, path: Path, facts: Facts, colour_space: str) -> None:
        self._path, self._facts, self._colour_space = path, facts, colour_space
        self._format, self._opened = open_source(path)
        self._drafts: dict[int, Pixels | None] = {}

    def scaled(self, region: Region, width: int, height: int, reduction: int) -> Pixels:
        """A JPEG is scaled before it is turned upright and its colours are converted."""
        shortest = min(self._opened.width, self._opened.height)
        reduction = min(reduction, MAX_JPEG_REDUCTION, shortest.bit_length() - 1)
        if reduction not in self._drafts:
            self._drafts[reduction] = self._draft(reduction) if self._format == "JPEG" else None
        if (draft := self._drafts[reduction]) is None:
            return scaled_crop(self._whole, region, width, height)
        orientation = self._opened.orientation
        size = (height, width) if orientation >= 5 else (width, height)
        samples = scaled_crop(draft, self._as_stored(region), *size, reduction)
        profile, wanted = metadata_of(self._opened).profile, self._colour_space
        pixels, colour_space, _ = render_in(wanted, Raster(samples), orientation, profile)
        return gamut.convert(pixels, colour_space, wanted)

    @cached_property
    def _whole(self) -> Pixels:
        limit = self._facts.width * self._facts.height
        return read_image(self._path, limit, colour_space=self._colour_space).pixels

    def _draft(self, reduction: int) -> Pixels | None:
        """None for an unusual or doubtful file, which the full reader shows or refuses."""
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
            samples = np.atleast_3d(np.asarray(image))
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
    x, y, across, down = (number / (1 << reduction) for number in region)
    crop = pixels[top : top + rows, left : left + columns]
    return resample(crop, width, height, (x - left, y - top, across, down), reduction)
