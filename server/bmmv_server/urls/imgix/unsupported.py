"""What imgix does to a picture and bmmv cannot. To ignore these would show a wrong picture.

Options that only adjust one of them, such as `mark-w`, do nothing alone and are not listed.
"""

from bmmv.errors import OptionError
from bmmv_server.options import Option

_EFFECTS = {
    *("mark", "txt", "blend", "blend-color", "blend-clr", "blendcolor", "blendclr"),
    *("mask", "border", "pad", "pad-top", "pad-bottom", "pad-left", "pad-right", "trim", "rot"),
    *("bri", "con", "exp", "gam", "high", "hue", "invert", "inv", "sat", "shad", "usm", "vib"),
    *("duotone", "htn", "monochrome", "mono", "px", "sepia", "nr", "nrs", "colorquant"),
    *("bg-remove", "background-remove", "bg-replace", "background-replace", "transparency"),
    *("face-blur", "face-pixel", "face-pixelate", "lp-blur", "license-plate-blur", "faces"),
    *("object-removal-rect", "upscale", "fp-debug", "palette", "fps", "interval", "loop"),
    *("reverse", "skip", "page"),
}
_SHORT_NAMES = {"m", "t", "b"}
"""Of mark, txt and blend. With digits alone, as in `?t=1712345`, they are taken for a version."""
_CROP_BOUNDS = {f"{end}-{side}" for end in ("min", "max") for side in ("w", "h", "width", "height")}
_SWITCHED_OFF = ("", "0", "0.0", "false")
_DEFAULTS = {"page": "1", "nr": "20", "nrs": "20"}


_VALUES = {
    "fit": ("clamp", "facearea"),
    "fm": ("jp2", "jxr", "mp4", "webm"),
    "auto": ("enhance", "redeye", "true"),
    "cs": ("adobergb1998",),
}

UNSUPPORTED = dict.fromkeys(
    (*_EFFECTS, *_SHORT_NAMES, "fill", *_CROP_BOUNDS), Option(lambda text, _: text, "")
)
"""The parser must know these names, or it would drop them as it does a tracker's."""


def sifted(pairs: list[tuple[str, str]]) -> tuple[list[tuple[str, str]], tuple[str, ...]]:
    """The canonical pairs that bmmv supports, and a name for each thing that it does not."""
    kept, lacking, fit = [], [], dict(pairs).get("fit", "").lower()
    for name, text in pairs:
        if name in _VALUES:
            parts = text.split(",")
            lacking += [
                f"{name}={value}" for value in _VALUES[name] if value in map(str.lower, parts)
            ]
            kept.append(
                (name, ",".join(each for each in parts if each.lower() not in _VALUES[name]))
            )
        elif _is_lacking(name, text, fit):
            lacking.append(name)
        else:
            kept.append((name, text))
    return kept, tuple(lacking)


def refusal(option: str) -> OptionError:
    return OptionError(
        f"imgix's option {option!r} is not supported, and would change the picture; leave it out"
    )


def _is_lacking(name: str, text: str, fit: str) -> bool:
    if name == "frame":
        return text != "1"
    if text.lower() in _SWITCHED_OFF or text == _DEFAULTS.get(name):
        return False
    if name == "fill":
        return text != "solid" and fit in ("fill", "fillmax")
    if name in _CROP_BOUNDS:
        return fit == "crop"
    return name in _EFFECTS or (name in _SHORT_NAMES and not text.isdigit())
