"""Makes the pictures of docs/edits.md from the URLs on that page."""

import io
import re
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw, ImageSequence
from skimage import data

from bmmv_server import render

DOCS = Path(__file__).parent.parent / "docs"

_EXAMPLE = re.compile(r"```text\n(.*?)```\n\n!\[.*?\]\((.*?)\)", re.DOTALL)
_BOX, _GAP, _GROUND = (300, 200), 10, "#e4e7ec"
_LOGO = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 150 50">
<rect width="150" height="50" rx="25" fill="#006e78"/><circle cx="27" cy="25" r="14" fill="#fa3"/>
<text x="50" y="34" font-family="Noto Sans" font-size="26" fill="#fff">bmmv</text></svg>"""


def main(into: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _write_originals(source := Path(folder))
        for block, name in _EXAMPLE.findall((DOCS / "edits.md").read_text()):
            urls = [line.removeprefix("/i/").split("?") for line in block.splitlines()]
            columns = [_frames(source / file, query) for file, query in [(urls[0][0], ""), *urls]]
            first, *others = map(_side_by_side, zip(*columns, strict=True))
            (into / name).parent.mkdir(exist_ok=True)
            first.save(into / name, save_all=True, append_images=others, duration=150, quality=80)


def _write_originals(source: Path) -> None:
    names = {"coffee": "coffee", "rocket": "rocket", "cat": "chelsea", "portrait": "astronaut"}
    photos = [Image.fromarray(getattr(data, theirs)()) for theirs in names.values()]
    for name, photo in zip(names, photos, strict=True):
        photo.save(source / f"{name}.jpg", quality=95)
    coffee, rocket, cat, _ = photos
    (source / "logo.svg").write_text(_LOGO)

    product = Image.new("RGB", (1200, 800), "white")
    product.paste(coffee, (90, 300))
    product.save(source / "product.png", compress_level=1)

    pages = [Image.new("RGB", (595, 842), "white") for _ in range(2)]
    for number, (page, photo) in enumerate(zip(pages, (coffee, rocket), strict=True), 1):
        page.paste(photo.resize((495, 330)), (50, 180))
        ImageDraw.Draw(page).text((50, 50), f"Page {number}", "black", font_size=80)
    pages[0].save(source / "report.pdf", save_all=True, append_images=pages[1:])

    frames = [cat.crop((x - 40, 20, x + 220, 280)) for x in (135, 145, 155, 145)]
    frames[0].save(source / "moving.gif", save_all=True, append_images=frames[1:], loop=0)


def _frames(file: Path, query: str) -> list[Image.Image]:
    picture = Image.open(io.BytesIO(render(file, query).data))
    frames = [frame.convert("RGBA") for frame in ImageSequence.Iterator(picture)]
    for frame in frames:
        frame.thumbnail(_BOX, Image.Resampling.LANCZOS)
    return frames


def _side_by_side(pictures: tuple[Image.Image, ...]) -> Image.Image:
    width = sum(each.width + _GAP for each in pictures) + _GAP
    row, x = Image.new("RGB", (width, _BOX[1] + 2 * _GAP), _GROUND), _GAP
    for each in pictures:
        row.paste(each, (x, (row.height - each.height) // 2), each)
        x += each.width + _GAP
    return row


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else DOCS)
