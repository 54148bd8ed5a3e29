"""What imgix does to a picture and bmmv cannot. To ignore these would show a wrong picture.

Options that only adjust one of them, such as `mark-w`, do nothing alone and are not listed.
"""

from collections.abc import Mapping

from bmmv.errors import OptionError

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


def check_supported(texts: Mapping[str, str], fit: str | None) -> None:
    for name, text in texts.items():
        if text.lower() in _SWITCHED_OFF or text == _DEFAULTS.get(name):
            continue
        if name in _EFFECTS or (name in _SHORT_NAMES and not text.isdigit()):
            raise lacking(name)
        if name in _CROP_BOUNDS and fit == "crop":
            raise lacking(name)
        if name == "fill" and text != "solid" and fit in ("fill", "fillmax"):
            raise lacking(f"fill={text}")


def lacking(option: str) -> OptionError:
    return OptionError(
        f"imgix's option {option!r} is not supported, and would change the picture; leave it out"
    )
