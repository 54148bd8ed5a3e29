"""The primary image of a HEIC file. libheif turns and crops it."""

import numpy as np
import pi_heif

from bmmv.reading.formats import heif
from bmmv.reading.stored import Header, Raster, span_of_bits


def read_header(data: memoryview) -> Header:
    file = pi_heif.open_heif(
        heif.without_metadata(data), convert_hdr_to_8bit=False, hdr_to_16bit=False
    )
    image = file[file.primary_index]
    layout = image.mode.partition(";")[0]

    def decode() -> Raster:
        raster = Raster(
            # A copy, because libheif's memory goes when its image does.
            np.array(image),
            profile=image.info.get("icc_profile"),
            span=span_of_bits(image.info["bit_depth"]),
            premultiplied=image.premultiplied_alpha,
        )
        heif.describe(raster, data, grey=len(layout) < 3)
        if len(file) > 1:
            raster.warnings.append(f"only the primary one of {len(file)} frames is kept")
        return raster

    return Header(image.size[0], image.size[1], len(layout), decode)
