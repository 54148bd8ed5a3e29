"""Prefixes of one bmmv file against other formats, each encoded for the same number of bytes."""

from collections.abc import Iterator, Sequence
from statistics import fmean, geometric_mean
from typing import NamedTuple

from bench.common.report import markdown_table
from bench.quality.peers import PEERS, SLOW_AVIF, encoded_for, jpeg_prefixes
from bench.quality.plot import plot
from bench.quality.prefixes import length_reaching, long_file, prefix_score
from bench.quality.reference import Reference, Score, mean_score, mean_text
from bench.quality.run import Run
from bmmv.compare.peers import AVIF, JPEG_2000

VISUAL, PSNR = "Prefix of bmmv", "Prefix of bmmv, tune psnr"
_DUELS = (
    (VISUAL, AVIF.name, "ssimulacra2", "SSIMULACRA 2"),
    (VISUAL, SLOW_AVIF.name, "ssimulacra2", "SSIMULACRA 2"),
    (PSNR, JPEG_2000.name, "psnr", "PSNR"),
)


class Measured(NamedTuple):
    """One image. Each list has an entry for each rate."""

    name: str
    scores: dict[str, list[Score | None]]
    shares: dict[str, list[float | None]]
    """bmmv's bytes over a peer's, at the peer's SSIMULACRA 2."""


def report(run: Run) -> Iterator[str]:
    images = run.each(lambda reference: _measure(reference, run))
    header = ["Bits per pixel", *(f"{rate:g}" for rate in run.rates)]
    columns = {
        name: list(zip(*(image.scores[name] for image in images), strict=True))
        for name in images[0].scores
    }
    yield "Means of PSNR in dB / SSIMULACRA 2. AVIF is 4:4:4, and JPEG XL at effort 7."
    yield markdown_table(header, ([name, *map(mean_text, at)] for name, at in columns.items()))
    if margins := list(_margins(images, len(run.rates))):
        yield "bmmv's lead: the mean, the images on which it leads, and its worst image."
        yield markdown_table(header, margins)
    if savings := list(_savings(images)):
        yield "Bytes that a prefix of bmmv saves at equal SSIMULACRA 2 (geometric mean)."
        yield markdown_table(header, savings)
    curves = {name: list(map(mean_score, at)) for name, at in columns.items()}
    plot(run.rates, curves, run.output("quality.svg"), run.output("quality.png"))
    yield f"The curves are in {run.output('quality.svg')} and quality.png."


def _measure(reference: Reference, run: Run) -> Measured:
    budgets = [reference.budget(rate) for rate in run.rates]
    files = {VISUAL: long_file(reference, run.rates), PSNR: long_file(reference, run.rates, "psnr")}
    scores = {
        name: [prefix_score(reference, data, budget) for budget in budgets]
        for name, data in files.items()
    }
    for key in run.peers:
        scores[PEERS[key].name] = encoded_for(reference, PEERS[key], run.rates)
    scores["Prefix of a progressive JPEG"] = jpeg_prefixes(reference, run.rates)

    def share(score: Score | None, budget: int) -> float | None:
        length = score and length_reaching(reference, files[VISUAL], score.ssimulacra2)
        return length / budget if length else None

    avifs = (name for name in (AVIF.name, SLOW_AVIF.name) if name in scores)
    return Measured(
        reference.name, scores, {name: list(map(share, scores[name], budgets)) for name in avifs}
    )


def _margins(images: Sequence[Measured], rates: int) -> Iterator[list[str]]:
    for ours, theirs, field, metric in _DUELS:
        if theirs in images[0].scores:
            cells = (_lead(images, ours, theirs, field, column) for column in range(rates))
            yield [f"{ours} over {theirs}, {metric}", *cells]


def _lead(images: Sequence[Measured], ours: str, theirs: str, field: str, column: int) -> str:
    leads = [
        (getattr(our, field) - getattr(their, field), image.name)
        for image in images
        if (our := image.scores[ours][column]) and (their := image.scores[theirs][column])
    ]
    if not leads:
        return "–"
    worst, name = min(leads)
    mean, wins = fmean(lead for lead, _ in leads), sum(lead > 0 for lead, _ in leads)
    return f"**{mean:+.2f}**, {wins} of {len(leads)}, {worst:+.1f} ({name[:12]})"


def _savings(images: Sequence[Measured]) -> Iterator[list[str]]:
    for name in images[0].shares:
        columns = zip(*(image.shares[name] for image in images), strict=True)
        yield [f"Against {name}", *map(_saving, columns)]


def _saving(shares: Sequence[float | None]) -> str:
    known = [share for share in shares if share]
    if not known:
        return "–"
    caveat = "" if len(known) == len(shares) else f" (on {len(known)} of {len(shares)})"
    return f"{1 - geometric_mean(known):+.1%}{caveat}"
