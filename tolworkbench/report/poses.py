"""Arranges a sweep as the columns of a table, for the terminal, the sheets and the reports."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..model.dimension import DimensionKind
from ..model.result import RequirementResult, Sweep


class Column(NamedTuple):
    """A column of the table, with one value for each pose. `unit` is None for a count."""

    heading: str
    unit: str | None
    values: Sequence[float | None]


def offsets(requirement: RequirementResult, sweep: Sweep) -> list[Column]:
    """Return a column for each driver, with its offsets from the saved pose.

    The column of a driver that cannot move the requirement has no unit.
    """
    units = {c.name: c.unit for c in requirement.contributors}
    rows = (value if isinstance(value, tuple) else (value,) for value in sweep.values)
    columns = list(zip(*rows, strict=True))
    names = sweep.driver.split(",", len(columns) - 1)
    return [Column(n, units.get(n, ""), values) for n, values in zip(names, columns, strict=True)]


def stack_ups(requirement: RequirementResult, sweep: Sweep) -> list[Column]:
    """Return the columns of the nominal, the worst case, the RSS range and any play."""
    columns = [Column("Nominal", requirement.unit, sweep.nominal)]
    for name, intervals in (("Worst", sweep.worst_case), ("RSS", sweep.rss)):
        for side, end in enumerate(("low", "high")):
            values = [interval and interval[side] for interval in intervals]
            columns.append(Column(f"{name} {end}", requirement.unit, values))
    if any(sweep.play):
        columns.append(Column("Play", requirement.unit, sweep.play))
    return columns


def samples(requirement: RequirementResult, sweep: Sweep) -> list[Column]:
    """Return the columns of the Monte Carlo figures, if the sweep has samples.

    Failed and strained samples have a column only if there are any.
    """
    runs = sweep.monte_carlo
    if not runs:
        return []
    counts = (
        Column("Failed", None, [run.failed if run else None for run in runs]),
        Column("Strained", None, [run.strained if run else None for run in runs]),
    )
    columns = [
        Column("MC mean", requirement.unit, [run.mean if run else None for run in runs]),
        Column("MC σ", requirement.unit, [run.sigma if run else None for run in runs]),
    ]
    if requirement.limits:
        columns.append(Column("MC ppm", None, [run.ppm if run else None for run in runs]))
    return columns + [column for column in counts if any(column.values)]


def sensitivities(requirement: RequirementResult, sweep: Sweep) -> list[Column]:
    """Return a column for each dimension whose sensitivity is not zero at every pose.

    Drivers and toleranced dimensions come first, because a sheet may have no space for the last
    columns.
    """
    units = {c.name: c.unit for c in requirement.contributors}
    exact = {
        c.name for c in requirement.contributors if not c.sigma and c.kind != DimensionKind.DRIVER
    }
    return [
        Column(f"∂/∂ {name}", per(requirement.unit, units[name]) if name in units else "", values)
        for name, values in sorted(sweep.sensitivities.items(), key=lambda item: item[0] in exact)
        if any(values)
    ]


def per(unit: str, per_unit: str) -> str:
    """Return the unit of a sensitivity, such as "mm per deg"."""
    return f"{unit} per {per_unit}".strip() if per_unit else unit


def selection(sweep: Sweep, count: int) -> list[int]:
    """Return the indices of about `count` evenly spaced poses.

    The last pose, the worst pose and one pose of each status are always included.
    """
    total = len(sweep.values)
    first_of_each_status = (sweep.status.index(status) for status in set(sweep.status))
    evenly_spaced = range(0, total, -(-total // count))
    return sorted({*evenly_spaced, total - 1, sweep.worst_pose or 0, *first_of_each_status})
