"""The signature of a URL. It imports no codec, so that a site can sign without loading one."""

import hashlib
import time
from datetime import datetime, timedelta


def signature(key: str, path: bytes, query: bytes) -> str:
    """As imgix computes it, over the path and query exactly as they are sent."""
    return hashlib.md5(key.encode() + path + (b"?" + query if query else b"")).hexdigest()


def unix_time(expires: float | datetime | timedelta) -> int:
    if isinstance(expires, timedelta):
        return int(time.time() + expires.total_seconds())
    return int(expires.timestamp() if isinstance(expires, datetime) else expires)
