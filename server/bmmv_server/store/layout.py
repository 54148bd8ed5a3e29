"""The keys of a store, version 1. Only ids and stamps enter a key, never a user's text."""

import re

from bmmv_server.store.records import ID_PATTERN, STAMP_PATTERN, Ref

VERSION = 1
VERSION_KEY = "bmmv-store.json"
IMAGES = "images"
NEWEST = "index/newest"
PENDING = "index/pending"
INDEX_COMPLETE = "index/complete"
INDEX_PROGRESS = "index/rebuilding"

_UPLOAD = re.compile(rf"{IMAGES}/../../({ID_PATTERN})\.json")
_WITH_REF = re.compile(rf".*/({ID_PATTERN})\.({STAMP_PATTERN})(?:\.[a-z.]+)?")
_NEWEST = re.compile(rf"{NEWEST}({STAMP_PATTERN})\.({ID_PATTERN})")


def upload(image_id: str) -> str:
    return f"{_folder(image_id)}/{image_id}.json"


def original(ref: Ref) -> str:
    return f"{_folder(ref.id)}/{ref}.original"


def file(ref: Ref) -> str:
    return f"{_folder(ref.id)}/{ref}.bmmv"


def result(ref: Ref) -> str:
    return f"{_folder(ref.id)}/{ref}.result.json"


def pending(ref: Ref) -> str:
    return f"{PENDING}/{ref}"


def newest(ref: Ref) -> str:
    """Folders of three days, 17 minutes and 4 seconds, so that a page lists few names."""
    stamp = ref.stamp
    return f"{NEWEST}/{stamp[:5]}/{stamp[5:7]}/{stamp[7:9]}/{stamp[9:]}.{ref.id}"


def id_of_upload(key: str) -> str | None:
    found = _UPLOAD.fullmatch(key)
    return found[1] if found else None


def id_of(key: str) -> str | None:
    return ref.id if (ref := ref_of(key)) else id_of_upload(key)


def ref_of(key: str) -> Ref | None:
    """None for a key that is not ours, such as a file manager leaves behind."""
    if key.startswith(NEWEST):
        found = _NEWEST.fullmatch(NEWEST + key.removeprefix(NEWEST).replace("/", ""))
        return Ref(found[2], found[1]) if found else None
    found = _WITH_REF.fullmatch(key)
    return Ref(found[1], found[2]) if found else None


def _folder(image_id: str) -> str:
    return f"{IMAGES}/{image_id[:2]}/{image_id[2:4]}"
