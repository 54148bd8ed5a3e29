"""Turning the many ways in which image libraries fail into the codec's own refusals."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from PIL import Image

from bmmv.errors import DamagedError, Error, LimitError, UnsupportedError

_reading = ContextVar("reading", default=False)
# How libjpeg, libavif, libheif, tifffile and Pillow say that they lack something. libjpeg also
# calls stray bytes an "unsupported marker".
_LACKING = re.compile(
    "(?i)not (yet )?(implemented|supported)|unsupported (?!marker)|no decoding plugin|no codec"
    "|is not a known"
)

# These log remarks on sound files. They stay audible for the host program's own calls.
for _library in ("imagecodecs", "tifffile"):
    logging.getLogger(_library).addFilter(lambda _: not _reading.get())


class MissingFileError(Error, FileNotFoundError):
    """There is no file at the path."""


def cut_short(name: str) -> DamagedError:
    return DamagedError(f"the {name} file is cut short (truncated); copy or download it again")


def unsupported(name: str, what: str) -> UnsupportedError:
    """For a file that may well be sound. `what` continues "the file uses"."""
    return UnsupportedError(
        f"the {name} file uses {what}, which is unsupported; save it again as a PNG or a JPEG"
    )


@contextmanager
def library_faults(name: str) -> Iterator[None]:
    """Parsers meet bad bytes with every kind of exception, so most kinds mean a damaged file.

    A library's words are for its programmers. They are kept only as the refusal's `__cause__`.
    """
    token = _reading.set(True)
    try:
        yield
    except (Error, MemoryError):
        raise
    except Image.DecompressionBombError as error:
        raise LimitError(
            f"the {name} file has more pixels than this program's Image.MAX_IMAGE_PIXELS allows"
        ) from error
    except Exception as error:
        if isinstance(error, NotImplementedError) or _LACKING.search(str(error)):
            raise unsupported(name, "a rare feature of its format") from error
        raise DamagedError(
            f"the {name} file is damaged or cut short; copy or download it again"
        ) from error
    finally:
        _reading.reset(token)
