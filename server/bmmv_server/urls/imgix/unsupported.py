"""What imgix does to a picture and bmmv cannot. To ignore these would show a wrong picture.

Options that only adjust one of them, such as `mark-w`, do nothing alone and are not listed.
"""

from collections.abc import Mapping
from typing import Any

from bmmv_server.options import Option, unsupported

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


def _refuse(text: str, name: str) -> None:
    if not (text.lower() in _SWITCHED_OFF or text == _DEFAULTS.get(name)) and not (
        name in _SHORT_NAMES and text.isdigit()
    ):
        raise unsupported(name)


UNSUPPORTED = dict.fromkeys(_EFFECTS | _SHORT_NAMES, Option(_refuse, "")) | dict.fromkeys(
    ("fill", *_CROP_BOUNDS), Option(lambda text, _: "" if text in _SWITCHED_OFF else text, "")
)


def check_for_fit(values: Mapping[str, Any]) -> None:
    for name in _CROP_BOUNDS:
        if values.get(name.replace("-", "_")) and values.get("fit") == "crop":
            raise unsupported(name)
    if (values.get("fill") or "solid") != "solid" and values.get("fit") in ("fill", "fillmax"):
        raise unsupported(f"fill={values['fill']}")
