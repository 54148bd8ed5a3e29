"""Writing HTML, with every value escaped."""

from collections.abc import Mapping
from html import escape

# No option of a URL has one of these names, so both can be given as keywords of one call.
_ATTRIBUTES = {
    "class",
    "crossorigin",
    "decoding",
    "draggable",
    "elementtiming",
    "fetchpriority",
    "hidden",
    "id",
    "itemprop",
    "lang",
    "loading",
    "referrerpolicy",
    "role",
    "slot",
    "style",
    "tabindex",
    "title",
    "usemap",
}
_ATTRIBUTE_PREFIXES = ("aria-", "data-")


class Html(str):
    """Jinja and Django insert this without escaping it again."""

    def __html__(self) -> str:
        return self


def tag(name: str, attributes: Mapping[str, object]) -> str:
    """An opening tag. An attribute that is None or False is left out, and True has no value."""
    written = [
        key if value is True else f'{key}="{escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None and value is not False
    ]
    return f"<{' '.join([name, *written])}>"


def hyphenated(keyword: str) -> str:
    """`fp_x` is fp-x and `class_` is class."""
    name = keyword.rstrip("_").replace("_", "-")
    if not (name.isascii() and name.replace("-", "").isalnum()):
        raise ValueError(f"{keyword!r} is not the name of an option or an attribute")
    return "max_bytes" if name == "max-bytes" else name


def split_keywords(keywords: Mapping[str, object]) -> tuple[dict[str, object], dict[str, object]]:
    """The HTML attributes among a call's keywords, and the URL's options."""
    attributes: dict[str, object] = {}
    options: dict[str, object] = {}
    for keyword, value in keywords.items():
        name = hyphenated(keyword)
        if isinstance(value, bool) and name.startswith((*_ATTRIBUTE_PREFIXES, "draggable")):
            value = str(value).lower()
        if name in _ATTRIBUTES or name.startswith(_ATTRIBUTE_PREFIXES):
            attributes[name] = value
        elif value is not None:
            options[name] = value
    return attributes, options
