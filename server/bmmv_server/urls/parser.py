"""The one parser of queries. Each route gives it a table of options."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from difflib import SequenceMatcher
from typing import Any, Literal
from urllib.parse import unquote_plus

from bmmv.errors import OptionError
from bmmv.spelling import check_names
from bmmv_server.options import Option
from bmmv_server.signing import from_base64

Pairs = Iterable[tuple[str, str]]

MAX_QUERY_BYTES = 4096
_SIGNATURE_NAMES = ("s", "expires", "expires64")
_NEAR, _NEAR_WITH_ITS_VALUE = 0.8, 0.75
"""How alike a name is to an option that it misspells: `widht=a` and `sise=1/4`, not `site=a`."""
_STRAYS_COMPARED = 8
"""Looking for a misspelling is slow, so it is done for only this many names of a query."""


def query_too_long() -> OptionError:
    return OptionError(f"the query is longer than {MAX_QUERY_BYTES} bytes; shorten it")


def pairs_of(query: bytes) -> list[tuple[str, str]]:
    if len(query) > MAX_QUERY_BYTES:
        raise query_too_long()
    parts = (part.partition("=") for part in query.decode(errors="replace").split("&") if part)
    return [(_unescaped(name), _unescaped(text)) for name, _, text in parts]


def _unescaped(text: str) -> str:
    return unquote_plus(text) if "%" in text or "+" in text else text


class Parser:
    """`strict` refuses an unknown name, and `lenient` only one that looks like a misspelling.

    Under `imgix`, a name may end in 64 and may be repeated, and an empty value counts as none.
    """

    def __init__(
        self, options: Mapping[str, Option], rules: Literal["strict", "lenient", "imgix"] = "strict"
    ) -> None:
        self.options, self._rules = options, rules
        self._listed = {name: option for name, option in options.items() if option.description}
        self._names = {each: name for name in options for each in (name, *options[name].aliases)}

    def canonical(self, pairs: Pairs) -> list[tuple[str, str]]:
        """Each option under its own name and in plain text, without the names that are none."""
        known, strays = [], dict[str, str]()
        for given, text in pairs:
            if given in self._names:
                known.append((self._names[given], text))
            elif self._rules == "imgix" and given.endswith("64") and given[:-2] in self._names:
                known.append((self._names[given[:-2]], from_base64(given, text)))
            elif len(strays) < _STRAYS_COMPARED and given not in _SIGNATURE_NAMES:
                strays[given] = text
        check_names((name for name in strays if self._is_meant(name, strays[name])), self._listed)
        if self._rules != "imgix":
            return known
        auto = ",".join(text for name, text in known if name == "auto")
        return [pair for pair in (dict(known) | {"auto": auto}).items() if pair[1] or "dl" in pair]

    def parse(self, pairs: Pairs) -> dict[str, Any]:
        """The values that were given, by the names of their fields."""
        found: dict[str, Any] = {}
        for name, text in self.canonical(pairs):
            value = self.options[name].parse(text, name)
            if found.setdefault(name.replace("-", "_"), value) != value:
                raise OptionError(f"{name} is given twice, with different values; give it once")
        return found

    def parameters(self) -> list[dict[str, Any]]:
        """As OpenAPI describes them."""
        return [
            {"name": name, "in": "query", "description": each.description, "schema": each.schema}
            | ({"x-group": each.group} if each.group else {})
            | ({"x-needs": each.needs} if each.needs else {})
            for name, each in self._listed.items()
        ]

    def _is_meant(self, name: str, text: str) -> bool:
        """Whether this is a near miss of an option, and not a cache buster or a tracker."""
        if self._rules != "lenient":
            # A budget that was ignored for its spelling would go unnoticed.
            return self._rules == "strict" or bool(re.fullmatch("(?i)max.?bytes?", name))
        letters = re.sub(r"[\W_]|^amp;", "", name[:64].casefold())
        for known, option in self.options.items():
            matcher = SequenceMatcher(None, letters, known.replace("_", ""))
            if matcher.quick_ratio() < _NEAR_WITH_ITS_VALUE:
                continue
            if matcher.quick_ratio() == 1 or matcher.ratio() >= _NEAR:
                return True
            with suppress(OptionError):
                option.parse(text, known)
                if matcher.ratio() >= _NEAR_WITH_ITS_VALUE:
                    return True
        return False
