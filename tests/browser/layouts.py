"""Layouts in which the element must take the box that an <img> takes. The picture is 600 by 400."""

import re
from itertools import product

import numpy as np
from viewer_rig import png

from bmmv_server import Images

SIZED = 'width="600" height="400"'
PARENTS = {
    "block": '<div style="width:300px">{0}</div>',
    "wide block": "<div>{0}</div>",
    "float": '<div style="display:flow-root"><div style="float:left">{0}</div></div>',
    "grid": '<div style="display:grid;grid-template-columns:repeat(3,1fr)">{0}{0}{0}</div>',
    "grid of cards": '<div style="display:grid;grid-template-columns:repeat(3,1fr)">'
    "<div>{0}</div><div>{0}</div><div>{0}</div></div>",
    "row": '<div style="display:flex;align-items:start">{0}{0}{0}</div>',
    "row of cards": '<div style="display:flex"><div>{0}</div><div>{0}</div><div>{0}</div></div>',
    "row of equal cards": '<div style="display:flex"><div style="flex:1">{0}</div>'
    '<div style="flex:1">{0}</div></div>',
    "column": '<div style="display:flex;flex-direction:column;width:400px">{0}</div>',
    "table": "<table><tr><td>{0}<td>{0}<td>{0}</table>",
}
# With both attributes, an <img> needs `height: auto` to keep its shape, and the element does not.
STYLES = [
    'style="height:auto"',
    'style="width:100%;height:auto"',
    'style="max-width:100%;height:auto"',
    'style="display:block;max-width:100%;height:auto"',
    'style="width:100%;max-width:200px;height:auto"',
    'style="width:100%;height:90px;object-fit:cover"',
]
# Here browsers disagree about an <img>, or it stretches, and the element keeps to its box.
UNLIKE = {("row", STYLES[1]), ("column", STYLES[0])}
STYLED = [pair for pair in product(PARENTS, STYLES) if pair not in UNLIKE]
BEFORE_THE_SCRIPT = [(parent, f"{SIZED} {style}") for parent, style in STYLED if parent != "row"]
LAYOUTS = [
    *STYLED,
    *((parent, f"{SIZED} {style}") for parent, style in STYLED),
    *product(PARENTS, [f'{SIZED} style="width:500px;max-width:100%;height:auto"']),
    *product(
        ["wide block", "grid"],
        [
            'width="300"',
            'height="100"',
            'width="120" height="120"',
            'width="50%"',
            'style="display:block"',
            'style="width:150px"',
            'style="height:100px"',
            'style="max-height:100px"',
            f'{SIZED} style="width:auto;height:100px"',
            f'{SIZED} style="width:90px;height:90px;object-fit:cover"',
            f'{SIZED} style="padding:5px;border:2px solid"',
            f"{SIZED} hidden",
        ],
    ),
]


def check_layouts(embedding):
    """An ordinary picture is laid out as any other, and hundreds of those load quickly."""
    embedding.site.files["/a.png"] = png(np.zeros((400, 600), np.uint8))
    written = Images("/i").element("a.png", alt="", width=600, height=400)
    box_holder = re.search("<template.*</template>", written)[0]
    loaded = "[...document.querySelectorAll('img, bmmv-img')].every((e) => e.complete !== false)"
    for layouts, children, script in (BEFORE_THE_SCRIPT, box_holder, False), (LAYOUTS, "", True):
        embedding.open(side_by_side(layouts, "/a.png", children), script=script)
        embedding.until(loaded)
        assert differences(embedding, layouts) == {}


def side_by_side(layouts, src, children=""):
    """Each layout with the element, and then with an <img>."""
    return "".join(
        f"<section>{PARENTS[parent].format(tag)}</section>"
        for parent, attributes in layouts
        for tag in (
            f'<bmmv-img src="{src}" {attributes}>{children}</bmmv-img>',
            f'<img src="{src}" {attributes}>',
        )
    )


def differences(embedding, layouts):
    """The layouts whose two boxes differ by more than a pixel, with both boxes."""
    boxes = embedding.evaluate("""[...document.querySelectorAll("section")]
        .map((section) => section.querySelector("bmmv-img, img"))
        .map((box) => [box.offsetWidth, box.offsetHeight])""")
    return {
        layout: (ours, theirs)
        for layout, ours, theirs in zip(layouts, boxes[::2], boxes[1::2], strict=True)
        if any(abs(a - b) > 1 for a, b in zip(ours, theirs, strict=True))
    }
