"""`<img>` and `<picture>`."""

from bmmv_server.html.layout import Layout
from bmmv_server.html.markup import Html, tag


def img(layout: Layout, alt: str, priority: bool) -> Html:
    # A preset says its own format, and a server with `only_presets` takes nothing beside it.
    negotiated = not {"fm", "preset"} & layout.options.keys()
    auto = ["format", *_other_autos(layout)] if negotiated else layout.options.get("auto")
    return Html(_img(layout, alt, priority, auto))


def picture(layout: Layout, alt: str, priority: bool) -> Html:
    """Each URL has one format, whatever the Accept header."""
    auto = _other_autos(layout) or None
    sources = []
    for name in _source_formats(layout):
        srcset = layout.srcset(auto=auto, fm=name) or layout.url(None, auto=auto, fm=name)
        attributes = {"type": f"image/{name}", "srcset": srcset, "sizes": layout.sizes}
        sources.append(tag("source", attributes))
    return Html(f"<picture>{''.join(sources)}{_img(layout, alt, priority, auto)}</picture>")


def _source_formats(layout: Layout) -> tuple[str, ...]:
    info = layout.info
    if info and info.media_type == "image/svg+xml":
        return ()
    # The server's AVIF neither moves nor holds every pixel exactly.
    if info.animated if info else layout.path.lower().endswith(".gif"):
        return ("webp",)
    return ("webp",) if layout.options.get("lossless") else ("avif", "webp")


def _other_autos(layout: Layout) -> list[str]:
    auto = layout.options.get("auto", "")
    values = map(str, auto) if isinstance(auto, list | tuple) else str(auto).split(",")
    return [value for value in values if value not in ("", "format")]


def _img(layout: Layout, alt: str, priority: bool, auto: object) -> str:
    attributes = {
        "src": layout.url(layout.src_width, auto=auto),
        "srcset": layout.srcset(auto=auto),
        "sizes": layout.sizes,
        "alt": alt,
        "width": layout.width,
        "height": layout.height,
        **({"fetchpriority": "high"} if priority else {"loading": "lazy", "decoding": "async"}),
        **layout.attributes,
        "style": layout.style(layout.background),
    }
    return tag("img", attributes)
