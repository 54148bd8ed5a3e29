"""A comparison as one HTML page, with no script and nothing to fetch."""

import base64
import io
from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files

from PIL import Image

from bmmv.compare.chart import chart
from bmmv.compare.figures import budget_heading, explanation, scores_text
from bmmv.compare.measure import Comparison, Outcome, Refusal, Trial
from bmmv.compare.peers import to_image
from bmmv.compare.regions import crop

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_OVERVIEW_SIDE = 240
_LEAST_SHOWN_SIDE = 256


def page(comparison: Comparison, title: str, notes: Sequence[str] = ()) -> bytes:
    overview = to_image(comparison.pixels).copy()
    overview.thumbnail((_OVERVIEW_SIDE, _OVERVIEW_SIDE))
    legend = (
        f'<li class="series-{index}">{escape(name)}</li>'
        for index, name in enumerate(comparison.outcomes)
    )
    text = f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(title)}: bmmv compare</title>
<style>{files(__package__).joinpath("page.css").read_text("utf-8")}</style>
<header>
{_img(overview, "The picture that was coded")}
<div><h1>{escape(title)}</h1>{_paragraphs([*notes, explanation(comparison)])}</div>
</header>
<h2>Curves</h2>
<ul class="legend">{"".join(legend)}</ul>
<div class="charts">{"".join(chart(comparison, metric) for metric in comparison.metrics)}</div>
<h2>Figures</h2>
<div class="wide"><table>{"".join(_table(comparison))}</table></div>
{_paragraphs(comparison.refusals())}
<h2>Pictures</h2>
<div class="pictures">{"".join(_pictures(comparison))}</div>
</html>
"""
    # A file's name need not be Unicode.
    return text.encode("utf-8", "replace")


def _paragraphs(texts: Sequence[str]) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts)


def _table(comparison: Comparison) -> Iterator[str]:
    """The best score of each column is bold."""
    yield '<thead><tr><td rowspan="2"></td>'
    for budget in comparison.budgets:
        yield f'<th colspan="3">{"<br>".join(budget_heading(comparison, budget))}</th>'
    headings = "<th>Bytes</th>" + "".join(f"<th>{m.name}</th>" for m in comparison.metrics)
    yield f"</tr><tr>{headings * len(comparison.budgets)}</tr></thead>"
    columns = list(zip(*comparison.outcomes.values(), strict=True))
    for name, outcomes in comparison.outcomes.items():
        yield f'<tr><th scope="row">{escape(name)}</th>'
        for outcome, column in zip(outcomes, columns, strict=True):
            yield from _cells(outcome, [rival for rival in column if isinstance(rival, Trial)])
        yield "</tr>"


def _cells(outcome: Outcome, rivals: Sequence[Trial]) -> Iterator[str]:
    if isinstance(outcome, Refusal):
        yield f'<td colspan="3" title="{escape(outcome.reason)}">–</td>'
        return
    yield f'<td class="bytes">{outcome.bytes:,}</td>'
    for metric, score in outcome.scores.items():
        text = metric.text(score)
        is_best = all(score >= rival.scores[metric] for rival in rivals)
        yield f"<td><b>{text}</b></td>" if is_best else f"<td>{text}</td>"


def _pictures(comparison: Comparison) -> Iterator[str]:
    """One panel for each budget, chosen by radio buttons."""
    x, y, width, height = comparison.shown
    zoom = max(1, _LEAST_SHOWN_SIDE // max(width, height))
    original = crop(comparison.pixels, comparison.shown)
    if original.shape != comparison.pixels.shape:
        yield f"<p>The {width}×{height} pixels with the most detail, at {x},{y}.</p>"
    if zoom > 1:
        yield f"<p>Enlarged {zoom} times.</p>"
    reference = _figure(_img(to_image(original), "Original", zoom), "Original", "uncompressed")
    for column, budget in enumerate(comparison.budgets):
        checked = "" if column else " checked"
        yield f'<input type="radio" name="budget" id="budget-{budget}"{checked}>'
        yield f'<label for="budget-{budget}">{budget:,} bytes</label><section>{reference}'
        for name, outcomes in comparison.outcomes.items():
            outcome = outcomes[column]
            if isinstance(outcome, Trial):
                picture = _img(to_image(outcome.shown), name, zoom)
                yield _figure(picture, name, f"{outcome.bytes:,} bytes, {scores_text(outcome)}")
            else:
                yield _figure("", name, outcome.reason)
        yield "</section>"


def _figure(picture: str, name: str, remark: str) -> str:
    return (
        f"<figure><figcaption><b>{escape(name)}</b> {escape(remark)}</figcaption>{picture}</figure>"
    )


def _img(image: Image.Image, alt: str, zoom: int = 1) -> str:
    """Lossless, so that the page adds no error of its own."""
    file = io.BytesIO()
    image.save(file, "WEBP", lossless=True, method=1, quality=0)
    size = f'width="{image.width * zoom}" height="{image.height * zoom}"'
    source = f"data:image/webp;base64,{base64.b64encode(file.getvalue()).decode()}"
    return f'<img alt="{escape(alt)}" {size} src="{source}">'
