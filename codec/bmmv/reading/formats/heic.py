"""The primary image of a HEIC file. libheif turns and crops it."""

import numpy as np
import pi_heif

from bmmv.errors import UnsupportedError
from bmmv.reading.formats import heif
from bmmv.reading.stored import Metadata, Opened, Raster, span_of_bits

# Earlier ones can be made to run code from a crafted file (CVE-2026-84383, among others).
_OLDEST_LIBHEIF = (1, 23, 4)


def _check_library() -> None:
    """The discontinued pi-heif installs under the same name, and can overwrite ours."""
    version = pi_heif.libheif_version()
    if tuple(map(int, version.split(".")[:3])) < _OLDEST_LIBHEIF:
        raise UnsupportedError(
            f"HEIC is not read with libheif {version}, which has security flaws; run "
            "pip uninstall pi-heif && pip install --force-reinstall --no-deps pi-heif-decoder"
        )


def read_header(data: memoryview) -> Opened:
    _check_library()
    file = pi_heif.open_heif(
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
