"""A sweep as the columns of a table, for the terminal and for its sheet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..model.dimension import DimensionKind
from ..model.result import RequirementResult, Sweep


class Column(NamedTuple):
    """One value for each pose. `unit` is None for a count."""

    heading: str
    unit: str | None
    values: Sequence[float | None]


def offsets(r: RequirementResult, sweep: Sweep) -> list[Column]:
    """One for each driver. That of a driver which cannot move the requirement has no unit."""
    units = {c.name: c.unit for c in r.contributors}
    rows = (value if isinstance(value, tuple) else (value,) for value in sweep.values)
    columns = list(zip(*rows, strict=True))
    names = sweep.driver.split(",", len(columns) - 1)
    return [Column(n, units.get(n, ""), own) for n, own in zip(names, columns, strict=True)]


def stack_ups(r: RequirementResult, sweep: Sweep) -> list[Column]:
    columns = [Column("Nominal", r.unit, sweep.nominal)]
    for name, intervals in (("Worst", sweep.worst_case), ("RSS", sweep.rss)):
        for side, end in enumerate(("low", "high")):
            columns.append(
                Column(f"{name} {end}", r.unit, [own and own[side] for own in intervals])
            )
    return columns + [Column("Play", r.unit, sweep.play)] * any(sweep.play)


def samples(r: RequirementResult, sweep: Sweep) -> list[Column]:
    """Failed and strained samples have a column only if there are some."""
    runs = sweep.monte_carlo
    if not runs:
        return []
    counts = (
        Column("Failed", None, [run.failed if run else None for run in runs]),
        Column("Strained", None, [run.strained if run else None for run in runs]),
    )
    return [
        Column("MC mean", r.unit, [run.mean if run else None for run in runs]),
        Column("MC σ", r.unit, [run.sigma if run else None for run in runs]),
        *[Column("MC ppm", None, [run.ppm if run else None for run in runs])] * bool(r.limits),
        *(column for column in counts if any(column.values)),
    ]


def sensitivities(r: RequirementResult, sweep: Sweep) -> list[Column]:
    """Drivers and toleranced dimensions come first, as the last may find no room."""
    units = {c.name: c.unit for c in r.contributors}
    exact = {c.name for c in r.contributors if not c.sigma and c.kind != DimensionKind.DRIVER}
    return [
        Column(f"∂/∂ {name}", per(r.unit, units[name]) if name in units else "", values)
        for name, values in sorted(sweep.sensitivities.items(), key=lambda own: own[0] in exact)
        if any(values)
    ]


def per(unit: str, of: str) -> str:
    """The unit of a sensitivity."""
    return f"{unit} per {of}".strip() if of else unit


def selection(sweep: Sweep, most: int) -> list[int]:
    """About so many poses, evenly spaced, and with them the worst and one of each status."""
    total = len(sweep.values)
    firsts = (sweep.status.index(status) for status in set(sweep.status))
    return sorted({*range(0, total, -(-total // most)), total - 1, sweep.worst_pose or 0, *firsts})
