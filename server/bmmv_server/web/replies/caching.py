"""Who may keep a picture, for how long, and by which names a CDN can purge it."""

import time
from itertools import accumulate
from urllib.parse import quote

from bmmv_server.pipeline import Answer
from bmmv_server.providers.places.place import canonical
from bmmv_server.setting_types import YEAR_SECONDS
from bmmv_server.settings import Settings
from bmmv_server.store.records import sha256
from bmmv_server.web.access import Reader

_DRAFT_SECONDS = 5
_TAGGED_FOLDERS = 3
_TAG_CHARACTERS = 200


def cache_control(answer: Answer, reader: Reader, settings: Settings) -> str:
    audiences = {image.lifetime.audience for image in answer.images}
    if "no-store" in audiences:
        return "no-store"
    if reader.exempt:
        return "private, no-cache"
    ends = [_DRAFT_SECONDS] if answer.is_draft else []
    if reader.expires is not None:
        ends.append(max(0, int(reader.expires - time.time())))
    changes = [each for image in answer.images if (each := image.lifetime.seconds) is not None]
    seconds = min([YEAR_SECONDS, *ends, *changes])
    shared = min(seconds, settings.shared_cache_seconds)
    if reader.personal or "private" in audiences:
        return f"private, max-age={shared}"
    if not (ends or changes):
        return f"public, max-age={seconds}, s-maxage={shared}, immutable"
    if changes and settings.max_age is not None:
        return f"public, max-age={seconds}" + (
            "" if ends else f", stale-while-revalidate={seconds}"
        )
    return f"public, max-age={seconds}" + (f", s-maxage={shared}" if shared < seconds else "")


def cache_tags(answer: Answer) -> dict[str, str]:
    """The path of each image, and its first folders."""
    tags: list[str] = []
    for path in (canonical(image.path) for image in answer.images):
        folders = accumulate(f"{name}/" for name in path.split("/")[:-1][:_TAGGED_FOLDERS])
        tags += map(_tag, (path, *folders))
    once_each = dict.fromkeys(tags)
    return {"surrogate-key": " ".join(once_each), "cache-tag": ",".join(once_each)}


def _tag(path: str) -> str:
    escaped = quote(path)
    return escaped if len(escaped) <= _TAG_CHARACTERS else sha256(path.encode())[:32]
