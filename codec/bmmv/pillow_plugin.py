"""Lets Pillow open and save .bmmv files. `import bmmv` registers it."""

import os
from typing import IO, Any

from PIL import Image, ImageFile

from bmmv.decoder import decode
from bmmv.description import info
from bmmv.encoder import encode
from bmmv.errors import Error
from bmmv.sizes import MAX_REDUCTION, Region, size_name, size_reduction
from bmmv.spelling import check_names

_FORMAT = "BMMV"
_MODES = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}
_HEADER_BYTES = 256
_SAVE_OPTIONS = (
    "quality",
    "max_bytes",
    "lossless",
    "tune",
    "roi",
    "method",
    "format_version",
    "threads",
    "max_pixels",
)
# Programs pass these to every format. The file holds no metadata, so the first two are applied.
_METADATA = ("exif", "icc_profile")
_COMMON_OPTIONS = (*_METADATA, "comment", "dpi", "optimize", "progressive", "xmp")


class BmmvImageFile(ImageFile.ImageFile):
    format = _FORMAT
    format_description = "bmmv progressive image"

    def _open(self) -> None:
        assert self.fp is not None
        start = self.fp.tell()
        try:
            header = info(self.fp.read(_HEADER_BYTES))
        except Error as error:
            raise OSError(str(error)) from error
        self._region = header.region or Region(0, 0, header.width, header.height)
        self._mode = _MODES[header.channels]
        self.info.update(method=header.method, lossless=header.lossless)
        self._plan(size_reduction(header.size), start)

    def draft(
        self, mode: str | None, size: tuple[int, int] | None
    ) -> tuple[str, tuple[int, int, float, float]] | None:
        """Decode only the smallest size that still covers `size`. `thumbnail` calls this."""
        if not self.tile or not size:
            return None
        ratio = min(self._region.width // max(size[0], 1), self._region.height // max(size[1], 1))
        reduction = min(ratio.bit_length() - 1, MAX_REDUCTION)
        if reduction <= self._reduction:
            return None
        self._plan(reduction, self.tile[0].offset)
        step = 1 << reduction
        return self.mode, (0, 0, self._region.width / step, self._region.height / step)

    def _plan(self, reduction: int, start: int) -> None:
        self._reduction = reduction
        shown = self._region.reduced(reduction)
        self._size = shown.width, shown.height
        self.tile = [ImageFile._Tile(_FORMAT, (0, 0, *self.size), start, (size_name(reduction),))]


class _Decoder(ImageFile.PyDecoder):
    _pulls_fd = True

    def decode(self, buffer: Any) -> tuple[int, int]:
        assert self.fd is not None
        data = self.fd.read()
        try:
            header = info(data)
            # Pillow's own limit has been applied to what is shown.
            pixels = decode(data, size=self.args[0], max_pixels=header.width * header.height)
        except Error as error:
            raise OSError(str(error)) from error
        self.set_as_raw(pixels.tobytes())
        return -1, 0


def _save(image: Image.Image, file: IO[bytes], _: str | bytes | os.PathLike[str]) -> None:
    options = {key: value for key, value in image.encoderinfo.items() if key not in _COMMON_OPTIONS}
    check_names(options, _SAVE_OPTIONS)
    if metadata := {key: image.encoderinfo[key] for key in _METADATA if key in image.encoderinfo}:
        image = image.copy()
        for key, value in metadata.items():
            image.info[key] = value.tobytes() if isinstance(value, Image.Exif) else value
    file.write(encode(image, **options))


def register() -> None:
    Image.register_open(_FORMAT, BmmvImageFile, lambda start: start.startswith(b"BMMV"))
    Image.register_decoder(_FORMAT, _Decoder)
    Image.register_save(_FORMAT, _save)
    Image.register_extension(_FORMAT, ".bmmv")
    Image.register_mime(_FORMAT, "image/x-bmmv")
