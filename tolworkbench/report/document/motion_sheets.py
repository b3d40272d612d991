"""Writes the sheets of a requirement's sweep and of its Monte Carlo run."""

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


def write_sweep(sheet: Any, requirement: RequirementResult, sweep: Sweep) -> None:
    """Write a sheet with a row for each pose of the sweep.

    The cells are plain numbers under a row of units, because FreeCAD would have to parse each value
    with a unit as a formula.
    """
    offsets = poses.offsets(requirement, sweep)
    linear = [
        Column("Mean", requirement.unit, sweep.mean),
        Column("σ", requirement.unit, sweep.sigma),
    ]
    figures = [*poses.stack_ups(requirement, sweep), *linear, *poses.samples(requirement, sweep)]
    sensitivities = poses.sensitivities(requirement, sweep)
    max_columns = min(_MOST_SENSITIVITY_CELLS // len(sweep.values), _MOST_SENSITIVITIES)
    columns = [*offsets, *figures, *sensitivities[:max_columns]]
    widths = [max(8 * len(column.heading) + 20, 105) for column in columns]
    driver_count = len(offsets)
    widths[driver_count:driver_count] = 120, 200

    writer = start(sheet, f"{requirement.name}: {wording.extent(sweep)}", widths)
    for sentence in wording.sweep_findings(requirement, sweep):
        writer.paragraph(sentence)
    note = (
        "Poses are offsets from the saved one. Sensitivities, ∂/∂, that are nil at every pose "
        "are left out."
    )
    if omitted := len(sensitivities[max_columns:]):
        note += f" So are {omitted} more, which the JSON has; fewer poses leave room for them."
    writer.paragraph(note)
    writer.add()
    headings, units = [c.heading for c in columns], [c.unit or "" for c in columns]
    headings[driver_count:driver_count] = "Status", "Mean ±(play + 3σ)"
    units[driver_count:driver_count] = "", ""
    writer.heading(*headings, units=units)
    for index, row in enumerate(zip(*(column.values for column in columns), strict=True)):
        rss = sweep.rss[index]
        words = wording.status(sweep, index), wording.about_middle(requirement, rss) if rss else ""
        writer.add(*row[:driver_count], *words, *row[driver_count:])
        if sweep.nominal[index] is None:
            fill(sheet, writer.address(driver_count), BAD)
        elif index == sweep.worst_pose:
            writer.embolden()
    for column_index, column in enumerate(columns[driver_count:], driver_count + 2):
        first_cell = writer.address(column_index, len(sweep.values) - 1)
        cells = f"{first_cell}:{writer.address(column_index)}"
        # Angles stay in degrees, as a sign for minutes would be overlooked under the heading deg.
        if column.unit and column.unit != DEG:
            writer.use_smaller_unit(
                cells, max(abs(value or 0) for value in column.values), column.unit
            )
    writer.finish()


def write_monte_carlo(sheet: Any, requirement: RequirementResult, run: MonteCarlo) -> None:
    """Write a sheet with the statistics, percentiles and histogram of the saved pose's samples."""
    title = f"{requirement.name}: Monte Carlo at the saved pose"
    writer = start(sheet, title, (150, 130, 130, 130, 130, 420))
    writer.heading("Mean", "σ", "Lowest", "Highest", "ppm")
    writer.add(
        *(
            "none" if value is None else Quantity(value, requirement.unit)
            for value in (run.mean, run.sigma, run.min, run.max)
        ),
        "none" if run.ppm is None else run.ppm,
        aliases=("mean", "sigma", "lowest", "highest", "ppm"),
    )
    interval_headings = ("ppm, low", "ppm, high") if requirement.limits else ()
    writer.heading("Samples", "Failed", "Strained", *interval_headings)
    writer.add(run.samples, run.failed, run.strained, *(run.ppm_interval or ()))
    writer.paragraph(wording.sample_findings(requirement, run))
    if requirement.sweep and requirement.sweep.everywhere:
        writer.paragraph(wording.everywhere(requirement, requirement.sweep.everywhere))
    if run.percentiles:
        writer.add()
        writer.heading("Percentile", "Value", "In full")
        for percent, value in run.percentiles.items():
            writer.add(
                f"{percent} %",
                Quantity(value, requirement.unit),
                wording.amount(requirement, value),
            )
    if run.histogram:
        writer.add()
        writer.heading("Histogram, from", "to", "Samples", "Share, %", "Middle")
        counts = run.histogram["counts"]
        for edges, count in zip(pairwise(run.histogram["edges"]), counts, strict=True):
            bar = "█" * round(_LONGEST_BAR * count / max(counts))
            ends = (Quantity(edge, requirement.unit) for edge in edges)
            middle = wording.amount(requirement, sum(edges) / 2)
            writer.add(*ends, count, 100 * count / sum(counts), middle, bar)
    writer.finish()
