"""What the commands say. All but their results goes to standard error."""

import sys
import unicodedata

from bmmv.errors import Error


class FatalError(Error):
    """A fault that every other file of a batch would meet too."""


FAULTS = (Error, OSError, MemoryError)
"""What a user can cause, and so gets one line about, not a traceback."""


def printable(text: object) -> str:
    """A file's name must not break a line or steer the terminal."""
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in ("Cc", "Cs") else letter
        for letter in str(text)
    )


def say(line: str) -> None:
    print(printable(line), file=sys.stderr)


def describe(error: BaseException, subject: object = None) -> str:
    """The cause, after the file that it concerns."""
    cause = str(error)
    if isinstance(error, OSError) and error.strerror:
        subject, cause = error.filename or subject, error.strerror
    elif isinstance(error, MemoryError):
        cause = "there is not enough memory for this image"
    return cause if subject is None else f"{subject}: {cause}"
