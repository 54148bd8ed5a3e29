"""`preset=NAME`: options that the operator has named."""

from collections.abc import Mapping

from bmmv.errors import OptionError
from bmmv_server.urls.imgix.options import IMGIX, parse_options
from bmmv_server.urls.parser import Pairs, pairs_of

_NOT_IN_A_PRESET = ("preset", "s", "expires")


class Presets:
    def __init__(self, queries: Mapping[str, str]) -> None:
        self._by_name = {name: _checked(name, query) for name, query in queries.items()}

    def named_in(self, pairs: Pairs) -> list[tuple[str, str]]:
        """Its options, or none. A server with no presets takes `preset` for a cache buster."""
        name = dict(pairs).get("preset")
        if not (name and self._by_name):
            return []
        if name not in self._by_name:
            names = ", ".join(self._by_name)
            raise OptionError(f"there is no preset {name!r}; the presets are {names}")
        return self._by_name[name]


def _checked(name: str, query: str) -> list[tuple[str, str]]:
    """Stricter than a URL, in which an unknown name may be a tracker's."""
    try:
        pairs = pairs_of(query.removeprefix("?").encode())
        for option, text in pairs:
            if option in _NOT_IN_A_PRESET or not IMGIX.canonical([(option, text)]):
                raise OptionError(f"{option}={text} is no option of a picture")
        parse_options(pairs)
    except OptionError as error:
        raise OptionError(f"presets.{name}: {error}") from None
    return pairs
