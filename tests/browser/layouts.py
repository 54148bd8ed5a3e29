"""Layouts in which the element must take the box that an <img> takes."""

SIZED = 'width="600" height="400"'
LAYOUTS = [
    # The parent's style, the attributes, and the element's style.
    ("", "", ""),
    ("", 'width="300"', ""),
    ("", 'height="100"', ""),
    ("", 'width="120" height="120"', ""),
    ("", 'width="50%"', ""),
    ("", "", "display:block"),
    ("", "", "width:150px"),
    ("", "", "height:100px"),
    ("", "", "max-height:100px"),
    ("", SIZED, "width:100%;height:auto"),
    ("", SIZED, "width:auto;height:100px"),
    ("", SIZED, "width:90px;height:90px;object-fit:cover"),
    ("", SIZED, "padding:5px;border:2px solid"),
    ("", f"{SIZED} hidden", ""),
    ("width:300px", SIZED, "max-width:100%;height:auto"),
    ("width:300px", "", "max-width:100%"),
    ("display:flex;height:500px", 'width="300" height="200"', ""),
    ("display:grid", 'width="300" height="200"', ""),
]


def in_every_layout(ours, theirs):
    return "".join(
        f'<div style="{parent}"><{name} src="~{src}" {attributes} style="{own}"></{name}></div>'
        for parent, attributes, own in LAYOUTS
        for name, src in [("bmmv-img", ours), ("img", theirs)]
    )


def boxes(page, name):
    return page.evaluate(
        f"[...document.querySelectorAll('{name}')].map((e) => [e.offsetWidth, e.offsetHeight])"
    )


def boxes_by_layout(page):
    return [dict(zip(LAYOUTS, boxes(page, name), strict=True)) for name in ("bmmv-img", "img")]
