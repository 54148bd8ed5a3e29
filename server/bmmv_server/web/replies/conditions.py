"""Ranges and conditional requests (RFC 9110): which bytes of a body to send."""

import re

Headers = dict[bytes, bytes]

_RANGE = re.compile(rb"bytes=\s*([0-9]{0,30})\s*-\s*([0-9]{0,30})", re.IGNORECASE)


def select(
    request: Headers, etag: bytes, length: int, head_only: bool = False
) -> tuple[int, int, int]:
    """The status, and the start and end of the bytes to send."""
    if (tags := request.get(b"if-match")) and tags != b"*" and etag not in _split(tags):
        return 412, 0, 0
    # The quotes are part of a tag, so this finds it in a list, weak or strong.
    if (tags := request.get(b"if-none-match")) and (tags == b"*" or etag in tags):
        return 304, 0, 0
    wanted = request.get(b"range")
    if wanted is None or head_only or request.get(b"if-range", etag) != etag:
        return 200, 0, length
    found = _RANGE.fullmatch(wanted)
    if not found:
        # Several ranges, or another unit, may be answered with the whole.
        ignored = b"," in wanted or not wanted.lower().startswith(b"bytes=")
        return (200, 0, length) if ignored else (416, 0, 0)
    first, last = found.groups()
    if first:
        start, end = int(first), min(int(last) + 1, length) if last else length
    else:
        start, end = max(0, length - int(last or 0)), length
    return (206, start, end) if start < end else (416, 0, 0)


def _split(tags: bytes) -> list[bytes]:
    return [tag.strip() for tag in tags.split(b",")]
