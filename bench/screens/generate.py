"""Renders two sets of screen content that share no seed, font or photo: one to tune on, and one
to report on."""

import io
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from random import Random

from PIL import Image
from playwright.sync_api import Browser

from bench.browser.chromium import chromium
from bench.screens import drawings, pages

WIDTH, HEIGHT = 1200, 750
# Debian has them in fonts-liberation, fonts-dejavu, fonts-roboto, fonts-open-sans, fonts-firacode.
_SETS = {
    "tuning": (
        ("Liberation Sans", "DejaVu Sans"),
        "DejaVu Sans Mono",
        ("astronaut.png", "coffee.png"),
    ),
    "reporting": (
        ("Roboto", "Open Sans", "Liberation Serif"),
        "Fira Code",
        ("chelsea.png", "rocket.jpg", "motorcycle_left.png"),
    ),
}
_KINDS = {
    "article": pages.article,
    "dashboard": pages.dashboard,
    "editor": pages.editor,
    "terminal": pages.terminal,
    "shop": pages.shop,
    "map": drawings.street_map,
    "logo": drawings.logo,
    "chart": None,
    "landing": pages.landing,
}
_ALTERED = ("article-1x", "dashboard-2x", "editor-2x", "shop-1x")


def generate(folder: Path) -> None:
    with chromium() as browser:
        for part in _SETS:
            (folder / part).mkdir(parents=True, exist_ok=True)
            for name, picture in _pictures(browser, part):
                picture.save(folder / part / f"{name}.png")


def _pictures(browser: Browser, part: str) -> Iterator[tuple[str, Image.Image]]:
    fonts, fixed_font, photos = _SETS[part]
    for index, (kind, density) in enumerate(product(_KINDS, (1, 2))):
        name = f"{kind}-{density}x"
        random = Random(f"{part} {name}")
        dark = (index // 2 + density + (part == "tuning")) % 2 == 0
        look = pages.Look(dark, random.choice(fonts), fixed_font, photos)
        if markup := _KINDS[kind]:
            file = _screenshot(browser, markup(random, look), density, kind == "logo")
        else:
            file = drawings.chart(random, look, density)
        picture = Image.open(io.BytesIO(file)).convert("RGBA" if kind == "logo" else "RGB")
        yield name, picture
        if name in _ALTERED:
            once = io.BytesIO()
            picture.save(once, "JPEG", quality=random.randint(80, 92))
            yield f"jpeg-{name}", Image.open(once)
            scale = random.uniform(0.4, 0.8)
            size = round(WIDTH * scale), round(HEIGHT * scale)
            yield f"resized-{name}", picture.resize(size, Image.Resampling.LANCZOS)


def _screenshot(browser: Browser, markup: str, density: int, is_logo: bool) -> bytes:
    shrink = 2 if is_logo else density
    with browser.new_context(
        viewport={"width": WIDTH // shrink, "height": HEIGHT // shrink},
        device_scale_factor=density,
    ) as context:
        page = context.new_page()
        page.set_content(f"<!doctype html>{markup}")
        return page.screenshot(omit_background=is_logo)
