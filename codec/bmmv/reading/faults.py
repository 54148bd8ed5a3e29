"""Turning the many ways in which image libraries fail into the codec's own refusals."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from PIL import Image

from bmmv.errors import DamagedError, Error, LimitError

_reading = ContextVar("reading", default=False)

# These log remarks on sound files. They stay audible for the host program's own calls.
for _library in ("imagecodecs", "tifffile"):
    logging.getLogger(_library).addFilter(lambda _: not _reading.get())


class MissingFileError(Error, FileNotFoundError):
    """There is no file at the path."""


def cut_short(name: str) -> DamagedError:
    return DamagedError(f"the {name} file is cut short (truncated); copy or download it again")


@contextmanager
def library_faults(name: str) -> Iterator[None]:
    """Parsers meet bad bytes with every kind of exception, so any kind means a damaged file."""
    token = _reading.set(True)
    try:
        yield
    except (Error, MemoryError):
        raise
    except Image.DecompressionBombError as error:
        raise LimitError(f"the {name} file is past Pillow's limit: {error}") from error
    except Exception as error:
        reason = " ".join(str(error).split())[:160] or type(error).__name__
        raise DamagedError(f"the {name} file is damaged or cut short ({reason})") from error
    finally:
        _reading.reset(token)
