"""The errors that the codec raises."""


class Error(Exception):
    """The base class of all the others."""


class OptionError(Error, ValueError):
    """An option is unknown, malformed, out of range or in conflict with another."""


class BudgetError(OptionError):
    """No picture fits in `max_bytes`."""

    def __init__(self, max_bytes: int, least: int) -> None:
        super().__init__(max_bytes, least)
        self.max_bytes = max_bytes
        self.least = least

    def __str__(self) -> str:
        return f"no picture fits in max_bytes={self.max_bytes}; the least that does is {self.least}"


class TruncatedError(Error):
    """The bytes end inside the header. More of the same file will mend that."""


class DamagedError(Error):
    """The bytes are of a known format but break its rules."""


class UnsupportedError(Error):
    """The bytes are no image, or are of a format or version that this release cannot read."""


class LimitError(Error):
    """The input is past a stated limit."""
