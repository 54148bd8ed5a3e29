"""The primary image of a HEIC file. libheif turns and crops it."""

import numpy as np
import pi_heif

from bmmv.reading.formats import heif
from bmmv.reading.stored import Metadata, Opened, Raster, span_of_bits


def read_header(data: memoryview) -> Opened:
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
