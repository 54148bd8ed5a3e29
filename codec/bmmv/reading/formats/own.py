"""A .bmmv file, or a prefix or a cut of one, as the image to encode."""

from bmmv import decoder, description
from bmmv.reading.stored import Header, Raster
from bmmv.sizes import Region, size_reduction


def read_header(data: memoryview) -> Header:
    info = description.info(bytes(data[:4096]))
    whole = Region(0, 0, info.width, info.height)
    shown = (info.region or whole).reduced(size_reduction(info.size))

    def decode() -> Raster:
        # The limit has been checked against the picture that is shown.
        raster = Raster(decoder.decode(bytes(data), max_pixels=info.width * info.height))
        if len(data) < info.bytes:
            raster.warnings.append(
                f"the bmmv file is a prefix, {len(data)} of {info.bytes} bytes, and lacks detail"
            )
        return raster

    return Header(shown.width, shown.height, info.channels, decode)
