"""The sheets of a requirement's sweep and of its Monte Carlo."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from ...model.dimension import DEG
from ...model.result import MonteCarlo, RequirementResult, Sweep
from ...tables.sheet_writer import BAD, Quantity, fill
from .. import poses, wording
from ..poses import Column
from .sheets import start

# FreeCAD takes a second for some 40,000 cells, and its columns end at ZZ.
_MOST_SENSITIVITY_CELLS, _MOST_SENSITIVITIES = 150_000, 600
_LONGEST_BAR = 30


def write_sweep(sheet: Any, r: RequirementResult, sweep: Sweep) -> None:
    """Cells are bare numbers under a row of units, since each quantity is a formula to parse."""
    offsets = poses.offsets(r, sweep)
    linear = [Column("Mean", r.unit, sweep.mean), Column("σ", r.unit, sweep.sigma)]
    figures = [*poses.stack_ups(r, sweep), *linear, *poses.samples(r, sweep)]
    sensitivities = poses.sensitivities(r, sweep)
    room = min(_MOST_SENSITIVITY_CELLS // len(sweep.values), _MOST_SENSITIVITIES)
    columns = [*offsets, *figures, *sensitivities[:room]]
    widths = [max(8 * len(column.heading) + 20, 105) for column in columns]
    split = len(offsets)
    widths[split:split] = 120, 200

    out = start(sheet, f"{r.name}: {wording.extent(sweep)}", widths)
    for sentence in wording.sweep_findings(r, sweep):
        out.paragraph(sentence)
    left = len(sensitivities[room:])
    out.paragraph(
        "Poses are offsets from the saved one. Sensitivities, ∂/∂, that are nil at every pose "
        "are left out."
        + f" So are {left} more, which the JSON has; fewer poses leave room for them."
        * bool(left)
    )
    out.add()
    headings, units = [c.heading for c in columns], [c.unit or "" for c in columns]
    headings[split:split], units[split:split] = ("Status", "Mean ±(play + 3σ)"), ("", "")
    out.heading(*headings, units=units)
    for index, row in enumerate(zip(*(column.values for column in columns), strict=True)):
        rss = sweep.rss[index]
        words = wording.status(sweep, index), wording.about_middle(r, rss) if rss else ""
        out.add(*row[:split], *words, *row[split:])
        if sweep.nominal[index] is None:
            fill(sheet, out.address(split), BAD)
        elif index == sweep.worst_pose:
            out.embolden()
    for place, column in enumerate(columns[split:], split + 2):
        cells = f"{out.address(place, len(sweep.values) - 1)}:{out.address(place)}"
        # Under the heading deg, a lone sign for minutes would be overlooked.
        if column.unit and column.unit != DEG:
            out.show_finely(cells, max(abs(value or 0) for value in column.values), column.unit)
    out.finish()


def write_monte_carlo(sheet: Any, r: RequirementResult, run: MonteCarlo) -> None:
    out = start(sheet, f"{r.name}: Monte Carlo at the saved pose", (150, 130, 130, 130, 130, 420))
    out.heading("Mean", "σ", "Lowest", "Highest", "ppm")
    out.add(
        *(
            "none" if value is None else Quantity(value, r.unit)
            for value in (run.mean, run.sigma, run.min, run.max)
        ),
        "none" if run.ppm is None else run.ppm,
        aliases=("mean", "sigma", "lowest", "highest", "ppm"),
    )
    out.heading("Samples", "Failed", "Strained", *("ppm, low", "ppm, high") * bool(r.limits))
    out.add(run.samples, run.failed, run.strained, *(run.ppm_interval or ()))
    out.paragraph(wording.sample_findings(r, run))
    if r.sweep and r.sweep.everywhere:
        out.paragraph(wording.everywhere(r, r.sweep.everywhere))
    if run.percentiles:
        out.add()
        out.heading("Percentile", "Value", "In full")
        for percent, value in run.percentiles.items():
            out.add(f"{percent} %", Quantity(value, r.unit), wording.amount(r, value))
    if run.histogram:
        out.add()
        out.heading("Histogram, from", "to", "Samples", "Share, %", "Middle")
        counts = run.histogram["counts"]
        for edges, count in zip(pairwise(run.histogram["edges"]), counts, strict=True):
            bar = "█" * round(_LONGEST_BAR * count / max(counts))
            ends, middle = (Quantity(e, r.unit) for e in edges), wording.amount(r, sum(edges) / 2)
            out.add(*ends, count, 100 * count / sum(counts), middle, bar)
    out.finish()
