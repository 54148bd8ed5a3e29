"""What imgix does to a picture and bmmv cannot. To ignore these would show a wrong picture.

Options that only adjust one of them, such as `fill-gen-seed`, do nothing alone and are not listed.
"""

from bmmv.errors import OptionError
from bmmv_server.options import UNREAD

_EFFECTS = {
    *("vib", "htn", "nr", "nrs", "colorquant", "transparency", "border-stroke-size", "fp-debug"),
    *("bg-remove", "background-remove", "bg-replace", "background-replace", "upscale"),
    *("face-blur", "face-pixel", "face-pixelate", "lp-blur", "license-plate-blur", "faces"),
    *("object-removal-rect", "fps", "interval", "loop", "reverse", "skip"),
}
_DEFAULTS = {"nr": "20", "nrs": "20"}
_VALUES = {
    "fm": ("jp2", "jxr", "mp4", "webm", "spritesheet", "pdf"),
    "auto": ("redeye", "true"),
    "cs": ("adobergb1998",),
    "fill": ("gen", "generative", "gradient"),
    "pdf-annotation": ("false", "0"),
}
_SWITCHED_OFF = ("", "0", "0.0", "false")
_MAY_BE_SWITCHED_OFF = _EFFECTS | {
    *("mark", "blend", "blend-color", "mask", "border", "trim", "monochrome", "duotone"),
    *("palette", "fill", "page"),
}

UNSUPPORTED = dict.fromkeys(sorted({*_EFFECTS, "pdf-annotation"}), UNREAD)


def sifted(pairs: list[tuple[str, str]]) -> tuple[list[tuple[str, str]], tuple[str, ...]]:
    """The canonical pairs that bmmv supports, and a name for each thing that it does not."""
    kept, lacking, given = [], [], dict(pairs)
    for name, text in pairs:
        plain = text.lower()
        if _does_nothing(name, plain, given):
            continue
        if name in _EFFECTS or (name == "frame" and "-" in text[1:]):
            lacking.append(name)
        elif missing := [each for each in _VALUES.get(name, ()) if each in plain.split(",")]:
            lacking += [f"{name}={each}" for each in missing]
            kept.append((name, ",".join(each for each in plain.split(",") if each not in missing)))
        else:
            kept.append((name, text))
    return kept, tuple(lacking)


def refusal(option: str) -> OptionError:
    return OptionError(
        f"imgix's option {option!r} is not supported, and would change the picture; leave it out"
    )


def _does_nothing(name: str, text: str, given: dict[str, str]) -> bool:
    if name in ("prefix", "colors"):
        return "palette" not in given
    if name == "fill" and "fill" not in given.get("fit", "").lower():
        return True
    return name in _MAY_BE_SWITCHED_OFF and text in (*_SWITCHED_OFF, _DEFAULTS.get(name))
