"""The first page of a TIFF.

tifffile reads samples of every type and layout as they are. Pillow reads the fax and JPEG kinds.
"""

from itertools import islice

import numpy as np
import tifffile
from PIL import Image, ImageFile
from PIL.TiffImagePlugin import TiffImageFile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, TiffPage

from bmmv.errors import LimitError, UnsupportedError
from bmmv.reading import orientation
from bmmv.reading.buffers import as_file
from bmmv.reading.faults import cut_short
from bmmv.reading.formats import CAMERA_RAW, unreadable
from bmmv.reading.pillow_images import to_raster
from bmmv.reading.stored import COLOUR_CHANNELS, Header, Raster, Samples, Space, span_of_bits

MAX_SAMPLES = 8
MAX_TILE_PIXELS = 1 << 24

_PAGES_SEEN = 8
_DNG_VERSION = 50706
_RAW = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_SPACES: dict[int, Space] = {
    PHOTOMETRIC.MINISWHITE: "gray",
    PHOTOMETRIC.MINISBLACK: "gray",
    PHOTOMETRIC.PALETTE: "gray",
    PHOTOMETRIC.RGB: "rgb",
    PHOTOMETRIC.YCBCR: "rgb",
    PHOTOMETRIC.SEPARATED: "cmyk",
    PHOTOMETRIC.CIELAB: "lab",
}
_LOSSLESS = (
    COMPRESSION.NONE,
    COMPRESSION.LZW,
    COMPRESSION.ADOBE_DEFLATE,
    COMPRESSION.DEFLATE,
    COMPRESSION.PACKBITS,
    COMPRESSION.LZMA,
    COMPRESSION.ZSTD,
)


def read_header(data: memoryview) -> Header:
    file = tifffile.TiffFile(as_file(data), is_lsm=False, is_ndpi=False, is_scanimage=False)
    pages = [page.aspage() for page in islice(file.pages, _PAGES_SEEN)]
    if not pages:
        raise cut_short("TIFF")
    page = pages[0]
    _refuse_unreadable(page, len(data))
    space = _SPACES[page.photometric]
    alpha = _alpha_index(page, COLOUR_CHANNELS[space])
    grey = space == "gray" and page.photometric != PHOTOMETRIC.PALETTE

    def decode() -> Raster:
        if page.compression in _LOSSLESS and page.photometric != PHOTOMETRIC.YCBCR:
            raster = _read_samples(page, space, alpha)
        else:
            raster = to_raster(_Unturned(as_file(data)))
        raster.profile = page.iccprofile if isinstance(page.iccprofile, bytes) else None
        if page.imagedepth > 1 or any(not (each.is_reduced or each.is_mask) for each in pages[1:]):
            raster.warnings.append("only the first of several pages (frames) is kept")
        return raster

    turn = orientation.valid(page.tags.valueof(orientation.TAG))
    channels = (1 if grey else 3) + (alpha is not None)
    return Header(int(page.imagewidth), int(page.imagelength), channels, decode, turn)


def _refuse_unreadable(page: TiffPage, file_bytes: int) -> None:
    # The first page of a raw file is a small preview, which must not pass for the photo.
    family = [page, *islice(page.pages or (), _PAGES_SEEN)]
    if _DNG_VERSION in page.tags or any(each.aspage().photometric in _RAW for each in family):
        raise unreadable(CAMERA_RAW)
    if page.photometric not in _SPACES or page.dtype is None or page.dtype.kind not in "buif":
        raise UnsupportedError("the samples of this TIFF are of a kind that cannot be shown")
    if page.samplesperpixel < COLOUR_CHANNELS[_SPACES[page.photometric]]:
        raise UnsupportedError("this TIFF has too few samples a pixel for its colour space")
    if page.samplesperpixel * page.imagedepth > MAX_SAMPLES:
        raise LimitError(f"the TIFF file has more than {MAX_SAMPLES} samples a pixel")
    tile = page.tilewidth * page.tilelength * page.tiledepth
    if tile > max(MAX_TILE_PIXELS, 2 * page.imagewidth * page.imagelength):
        raise LimitError("the TIFF file's tiles are far larger than its picture")
    segments = zip(page.dataoffsets, page.databytecounts, strict=False)
    if not page.dataoffsets or any(start + length > file_bytes for start, length in segments):
        raise cut_short("TIFF")


def _alpha_index(page: TiffPage, colours: int) -> int | None:
    for index, meaning in enumerate(page.extrasamples[: page.samplesperpixel - colours]):
        if meaning != EXTRASAMPLE.UNSPECIFIED:
            return colours + index
    return colours if page.samplesperpixel > colours and not page.extrasamples else None


def _read_samples(page: TiffPage, space: Space, alpha: int | None) -> Raster:
    # The axes are (separate planes, depth, height, width, interleaved samples).
    stored = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    samples = np.moveaxis(stored[..., 0], 0, 2) if len(stored) > 1 else stored[0]
    if samples.dtype == bool:
        samples = samples.view(np.uint8)
    raster = Raster(samples, space, inverted=page.photometric == PHOTOMETRIC.MINISWHITE)
    kept = [*range(COLOUR_CHANNELS[space]), *([] if alpha is None else [alpha])]
    if len(kept) < samples.shape[2]:
        raster.samples = samples[..., kept]
        raster.warnings.append("channels beyond colour and alpha are dropped")
    raster.premultiplied = alpha is not None and EXTRASAMPLE.ASSOCALPHA in page.extrasamples
    bits = page.bitspersample
    if page.photometric == PHOTOMETRIC.PALETTE:
        raster.samples, raster.space = _look_up(raster.samples, page), "rgb"
    elif space == "lab":
        raster.samples[..., 1:3] ^= 1 << (bits - 1)  # a and b are stored signed
    elif samples.dtype.kind == "u" and isinstance(bits, int) and bits < 32:
        raster.span = span_of_bits(bits)
    return raster


def _look_up(samples: Samples, page: TiffPage) -> Samples:
    palette = np.asarray(page.colormap).T
    # The entries should have 16 bits, but old programs wrote 8.
    palette = (palette >> 8 if palette.max() > 255 else palette).astype(np.uint8)
    colours: Samples = palette[samples[..., 0]]
    if samples.shape[2] == 1:
        return colours
    return np.dstack(
        [colours, samples[..., 1] * (255 / span_of_bits(page.bitspersample)[1])]
    ).astype(np.uint8)


class _Unturned(TiffImageFile):
    """A page as it is stored, free of Pillow's own size limit and of its reading of EXIF."""

    def load_prepare(self) -> None:
        self._size = self.tag_v2[256], self.tag_v2[257]
        self.im = Image.new(self.mode, self.size).im
        ImageFile.ImageFile.load_prepare(self)

    def load_end(self) -> None:
        pass
