"""Smaller files that are selections of a file's bytes."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bmmv.container import Chunk, write_part
from bmmv.errors import OptionError
from bmmv.header import Bytes, Header, as_bytes
from bmmv.options import check_max_bytes
from bmmv.sizes import Region, size_name, size_reduction
from bmmv.streams import Streams


def cut(
    data: Bytes,
    size: str | None = None,
    max_bytes: int | None = None,
    region: tuple[int, int, int, int] | None = None,
    have: str | None = None,
) -> bytes:
    """A `.bmmv` file of what `size` and `region` need, in at most `max_bytes`.

    With `have`, only what a holder of that size's cut lacks, to be appended to that cut.
    """
    budget = None if max_bytes is None else check_max_bytes(max_bytes)
    streams = Streams(keep_records=True)
    streams.feed(data)
    header = streams.header
    if size is None and budget is None and region is None and have is None:
        return as_bytes(data)
    reduction, area = header.select(size, region)
    _check_held(header, reduction, area)

    records = streams.records()
    owners, starts, lengths, file_ends = records.T
    stops = _needed_lengths(header, records, reduction, area)
    skips = np.zeros_like(stops)
    if have is not None:
        held = _needed_lengths(header, records, size_reduction(have, "have"), header.whole)
        skips = np.minimum(held, stops)

    kept = np.flatnonzero(stops > skips)
    sources = {int(index): streams.stream(int(index)) for index in np.unique(owners[kept])}
    spans = np.stack([owners, starts + skips, starts + stops], axis=1)[kept].tolist()
    chunks = [Chunk(owner, start, sources[owner][start:stop]) for owner, start, stop in spans]

    def kept_before(offset: int) -> int:
        return int((np.clip(offset - (file_ends - lengths), skips, stops) - skips).sum())

    return write_part(
        replace(header, reduction=reduction, region=area),
        chunks,
        [kept_before(end) for end in header.ends],
        [kept_before(end) for end in header.finished],
        budget,
    )


def _needed_lengths(
    header: Header, records: NDArray[np.int64], reduction: int, region: Region
) -> NDArray[np.int64]:
    """How much of each run of bytes belongs in the cut for a size and region."""
    owners, _, lengths, file_ends = records.T
    before_finished = header.finished[max(0, 3 - reduction)] - (file_ends - lengths)
    needed = header.needed_streams(reduction, region)[owners] > 0
    return np.where(needed, np.clip(before_finished, 0, lengths), 0)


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
