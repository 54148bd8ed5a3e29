"""Smaller files that are selections of a file's bytes."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bmmv.container import Chunk, write_part
from bmmv.errors import OptionError
from bmmv.header import Bytes, Header, as_bytes
from bmmv.options import check_max_bytes, check_region, check_whole
from bmmv.sizes import Region, size_name, size_reduction
from bmmv.streams import Streams
from bmmv.widths import DEFAULT_QUALITY, check_no_size, prefix_for_scale, reduction_for_scale


def cut(
    data: Bytes,
    size: str | None = None,
    max_bytes: int | None = None,
    region: tuple[int, int, int, int] | None = None,
    have: str | None = None,
    *,
    width: int | None = None,
    quality: int | None = None,
    have_region: tuple[int, int, int, int] | None = None,
) -> bytes:
    """A `.bmmv` file of what `size` and `region` need, in at most `max_bytes`.

    With `width` in place of `size`, the fewest bytes that look right when shown that wide: they aim
    at the SSIMULACRA 2 score `quality`, 75 by default.
    With `have`, only what a holder of that size's cut lacks, to be appended to that cut.
    With `have_region`, only what a holder of this same size's cut of that region lacks.
    """
    budget = None if max_bytes is None else check_max_bytes(max_bytes)
    by_width = width is not None or quality is not None
    if by_width:
        check_no_size(size)
    streams = Streams(keep_records=True)
    streams.feed(data)
    header = streams.header
    is_upgrade = have is not None or have_region is not None
    if size is None and budget is None and region is None and not (is_upgrade or by_width):
        return as_bytes(data)
    reduction, area = header.select(size, region)
    _check_held(header, reduction, area)

    stop, finished = _finished(header, reduction), header.finished
    if by_width:
        width = area.width if width is None else check_whole(width, "width", 1)
        quality = DEFAULT_QUALITY if quality is None else check_whole(quality, "quality", 1, 100)
        scale = min(width, area.width) / area.width
        reduction = reduction_for_scale(header, scale, quality)
        stop = prefix_for_scale(header, scale, quality)
        # No size is finished early, so that the viewer does not shorten this cut a second time.
        finished = (stop,) * len(finished)
    elif not is_upgrade and budget is not None and _keeps_all(header, reduction, area):
        _complete_last_chunk(streams, data, header.chunks_start + budget)

    records = streams.records()
    owners, starts, lengths, file_ends = records.T
    stops = _needed_lengths(header, records, reduction, area, stop)
    skips = np.zeros_like(stops)
    if have is not None:
        held = size_reduction(have, "have")
        held_lengths = _needed_lengths(header, records, held, header.whole, _finished(header, held))
        skips = np.minimum(held_lengths, stops)
    if have_region is not None:
        held_area = check_region(have_region, "have_region").clipped(
            header.shape.width, header.shape.height, "have_region"
        )
        held_lengths = _needed_lengths(header, records, reduction, held_area, stop)
        skips = np.maximum(skips, np.minimum(held_lengths, stops))

    kept = np.flatnonzero(stops > skips)
    sources = {int(index): streams.stream(int(index)) for index in np.unique(owners[kept])}
    spans = np.stack([owners, starts + skips, starts + stops], axis=1)[kept].tolist()
    chunks = [Chunk(owner, start, sources[owner][start:end]) for owner, start, end in spans]

    def kept_before(offset: int) -> int:
        return int((np.clip(offset - (file_ends - lengths), skips, stops) - skips).sum())

    return write_part(
        replace(header, reduction=reduction, region=area),
        chunks,
        [kept_before(end) for end in header.ends],
        [kept_before(end) for end in finished],
        budget,
    )


def needed_prefix(
    header_bytes: Bytes,
    size: str | None = None,
    max_bytes: int | None = None,
    region: tuple[int, int, int, int] | None = None,
    have: str | None = None,
    have_region: tuple[int, int, int, int] | None = None,
) -> int:
    """How much of a file `cut` needs, to give the bytes that it gives from the whole file.

    It is the shortest prefix that the header can vouch for. Any longer one gives the same bytes.
    """
    header = Header.parse(header_bytes)
    reduction, area = header.select(size, region)
    _check_held(header, reduction, area)
    length = _finished(header, reduction)
    is_upgrade = have is not None or have_region is not None
    if not is_upgrade and max_bytes is not None and _keeps_all(header, reduction, area):
        return min(header.chunks_start + check_max_bytes(max_bytes), length)
    return length


def _finished(header: Header, reduction: int) -> int:
    return header.finished[max(0, 3 - reduction)]


def _keeps_all(header: Header, reduction: int, region: Region) -> bool:
    return (reduction, region) == header.select(None, None)


def _complete_last_chunk(streams: Streams, data: Bytes, least_length: int) -> None:
    """Pads the chunk in which a prefix ends, so that a cut declares that chunk's true length.

    The padding lies past `least_length`, where the budget drops it.
    """
    prefix, header, records = as_bytes(data), streams.header, streams.records()
    if len(prefix) < least_length or not len(records) or records[-1, 3] != len(prefix):
        return
    start = len(prefix) - int(records[-1, 2])
    framing = prefix[max(header.chunks_start, *records[-2:-1, 3], 0) : start]
    # The chunk's number is the last one before it, and only a number's last byte is below 128.
    first = len(framing[:-1].rstrip(bytes(range(128, 256))))
    number = sum((byte & 127) << 7 * index for index, byte in enumerate(framing[first:]))
    end = min(start + number // header.raw().stream_count, header.finished[-1])
    streams.feed(bytes(max(0, end - len(prefix))))


def _needed_lengths(
    header: Header, records: NDArray[np.int64], reduction: int, region: Region, stop: int
) -> NDArray[np.int64]:
    """How much of each run of bytes a size and region need, from the file's first `stop` bytes."""
    owners, _, lengths, file_ends = records.T
    needed = header.needed_streams(reduction, region)[owners] > 0
    return np.where(needed, np.clip(stop - (file_ends - lengths), 0, lengths), 0)


def _check_held(header: Header, reduction: int, region: Region) -> None:
    if reduction < header.reduction:
        raise OptionError(
            f"size {size_name(reduction)} is larger than this cut, which holds "
            f"{size_name(header.reduction)}; cut the whole file instead"
        )
    held = header.region or header.whole
    if not (
        held.x <= region.x <= held.x + held.width - region.width
        and held.y <= region.y <= held.y + held.height - region.height
    ):
        raise OptionError(
            f"region {tuple(region)} is not inside this cut, which holds {tuple(held)}; "
            "cut the whole file instead"
        )
