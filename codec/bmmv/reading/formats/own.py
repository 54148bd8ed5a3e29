"""A .bmmv file, or a prefix or a cut of one, as the image to encode."""

from bmmv import decoder, description
from bmmv.gamut import display_p3_profile
from bmmv.options import DISPLAY_P3
from bmmv.reading.stored import Metadata, Opened, Raster
from bmmv.sizes import Region, size_reduction


def read_header(data: memoryview) -> Opened:
    info = description.info(bytes(data[:4096]))
    whole = Region(0, 0, info.width, info.height)
    shown = (info.region or whole).reduced(size_reduction(info.size))

    def decode() -> Raster:
        # The limit has been checked against the picture that is shown.
        limit = info.width * info.height
        raster = Raster(decoder.decode(data, max_pixels=limit, colour_space=info.colour_space))
        if len(data) < info.bytes:
            raster.warnings.append(
                f"the .bmmv file has only {len(data)} of its {info.bytes} bytes, and lacks detail"
            )
        return raster

    def metadata() -> Metadata:
        return Metadata(display_p3_profile() if info.colour_space == DISPLAY_P3 else None)

    return Opened(shown.width, shown.height, info.channels, decode, metadata=metadata)
