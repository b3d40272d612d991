"""The summary sheet of a study, and the stack-up sheet of each requirement."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..model.result import RequirementResult, Result
from . import wording
from .cells import BAD, GOOD, HEADING, Quantity, SheetWriter, content, fill

_STATUS = "A2"
_CURRENT = "Up to date. Each analysis rewrites this sheet."


def write_summary(sheet: Any, result: Result) -> None:
    out = _start(sheet, result.name, (200, 90, 170, 100, 100, 100, 130, 70, 90, 280))
    out.heading(
        *("Requirement", "Verdict", "Mean ±3σ", "Nominal", "Worst, low", "Worst, high"),
        *("Limits", "Cpk", "ppm", "Largest contributor"),
    )
    for r in result.requirements:
        values = (Quantity(value, r.unit) for value in (r.nominal, *r.worst_case))
        first = next((f"{c.name} ({c.percent:.0f} %)" for c in r.contributors if c.percent), "")
        verdict, limits = wording.verdict(r), wording.limits(r)
        out.add(r.name, verdict, wording.headline(r), *values, limits, r.cpk, r.ppm, first)
        _colour_verdict(out, r)
    out.add()
    out.add("Mobility", result.mobility, alias="mobility")
    out.add("Redundancy", result.redundancy, alias="redundancy")
    out.paragraph(f"Held joints: {', '.join(result.held) or 'none'}")
    own = (f"{r.name}: {note}" for r in result.requirements for note in r.notes)
    _notes(out, [*own, *result.notes])
    out.finish()


def write_stack_up(sheet: Any, r: RequirementResult) -> None:
    out = _start(
        sheet, f"{r.name}: {r.description}", (150, 330, 70, 90, 95, 90, 70, 80, 80, 90, 60, 420)
    )
    out.add("Mean ±3σ", wording.headline(r))
    out.add(
        "Verdict", f"{wording.verdict(r)}, limits {wording.limits(r)}" if r.limits else "no limits"
    )
    _colour_verdict(out, r)
    for label, alias, value in (
        ("Nominal", "nominal", r.nominal),
        ("Mean", "mean", r.mean),
        ("σ", "sigma", r.sigma),
        ("RSS, low", "rss_low", r.rss[0]),
        ("RSS, high", "rss_high", r.rss[1]),
        ("Worst case, low", "worst_low", r.worst_case[0]),
        ("Worst case, high", "worst_high", r.worst_case[1]),
    ):
        out.add(label, Quantity(value, r.unit), alias=alias)
    out.add("Cpk", "none" if r.cpk is None else r.cpk, alias="cpk")
    out.add("ppm outside", "none" if r.ppm is None else r.ppm, alias="ppm")
    sheet.setAlignment(f"B4:B{out.row}", "left|vcenter")
    _notes(out, r.notes)
    out.add()
    out.heading(
        *("Part", "Dimension", "Share, %", "Sensitivity", "Nominal", "Tolerance", "Origin"),
        *("Lower", "Upper", "Kind", "Misfit", "Description"),
    )
    for c in r.contributors:
        out.add(
            *(c.owner, c.name, c.percent, c.sensitivity, Quantity(c.nominal, c.unit)),
            *(wording.tolerance(c), c.origin, Quantity(c.lower, c.unit), Quantity(c.upper, c.unit)),
            *(c.kind, "misfit" if c.misfit else "", c.description),
        )
    out.finish()


def set_stale(sheet: Any, stale: bool) -> None:
    sheet.set(_STATUS, content(wording.STALE if stale else _CURRENT))
    fill(sheet, _STATUS, BAD if stale else HEADING)
    sheet.recompute()


def _start(sheet: Any, title: str, widths: Sequence[int]) -> SheetWriter:
    out = SheetWriter(sheet, widths)
    out.line(title, bold=True)
    out.line(_CURRENT)
    fill(sheet, _STATUS, HEADING)
    out.add()
    return out


def _colour_verdict(out: SheetWriter, requirement: RequirementResult) -> None:
    if requirement.passed is not None:
        fill(out.sheet, out.address(1), GOOD if requirement.passed else BAD)


def _notes(out: SheetWriter, notes: Sequence[str]) -> None:
    if notes:
        out.add()
        out.heading("Notes")
        for note in notes:
            out.paragraph(note)
