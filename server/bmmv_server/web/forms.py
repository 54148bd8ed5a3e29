"""The file in a multipart form, taken out as the bytes arrive."""

from collections.abc import Callable
from email.message import Message
from email.utils import collapse_rfc2231_value

from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError

from bmmv.errors import OptionError
from bmmv_server.errors import BadRequestError

_FIELD = "file"
_BROWSER_ESCAPES = {"%22": '"', "%0D": "\r", "%0A": "\n"}


def header_parameter(header: str, name: str) -> str | None:
    """A parameter of Content-Type or Content-Disposition. The `name*` form wins."""
    message = Message()
    message["header"] = header
    try:
        values = [value for key, value in message.get_params([], "header") if key == name]
        return collapse_rfc2231_value(values[-1]) if values else None
    except (ValueError, TypeError, LookupError):
        raise BadRequestError(f"this header cannot be read: {header!r}") from None


class FormReader:
    def __init__(self, content_type: str, write: Callable[[bytes], None]) -> None:
        self.filename: str | None = None
        self._header = bytearray()
        self._disposition = ""
        self._files = 0
        self._ended = False
        boundary = header_parameter(content_type, "boundary")
        if not boundary:
            raise BadRequestError("the form's Content-Type has no boundary; let the client set it")
        try:
            self._parser = MultipartParser(
                boundary.encode("latin-1", "replace"),
                {
                    "on_header_field": self._add_to_header,
                    "on_header_value": self._add_to_header,
                    "on_header_end": self._end_header,
                    "on_headers_finished": self._begin_part,
                    "on_part_data": lambda data, start, end: write(data[start:end]),
                    "on_end": self._end,
                },
            )
        except FormParserError as error:
            raise BadRequestError(f"the form cannot be read: {error}") from None

    def feed(self, data: bytes) -> None:
        try:
            self._parser.write(data)
        except FormParserError as error:
            raise BadRequestError(f"the form cannot be read: {error}") from None

    def finish(self) -> None:
        if not self._ended:
            raise BadRequestError("the form ends before its last boundary; send it again")
        if not self._files:
            raise OptionError(f"the form has no field {_FIELD!r}; try curl -F file=@photo.jpg")

    def _add_to_header(self, data: bytes, start: int, end: int) -> None:
        self._header += data[start:end]

    def _end_header(self) -> None:
        if self._header.lower().startswith(b"content-disposition"):
            self._disposition = self._header.decode(errors="replace")
        self._header.clear()

    def _begin_part(self) -> None:
        disposition, self._disposition = self._disposition, ""
        field = header_parameter(disposition, "name")
        if field != _FIELD:
            raise OptionError(
                f"the form's only field is {_FIELD!r}, not {field!r}; "
                "options go in the query, as in /images?quality=90"
            )
        self._files += 1
        if self._files > 1:
            raise OptionError("the form holds several files; send one in each request")
        self.filename = header_parameter(disposition, "filename") or ""
        for escape, character in _BROWSER_ESCAPES.items():
            self.filename = self.filename.replace(escape, character)

    def _end(self) -> None:
        self._ended = True
