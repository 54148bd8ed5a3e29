"""`<bmmv-img>`, and what it needs in `<head>`. static/react-server.js writes the same for React."""

from dataclasses import replace

from bmmv_server.html import img
from bmmv_server.html.layout import Layout
from bmmv_server.html.markup import Html, tag

_PRELOADED_PART = "1-2"
"""Enough to make a picture clear. The element asks for the rest when its script has run."""
_PHONE_WIDTH = 440
_PHONE_PIXELS = 1170
"""Across the screen of a common phone: 390 CSS pixels, at a density of 3."""


def head(static: str, nonce: str | None) -> Html:
    # An async script would otherwise wait behind the pictures' preloads.
    script = {"type": "module", "async": True, "fetchpriority": "high", "nonce": nonce}
    return Html(
        tag("script", {**script, "src": f"{static}/bmmv-img.js"})
        + "</script>"
        + _preload(f"{static}/bmmv.wasm")
    )


def element(layout: Layout, alt: str, priority: bool, sizes: str | None) -> Html:
    """`sizes` is the caller's. Without it the element measures its box."""
    info = layout.info
    if info and (info.animated or info.media_type == "image/svg+xml"):
        return img.img(layout, alt, priority)  # A .bmmv file holds one frame of pixels.
    if priority and layout.placeholder and info and info.sketch:
        layout = replace(layout, placeholder=info.sketch)
    attributes = {
        "src": _url(layout, layout.src_width),
        "srcset": layout.srcset(fm="bmmv", auto=None),
        "sizes": layout.sizes and (sizes or "auto"),
        "alt": alt,
        "width": layout.width,
        "height": layout.height,
        "placeholder": layout.placeholder,
        **({"fetchpriority": "high"} if priority else {"loading": "lazy"}),
        **layout.attributes,
        "style": layout.style(),
    }
    # Only the browser can work out the caller's `sizes`, so no preload could name the right width.
    preloads = _preloads(layout) if priority and not sizes else ""
    children = f"{_box_holder(layout)}{preloads}<noscript>{_fallback(layout, alt)}</noscript>"
    return Html(f"{tag('bmmv-img', attributes)}{children}</bmmv-img>")


def _url(layout: Layout, width: int | None) -> str:
    return layout.url(width, fm="bmmv", auto=None)


def _box_holder(layout: Layout) -> str:
    """A shadow root that stands until the script has run. The page's own rules outrank it."""
    width, height = layout.width, layout.height
    if not (width and height):
        return ""
    return (
        '<template shadowrootmode="open"><style>'
        ":host{display:inline-block;width:fit-content;height:fit-content;min-height:0;"
        f"overflow:clip;aspect-ratio:{width}/{height}}}:host([hidden]){{display:none}}"
        f"slot{{display:block;height:100%;contain:size;{layout.background}}}"
        "svg{display:block;width:inherit;height:inherit;max-width:inherit;max-height:inherit}"
        f'</style><slot></slot><svg width="{width}" height="{height}"></svg></template>'
    )


def _preloads(layout: Layout) -> str:
    """For the candidates that the commonest screens take, if the box is as wide as it says."""
    crossorigin = layout.attributes.get("crossorigin") or True

    def link(width: int | None, media: str | None) -> str:
        return _preload(f"{_url(layout, width)}&part={_PRELOADED_PART}", media, crossorigin)

    width = layout.width
    if not (layout.widths and width):
        return "" if layout.widths else link(None, None)
    screens = {
        f"(min-width:{width}px) and (max-resolution:1x)": width,
        f"(min-width:{width}px) and (min-resolution:2x)": 2 * width,
    }
    if width > _PHONE_WIDTH:
        screens[f"(max-width:{_PHONE_WIDTH}px) and (min-resolution:2.5x)"] = _PHONE_PIXELS
    media_by_width: dict[int, list[str]] = {}
    for media, pixels in screens.items():
        chosen = next((each for each in layout.widths if each >= pixels), layout.widths[-1])
        media_by_width.setdefault(chosen, []).append(media)
    return "".join(link(chosen, ",".join(media)) for chosen, media in media_by_width.items())


def _preload(url: str, media: str | None = None, crossorigin: object = True) -> str:
    attributes = {"rel": "preload", "as": "fetch", "crossorigin": crossorigin, "href": url}
    return tag("link", {**attributes, "media": media})


def _fallback(layout: Layout, alt: str) -> str:
    """For a browser with no scripts, or with no WebAssembly when the URLs are signed."""
    filling = {"style": "display:block;width:100%;height:100%"}
    plain = replace(layout, attributes=filling, placeholder=None, widths=(), sizes=None)
    return img.img(plain, alt, priority=False)
