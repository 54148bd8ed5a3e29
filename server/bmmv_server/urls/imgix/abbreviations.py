"""imgix's names of one or two letters. A cache buster or a tracker may have the same name."""

from bmmv_server.options import UNREAD

_SWITCHES = {"m": "mark", "t": "txt", "b": "blend"}
_ENDINGS = {
    "m": "a:align alph:alpha b:base f:fit h:h p:pad s:scale tile:tile w:w x:x y:y",
    "t": "a:align c:color cl:clip f:font l:line p:pad sh:shad sz:size t:track",
    "b": "a:align alph:alpha c:crop f:fit h:h m:mode p:pad s:size w:w x:x y:y",
}
_NAMES = _SWITCHES | {
    letter + short: f"{_SWITCHES[letter]}-{long}"
    for letter, endings in _ENDINGS.items()
    for short, long in (pair.split(":") for pair in endings.split())
}

ABBREVIATIONS = dict.fromkeys(_NAMES, UNREAD)


def spelt_out(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """`t=1712345` is a version and no text, and `ms=9` means nothing without a watermark."""
    meant = [(name, text) for name, text in pairs if not (name in _SWITCHES and text.isdigit())]
    asked = {_SWITCHES.get(name, name).removesuffix("-color") for name, _ in meant}
    return [
        (_NAMES.get(name, name), text)
        for name, text in meant
        if name not in _NAMES or _SWITCHES[name[0]] in asked
    ]
