"""The size of a picture on the page, and the sizes in which it is offered."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bmmv_server.html.lookup import ImageInfo, Lookup
from bmmv_server.html.markup import split_keywords
from bmmv_server.html.urls import Urls

WIDTHS = (320, 480, 640, 800, 1080, 1280, 1600, 1920, 2560, 3840)
_MAX_SIDE = 8192
_SRC_WIDTH = 1280
"""For `src`, when the picture has no width of its own."""
_MAX_DENSITY = 2
# These change neither the picture's shape nor its placeholder.
_DELIVERY = {
    "auto",
    "chromasub",
    "cs",
    "dl",
    "expires",
    "fm",
    "lossless",
    "max_bytes",
    "q",
    "score",
}
_RESHAPING = {"border", "or", "orient", "pad", "preset", "rect", "rot", "trim"}
_FITS_CROPPING = ("crop", "min")
_FITS_INSIDE = ("clip", "max")
_NUMBER = r"[0-9]*\.?[0-9]+"


@dataclass(frozen=True)
class Layout:
    urls: Urls
    path: str
    options: Mapping[str, object]
    """For every URL of the picture. They hold no width."""
    attributes: Mapping[str, object]
    """The caller's own, such as `class`."""
    width: int | None
    """On the page, in CSS pixels. None if it was neither given nor found."""
    height: int | None
    ratio: float | None
    """Width over height, if the caller chose the shape."""
    widths: Sequence[int]
    """For `srcset`, rising. Empty for a preset, which has one size."""
    src_width: int | None
    sizes: str | None
    info: ImageInfo | None
    placeholder: str | None
    """A data URI."""

    @property
    def fits_inside(self) -> bool:
        """Whether the picture may leave a part of its box empty."""
        return self.ratio is not None and self.options.get("fit") in _FITS_INSIDE

    @property
    def background(self) -> str:
        """The CSS that shows the placeholder, if there is one."""
        if not self.placeholder:
            return ""
        fit = "contain" if self.fits_inside else "cover"
        return f"background:url({self.placeholder}) center/{fit} no-repeat"

    def style(self, extra: str = "") -> str | None:
        """The caller's own style comes last, and so outranks the rest."""
        styles = [self.fits_inside and "object-fit:contain", extra, self.attributes.get("style")]
        return ";".join(str(style) for style in styles if style) or None

    def url(self, width: int | None, **options: object) -> str:
        """`options` replace the caller's, and None removes one."""
        height = max(_whole(width / self.ratio), 2) if width and self.ratio else None
        return self.urls.url(self.path, {"w": width, "h": height, **self.options, **options})

    def srcset(self, **options: object) -> str | None:
        return ", ".join(f"{self.url(width, **options)} {width}w" for width in self.widths) or None


@dataclass(frozen=True)
class Planner:
    """Lays out the pictures of one server."""

    urls: Urls
    server: Urls
    """As this process reaches it."""
    lookup: Lookup
    allowed_widths: Sequence[int] | None

    def layout(
        self,
        path: str,
        width: int | str | None,
        height: int | str | None,
        sizes: str | None,
        placeholder: bool,
        keywords: Mapping[str, object],
    ) -> Layout:
        attributes, options = split_keywords(keywords)
        if "dpr" in options:
            raise ValueError("leave out dpr: the browser picks a density from srcset")
        w, h = options.pop("w", None), options.pop("h", None)
        width, height = _pixels("width", width or w), _pixels("height", height or h)
        # A preset has its own size and shape, and a server may allow nothing beside it.
        resizable, ratio = "preset" not in options, None
        if resizable:
            ratio = _chosen_ratio(width, height, options.pop("ar", None))
            options.setdefault("fit", "min" if ratio else "max")

        info = self._info(path, options) if placeholder or not (width and height) else None
        largest = _largest_size(info, options, ratio)
        shape = ratio or (largest[0] / largest[1] if largest else None)
        if height and shape:
            width = width or _whole(height * shape)

        widths, src_width = [], None
        if resizable and height and not width:
            options["h"] = height  # With no shape, there are no widths to offer.
        elif resizable:
            widths = self._widths(width, largest[0] if largest else None, shape)
            src_width = next((w for w in widths if w >= (width or _SRC_WIDTH)), widths[-1])
            sizes = sizes or (f"(max-width: {width}px) 100vw, {width}px" if width else "100vw")

        width = width or (largest[0] if largest else None)
        return Layout(
            urls=self.urls,
            path=path,
            options=options,
            attributes=attributes,
            width=width,
            height=height or (_whole(width / shape) if width and shape else None),
            ratio=ratio,
            widths=widths,
            src_width=src_width,
            sizes=sizes if widths else None,
            info=info,
            placeholder=_placeholder(info, options) if placeholder and largest else None,
        )

    def _info(self, path: str, options: Mapping[str, object]) -> ImageInfo | None:
        if not self.server.origin:
            return None
        edits = {name: value for name, value in options.items() if name not in {*_DELIVERY, "fit"}}
        return self.lookup.info(self.server.url(path, {**edits, "fm": "json"}))

    def _widths(self, width: int | None, widest: int | None, ratio: float | None) -> list[int]:
        """Up to twice the width on the page, but not past the image's own."""
        most = min(
            width * _MAX_DENSITY if width else max(self.allowed_widths or WIDTHS),
            widest or _MAX_SIDE,
            _whole(_MAX_SIDE * min(ratio or 1, 1)),
        )
        if self.allowed_widths:
            steps = sorted(set(self.allowed_widths))
            return steps[: sum(step < most for step in steps) + 1]
        own = {most, min(width or most, most)}
        # A step that is close to one of those would only split the cache.
        steps = [s for s in WIDTHS if s < most and all(abs(s - w) > w / 10 for w in own)]
        # In a URL, w=1 is the whole width.
        return sorted({max(step, 2) for step in (*own, *steps)})


def _largest_size(
    info: ImageInfo | None, options: Mapping[str, object], ratio: float | None
) -> tuple[int, int] | None:
    """The largest picture of this shape that needs no enlarging."""
    if info is None or (info.output is None and _RESHAPING & options.keys()):
        return None
    width, height = info.output or (info.width, info.height)
    if ratio is None:
        return width, height
    width = (min if options["fit"] in _FITS_CROPPING else max)(width, _whole(height * ratio))
    return width, _whole(width / ratio)


def _placeholder(info: ImageInfo | None, options: Mapping[str, object]) -> str | None:
    """None where it would show through transparent parts or padding for good."""
    if info is None or info.has_alpha or options.get("fit") in ("fill", "fillmax"):
        return None
    return info.placeholder


def _chosen_ratio(width: int | None, height: int | None, ar: object) -> float | None:
    if width and height:
        return width / height
    if ar is None:
        return None
    found = re.fullmatch(f"({_NUMBER})(?::({_NUMBER}))?", str(ar))
    if not found or not float(found[1]) or not float(found[2] or 1):
        raise ValueError(f"ar must be width:height, such as 16:9, not {ar!r}")
    return float(found[1]) / float(found[2] or 1)


def _pixels(name: str, value: object) -> int | None:
    """Templates give numbers as text, and a missing variable as empty text."""
    if value is None or value == "":
        return None
    if not re.fullmatch(_NUMBER, str(value)) or float(str(value)) < 1:
        raise ValueError(f"{name} must be a number of pixels, not {value!r}")
    return _whole(float(str(value)))


def _whole(pixels: float) -> int:
    return max(int(pixels + 0.5), 1)
