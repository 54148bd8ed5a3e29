"""Maps and logos as SVG, and charts from matplotlib."""

import io
import math
from random import Random

import numpy as np
from matplotlib import style
from matplotlib.figure import Figure

from bench.screens.pages import Look, words


def _wandering(random: Random, steps: int, stride: float, turn: float) -> str:
    """The points of a path that keeps roughly to its heading."""
    x, y, heading = random.uniform(0, 1200), random.uniform(0, 750), random.uniform(0, math.tau)
    points = []
    for _ in range(steps):
        points.append(f"{x:.1f},{y:.1f}")
        heading += random.gauss(turn, 0.25)
        x, y = x + stride * math.cos(heading), y + stride * math.sin(heading)
    return " ".join(points)


def street_map(random: Random, look: Look) -> str:
    land, park, water, edge, road, ink = (
        ("#242f3e", "#263c3f", "#17263c", "#1a222d", "#48556b", "#c9b89a")
        if look.dark
        else ("#f2efe9", "#c8e6b8", "#aad3df", "#c9c2b8", "#fff", "#444")
    )
    shapes = [
        f"<polygon points='{_wandering(random, 14, 35, 0.45)}' fill='{fill}'/>"
        for fill in [park] * 9 + [water] * 4
    ]
    roads = [(_wandering(random, 12, 40, 0), random.choice([3, 3, 5, 9])) for _ in range(60)]
    for margin in (2, 0):
        shapes += [
            f"<polyline points='{points}' fill='none' stroke-width='{width + margin}' "
            f"stroke='{edge if margin else '#f6c96b' if width == 9 else road}'/>"
            for points, width in roads
        ]
    shapes += [
        f"<text transform='translate({_wandering(random, 1, 0, 0)}) "
        f"rotate({random.choice([0, random.uniform(-50, 50)])})' fill='{ink}' stroke='{land}' "
        f"stroke-width='3' paint-order='stroke'>{words(random, 2).title()}</text>"
        for _ in range(45)
    ]
    return (
        f"<body style='margin: 0; background: {land}; font: 12px {look.font}'>"
        f"<svg width='1200' height='750'>{''.join(shapes)}</svg>"
    )


def logo(random: Random, look: Look) -> str:
    """On a transparent ground."""
    hue, petals = random.randrange(360), random.randint(3, 7)
    shapes = (
        f"<ellipse cx='34' rx='46' ry='{random.randint(14, 24)}' opacity='.85' "
        f"fill='{f'hsl({hue + 35 * petal} 75% 52%)' if petal else 'url(#fade)'}' "
        f"transform='translate(110 150) rotate({360 * petal / petals})'/>"
        for petal in range(petals)
    )
    return (
        f"<body style='margin: 0'><svg viewBox='0 0 480 300' style='font-family: {look.font}'>"
        f"<linearGradient id='fade'><stop stop-color='hsl({hue} 80% 60%)'/>"
        f"<stop offset='1' stop-color='hsl({hue + 40} 80% 40%)'/></linearGradient>{''.join(shapes)}"
        f"<text x='205' y='160' font-size='52' font-weight='bold' fill='hsl({hue} 60% "
        f"{80 if look.dark else 25}%)'>{words(random, 2).title()[:8]}</text>"
        f"<text x='208' y='190' fill='#888'>{words(random, 4)}</text></svg>"
    )


def chart(random: Random, look: Look, density: int) -> bytes:
    """A PNG file."""
    noise = np.random.default_rng(random.getrandbits(32))
    with style.context("dark_background" if look.dark else random.choice(["default", "ggplot"])):
        figure = Figure((12 / density, 7.5 / density), 100 * density, layout="constrained")
        lines, bars, dots, shares = figure.subplots(2, 2).ravel()
        for _ in range(3):
            lines.plot(noise.normal(size=80).cumsum(), label=words(random, 1))
            dots.scatter(*noise.normal(noise.normal(), size=(2, 40)), s=14, alpha=0.7)
        lines.legend()
        lines.grid(True)
        bars.bar(range(9), noise.random(9))
        shares.stackplot(range(12), noise.random((4, 12)))
        figure.suptitle(words(random, 5).capitalize())
        file = io.BytesIO()
        figure.savefig(file, format="png")
    return file.getvalue()
