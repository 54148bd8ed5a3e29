"""The service's own refusals, beside those of the codec. Each message is safe to show."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from bmmv.errors import Error, LimitError


class BadRequestError(Error):
    """The request breaks the rules of HTTP or of a form."""


class KeyNeededError(Error):
    """The key is missing or wrong."""


class ForeignSiteError(Error):
    """Another site's page asked for what only the owner may have."""


class ForbiddenError(Error):
    """The `authorize` of the application that mounted the server said no."""


class SignatureError(Error):
    """The URL is not signed, or not with the server's key."""


class NotFoundError(Error):
    """There is no such image, original or page."""


class StalledError(Error):
    """An upload stopped arriving."""


class DeletedError(Error):
    """The image was deleted while its upload waited for the encode."""


class UnavailableError(Error):
    """The same request will work later."""


class StoreDownError(UnavailableError):
    """The store cannot be reached. This says nothing about what it holds."""


class StoreFullError(Error):
    """The store has no room."""


class StoreDamagedError(Error):
    """What the store holds is not what was written."""


class SourceError(Error):
    """The source failed. This says nothing about what it holds."""


class SourceTimeoutError(SourceError):
    """The source was too slow."""


class CrashError(Error):
    """A job kept bringing down the process that ran it."""


@contextmanager
def opened_for_reading(path: Path) -> Iterator[BinaryIO]:
    """So that the codec's errors name no path, and call a limit by its setting."""
    try:
        with path.open("rb") as file:
            yield file
    except LimitError as error:
        raise LimitError(str(error).replace("max_pixels", "BMMV_MAX_PIXELS")) from None
