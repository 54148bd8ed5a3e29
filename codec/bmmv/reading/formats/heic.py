"""The primary image of a HEIC file. libheif turns and crops it."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

import numpy as np

from bmmv.errors import UnsupportedError
from bmmv.reading.formats import heif
from bmmv.reading.stored import Metadata, Opened, Raster, span_of_bits

_LIBRARIES = ("pi_heif", "pillow_heif")
# Earlier ones can be made to run code from a crafted file (CVE-2026-84383, among others).
_OLDEST_LIBHEIF = (1, 23, 4)


def _libheif_version(library: ModuleType) -> tuple[int, ...]:
    return tuple(map(int, library.libheif_version().split(".")[:3]))


def _newest_library() -> ModuleType:
    """pillow-heif gets libheif's fixes sooner, but holds GPL code and so is not a dependency."""
    installed = [import_module(name) for name in _LIBRARIES if find_spec(name)]
    library = max(installed, key=_libheif_version)
    # The discontinued pi-heif installs under the same name as pi-heif-decoder, and can replace it.
    if _libheif_version(library) < _OLDEST_LIBHEIF:
        raise UnsupportedError(
            f"HEIC is not read with libheif {library.libheif_version()}, which has security flaws; "
            "run pip uninstall pi-heif && pip install --force-reinstall --no-deps pi-heif-decoder"
        )
    return library


def read_header(data: memoryview) -> Opened:
    file = _newest_library().open_heif(
        heif.without_metadata(data), convert_hdr_to_8bit=False, hdr_to_16bit=False
    )
    image = file[file.primary_index]
    layout = image.mode.partition(";")[0]

    def decode() -> Raster:
        raster = Raster(
            # A copy, because libheif's memory goes when its image does.
            np.array(image),
            span=span_of_bits(image.info["bit_depth"]),
            premultiplied=image.premultiplied_alpha,
        )
        raster.warnings += heif.gain_map_lost(data)
        if len(file) > 1:
            raster.warnings.append(f"only the primary one of {len(file)} frames is kept")
        return raster

    def metadata() -> Metadata:
        return heif.metadata(data, image.info.get("icc_profile"), grey=len(layout) < 3)

    return Opened(image.size[0], image.size[1], len(layout), decode, metadata=metadata)
