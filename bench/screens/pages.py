"""Web pages, editors and terminals as HTML. Their text comes with Python itself."""

import base64
import html
import inspect
import json
import re
import textwrap
from dataclasses import dataclass
from importlib import resources
from pydoc_data.topics import topics
from random import Random

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer


@dataclass(frozen=True)
class Look:
    dark: bool
    font: str
    fixed_font: str
    photos: tuple[str, ...]
    """Names of scikit-image's samples."""


def words(random: Random, count: int) -> str:
    text = re.findall(r"[A-Za-z][a-z]*[,.]?", topics[random.choice(sorted(topics))]) * count
    start = random.randrange(len(text) // count)
    return " ".join(text[start : start + count])


def _page(random: Random, look: Look, body: str) -> str:
    hue = random.randrange(360)
    ground, panel, ink, line = (11, 16, 88, 28) if look.dark else (100, 96, 13, 86)
    links = "".join(f"<p>{words(random, 2).title()}" for _ in range(14))
    return f"""<style>
    body {{ margin: 0; font: {random.randint(13, 16)}px/1.5 {look.font};
      background: hsl({hue} 12% {ground}%); color: hsl({hue} 10% {ink}%) }}
    header {{ padding: 12px 20px; color: white; font-weight: bold; word-spacing: 1em;
      background: hsl({hue} 60% 38%); box-shadow: 0 2px 6px #0005; position: relative }}
    nav {{ float: left; width: 15%; height: 100vh; padding: 0 16px;
      background: hsl({hue} 20% {panel}%) }}
    main {{ overflow: hidden; padding: 4px 24px }} a {{ color: hsl({hue} 80% 55%) }}
    table {{ border-collapse: collapse; width: 100% }}
    td {{ border-bottom: 1px solid hsl({hue} 10% {line}%); padding: 5px }}
    section {{ display: inline-block; vertical-align: top; width: 27%; margin: 1%; padding: 1.5%;
      border-radius: 10px; background: hsl({hue} 20% {panel}%); box-shadow: 0 1px 5px #0004 }}
    img {{ width: 100%; border-radius: 6px }} mark {{ border-radius: 1em; padding: 2px 9px }}
    </style><header>{words(random, 6).title()}</header><nav>{links}</nav><main>{body}</main>"""


def article(random: Random, look: Look) -> str:
    sections = (
        f"<h2>{words(random, 4).capitalize()}</h2><p>{words(random, 30)} <a>{words(random, 3)}</a> "
        f"<b>{words(random, 2)}</b> {words(random, 25)} <code>{words(random, 2)}</code>"
        for _ in range(7)
    )
    return _page(random, look, "".join(sections))


def dashboard(random: Random, look: Look) -> str:
    cards = (
        f"<section>{words(random, 3)}<h1>{random.randrange(10**5):,}</h1>"
        f"<progress value={random.random()}></progress> <button>{words(random, 1)}</button>"
        "</section>"
        for _ in range(3)
    )
    rows = (
        f"<tr><td><input type=checkbox {random.choice(['checked', ''])}><td>{words(random, 3)}"
        f"<td>{random.random() * 1000:.2f}<td><mark style='background: "
        f"hsl({random.randrange(4) * 70} 70% 80%)'>{words(random, 1)}</mark>"
        for _ in range(20)
    )
    return _page(random, look, f"{''.join(cards)}<table>{''.join(rows)}</table>")


def shop(random: Random, look: Look) -> str:
    """Photos among text."""
    cards = []
    for name in look.photos:
        photo = base64.b64encode((resources.files("skimage.data") / name).read_bytes()).decode()
        cards.append(
            f"<section><img src='data:image/png;base64,{photo}'>"
            f"<h3>{words(random, 2).title()}</h3>{words(random, 16)}</section>"
        )
    return _page(random, look, f"{''.join(cards)}<p>{words(random, 150)}")


def landing(random: Random, look: Look) -> str:
    """Text over gradients, which Chromium dithers."""
    hue, light = random.randrange(360), 25 if look.dark else 80
    fade = f"hsl({hue} 70% {light}%), hsl({hue + 70} 60% {light + 12}%)"
    cards = "".join(
        f"<section><h3>{words(random, 2).title()}</h3>{words(random, 25)}</section>"
        for _ in range(3)
    )
    angle = random.randrange(360)
    hero = (
        f"<div style='padding: 6%; background: linear-gradient({angle}deg, {fade})'>"
        f"<h1>{words(random, 6).capitalize()}</h1>{words(random, 30)}</div>"
    )
    return _page(random, look, f"{hero}{cards}<p>{words(random, 80)}")


def editor(random: Random, look: Look) -> str:
    lines = inspect.getsource(random.choice([textwrap, json.decoder, inspect])).splitlines()
    start = random.randrange(len(lines) - 60)
    style = "monokai" if look.dark else "friendly"
    formatter = HtmlFormatter(style=style, noclasses=True, linenos="inline")
    code = highlight("\n".join(lines[start : start + 60]), PythonLexer(), formatter)
    return _page(random, look, f"<style>pre {{ font: 13px {look.fixed_font} }}</style>{code}")


def terminal(random: Random, look: Look) -> str:
    colours = ("#5c5", "#59f", "#d66", "inherit", "inherit")
    lines = (
        f"{random.getrandbits(28):07x} {random.randrange(10**5):6} <span style='color: "
        f"{random.choice(colours)}'>{html.escape(words(random, random.randint(1, 12)))}</span>"
        for _ in range(60)
    )
    ground, ink = ("#1e1e2e", "#ddd") if look.dark else ("#fdf6e3", "#333")
    style = f"background: {ground}; color: {ink}; white-space: pre; font: 14px {look.fixed_font}"
    return f"<body style='{style}'>" + "\n".join(lines)
