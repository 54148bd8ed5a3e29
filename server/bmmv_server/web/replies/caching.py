"""Who may keep a picture, and for how long."""

import time

from bmmv_server.pipeline import Answer
from bmmv_server.settings import Settings
from bmmv_server.web.access import Reader

_YEAR_SECONDS = 365 * 24 * 3600
_DRAFT_SECONDS = 5


def cache_control(answer: Answer, reader: Reader, settings: Settings) -> str:
    audiences = {image.lifetime.audience for image in answer.images}
    if "no-store" in audiences:
        return "no-store"
    ends = [_DRAFT_SECONDS] if answer.is_draft else []
    if reader.expires is not None:
        ends.append(max(0, int(reader.expires - time.time())))
    changes = [each for image in answer.images if (each := image.lifetime.seconds) is not None]
    seconds = min([_YEAR_SECONDS, *ends, *changes])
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
