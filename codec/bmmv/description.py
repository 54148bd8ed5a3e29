"""What a header says, in the terms of the public interface."""

from dataclasses import dataclass

from bmmv.header import Bytes, Header
from bmmv.methods.default.parameters import is_lossless
from bmmv.options import SRGB
from bmmv.sizes import STAGE_REDUCTIONS, Region, size_name


@dataclass(frozen=True)
class Stage:
    size: str
    width: int
    height: int
    end: int
    """The length of the shortest prefix that shows this size well."""
    finished: int
    """The length of the prefix at which this size is as good as the whole file is at full size."""


@dataclass(frozen=True)
class Info:
    width: int
    """Of the whole image at full size, in a cut too. So is `height`."""
    height: int
    channels: int
    method: str
    lossless: bool
    size: str
    """What the file was cut for, and decodes to by default. So is `region`."""
    region: Region | None
    header_bytes: int
    bytes: int
    """The length of the complete file, however much of it is at hand."""
    stages: tuple[Stage, ...]
    version: int = 1
    """Of the file format."""
    colour_space: str = SRGB
    """Of the stored samples: "srgb" or "display-p3"."""


def info(data: Bytes) -> Info:
    """Describes a file from its header. The first 255 bytes are always enough."""
    return describe(Header.parse(data))


def describe(header: Header) -> Info:
    height, width, channels = header.shape
    stages = []
    for index, stage_reduction in enumerate(STAGE_REDUCTIONS[: max(1, 4 - header.reduction)]):
        reduction = max(stage_reduction, header.reduction)
        shown = (header.region or header.whole).reduced(reduction)
        end, finished = header.ends[index], header.finished[index]
        stages.append(Stage(size_name(reduction), shown.width, shown.height, end, finished))
    return Info(
        width,
        height,
        channels,
        header.method,
        header.method == "bmmv" and is_lossless(header.parameters),
        size_name(header.reduction),
        header.region,
        header.chunks_start,
        header.finished[-1],
        tuple(stages),
        header.version,
        header.colour_space,
    )
