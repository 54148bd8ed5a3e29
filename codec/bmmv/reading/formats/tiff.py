"""The first page of a TIFF.

tifffile reads samples of every type and layout as they are. Pillow reads the fax kinds, and the
usual layouts of JPEG and YCbCr.
"""

from contextlib import suppress
from itertools import islice

import imagecodecs
import tifffile
from PIL import Image, ImageFile
from PIL.TiffImagePlugin import TiffImageFile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, TIFF, TiffPage

from bmmv.errors import LimitError, UnsupportedError
from bmmv.reading import orientation, profiles
from bmmv.reading.buffers import as_file
from bmmv.reading.faults import cut_short, library_faults, unsupported
from bmmv.reading.formats import jpeg, jpeg2000, jpegxl, png, webp
from bmmv.reading.formats.tiff_samples import SPACES, read_samples
from bmmv.reading.pillow_images import to_raster
from bmmv.reading.signatures import CAMERA_RAW, format_of, unreadable
from bmmv.reading.stored import COLOUR_CHANNELS, Metadata, Opened, Raster, Space

MAX_SAMPLES = 8
MAX_TILE_PIXELS = 1 << 24

_PAGES_SEEN = 8
_DNG_VERSION = 50706
_RAW = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_INNER_READERS = {"JPEG": jpeg, "PNG": png, "WebP": webp, "JPEG XL": jpegxl, "JPEG 2000": jpeg2000}
_BY_PILLOW = (
    COMPRESSION.CCITTRLE,
    COMPRESSION.CCITTFAX3,
    COMPRESSION.CCITTFAX4,
    COMPRESSION.CCIRLEW,
    COMPRESSION.OJPEG,
    COMPRESSION.JPEG,
    COMPRESSION.THUNDERSCAN,
)


def read_header(data: memoryview) -> Opened:
    file = tifffile.TiffFile(as_file(data), is_lsm=False, is_ndpi=False, is_scanimage=False)
    pages = [page.aspage() for page in islice(file.pages, _PAGES_SEEN)]
    if not pages:
        raise cut_short("TIFF")
    page = pages[0]
    _refuse_unreadable(page, len(data))
    space = _space(page)
    alpha = _alpha_index(page, COLOUR_CHANNELS[space])
    grey = space == "gray" and page.photometric != PHOTOMETRIC.PALETTE

    def decode() -> Raster:
        if image := _open_with_pillow(data, page):
            raster = to_raster(image)
        elif _is_plain_and_subsampled(page):
            raster = Raster(imagecodecs.tiff_decode(bytes(data), asrgb=True)[..., :3])
        else:
            _check_inner_images(data, page)
            raster = read_samples(page, space, alpha)
        if page.imagedepth > 1 or any(not (each.is_reduced or each.is_mask) for each in pages[1:]):
            raster.warnings.append("only the first of several pages (frames) is kept")
        return raster

    def metadata() -> Metadata:
        profile = page.iccprofile if isinstance(page.iccprofile, bytes) else None
        if SPACES[page.photometric] == "lab":
            profile = profiles.lightness() if grey else profiles.lab()
        return Metadata(profile, names_colours=space == "cmyk", exif=data)

    turn = orientation.valid(page.tags.valueof(orientation.TAG))
    channels = (1 if grey else 3) + (alpha is not None)
    return Opened(int(page.imagewidth), int(page.imagelength), channels, decode, turn, metadata)


def _space(page: TiffPage) -> Space:
    space = SPACES[page.photometric]
    return "gray" if space == "lab" and page.samplesperpixel < 3 else space


def _refuse_unreadable(page: TiffPage, file_bytes: int) -> None:
    # The first page of a raw file is a small preview, which must not pass for the photo.
    family = [page, *islice(page.pages or (), _PAGES_SEEN)]
    if _DNG_VERSION in page.tags or any(each.aspage().photometric in _RAW for each in family):
        raise unreadable(CAMERA_RAW)
    if page.photometric not in SPACES:
        raise unsupported("TIFF", f"colour model {int(page.photometric)}")
    if page.dtype is None or page.dtype.kind not in "buif":
        raise unsupported("TIFF", "a rare type of sample")
    if page.samplesperpixel < COLOUR_CHANNELS[_space(page)]:
        raise unsupported("TIFF", "fewer samples a pixel than its colour model has")
    if page.compression not in _BY_PILLOW and page.compression not in TIFF.DECOMPRESSORS:
        raise unsupported("TIFF", f"compression {int(page.compression)}")
    if page.samplesperpixel * page.imagedepth > MAX_SAMPLES:
        raise LimitError(f"the TIFF file has more than {MAX_SAMPLES} samples a pixel")
    if page.tilewidth * page.tilelength * page.tiledepth > _most_pixels_in_a_tile(page):
        raise LimitError("the TIFF file's tiles are far larger than its picture")
    segments = zip(page.dataoffsets, page.databytecounts, strict=False)
    if not page.dataoffsets or any(start + length > file_bytes for start, length in segments):
        raise cut_short("TIFF")


def _most_pixels_in_a_tile(page: TiffPage) -> int:
    return max(MAX_TILE_PIXELS, 2 * page.imagewidth * page.imagelength)


def _open_with_pillow(data: memoryview, page: TiffPage) -> Image.Image | None:
    """None for the kinds that tifffile reads."""
    # Pillow takes uncompressed YCbCr for another layout.
    packed_ycbcr = page.photometric == PHOTOMETRIC.YCBCR and page.compression not in (
        COMPRESSION.NONE,
        *TIFF.IMAGE_COMPRESSIONS,
    )
    if page.compression not in _BY_PILLOW and not packed_ycbcr:
        return None
    try:
        return _Unturned(as_file(data))
    except SyntaxError:  # Pillow has no mode for these samples.
        return None


def _is_plain_and_subsampled(page: TiffPage) -> bool:
    """Only libtiff reads these, and it would also turn one that has an orientation."""
    upright = orientation.valid(page.tags.valueof(orientation.TAG)) == 1
    subsampled = page.photometric == PHOTOMETRIC.YCBCR and page.is_subsampled
    return subsampled and upright and page.compression == COMPRESSION.NONE


def _check_inner_images(data: memoryview, page: TiffPage) -> None:
    """A tile may be a file of another format, whose decoder trusts that file's own size."""
    if page.compression in TIFF.IMAGE_COMPRESSIONS:
        for start, length in set(zip(page.dataoffsets, page.databytecounts, strict=False)):
            inner = data[start : start + length]
            if (name := format_of(bytes(inner[:512]))) in _INNER_READERS:
                with suppress(UnsupportedError), library_faults(name):
                    tile = _INNER_READERS[name].read_header(inner)
                    if tile.width * tile.height > _most_pixels_in_a_tile(page):
                        raise LimitError("the TIFF file's tiles are far larger than its picture")


def _alpha_index(page: TiffPage, colours: int) -> int | None:
    for index, meaning in enumerate(page.extrasamples[: page.samplesperpixel - colours]):
        if meaning != EXTRASAMPLE.UNSPECIFIED:
            return colours + index
    return colours if page.samplesperpixel > colours and not page.extrasamples else None


class _Unturned(TiffImageFile):
    """A page as it is stored, free of Pillow's own size limit and of its reading of EXIF."""

    def load_prepare(self) -> None:
        self._size = self.tag_v2[256], self.tag_v2[257]
        self.im = Image.new(self.mode, self.size).im
        ImageFile.ImageFile.load_prepare(self)

    def load_end(self) -> None:
        pass
