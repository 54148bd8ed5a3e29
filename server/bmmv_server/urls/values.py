"""Values that only an address takes, read as people type them."""

import re
import unicodedata
from typing import Literal

from bmmv import spelling
from bmmv.errors import OptionError
from bmmv_server.store.records import ID_PATTERN, STAMP_PATTERN, Ref

_DECIMAL = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,20})?|\.[0-9]{1,20}")


def parse_number(text: str, name: str, most: int) -> float:
    """A number above zero, which may have a fraction."""
    tidy = _tidy(text)
    # In much of the world 1.200 is twelve hundred.
    if most >= 1000 and re.fullmatch(r"[1-9]\.[0-9]{3}", tidy):
        raise OptionError(f"{name}={tidy} has two meanings; write {tidy.replace('.', '')}")
    try:
        number = float(tidy) if _DECIMAL.fullmatch(tidy) else spelling.parse_int(text, name)
    except OptionError:
        number = 0
    if not 0 < number <= most:
        raise OptionError(f"{name} must be a number above 0 and at most {most}, not {text!r}")
    return number


def parse_focus(text: str, name: str) -> tuple[float, float] | Literal["auto"]:
    if _tidy(text) == "auto":
        return "auto"
    x, _, y = (part.strip() for part in _tidy(text).partition(","))
    if not all(_DECIMAL.fullmatch(part) and float(part) <= 1 for part in (x, y)):
        raise OptionError(
            f"{name} must be auto, or a point from 0,0 (top left) to 1,1, such as 0.3,0.6, "
            f"not {text!r}"
        )
    return float(x), float(y)


def parse_cursor(text: str, name: str) -> Ref:
    found = re.fullmatch(rf"({ID_PATTERN})\.({STAMP_PATTERN})", text)
    if not found:
        raise OptionError(f"{name} must be the `next` of an earlier page, not {text!r}")
    return Ref(*found.groups())


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip()
