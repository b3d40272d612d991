"""The summary sheet of a study, and the stack-up sheet of each requirement."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ...model.dimension import DEG, MM
from ...model.result import JointFit, RequirementResult, Result
from ...tables.sheet_writer import (
    BAD,
    GOOD,
    HEADING,
    Bare,
    Cell,
    Quantity,
    SheetWriter,
    content,
    fill,
)
from .. import wording
from ..poses import per
from ..quantities import REPORTED_VALUES, ReportedValue

_STATUS = "A2"
_CURRENT = "Up to date. Each analysis rewrites this sheet."


def write_summary(sheet: Any, result: Result) -> None:
    out = start(sheet, result.name, (260, 80, 190, 105, 105, 105, 130, 70, 100, 400))
    out.add("Mobility", result.mobility, aliases=["mobility"])
    out.add("Redundancy", result.redundancy, aliases=["redundancy"])
    out.paragraph(f"{_held(result)} {wording.assembling(result)}")
    out.add()
    out.heading(
        *("Requirement", "Verdict", "Mean ±(play + 3σ)", "Nominal", "Worst, low", "Worst, high"),
        *("Limits", "Cpk", "ppm", "Largest contributor"),
    )
    for r in result.requirements:
        values = (Quantity(value, r.unit) for value in (r.nominal, *r.worst_case))
        first = wording.largest(r)
        verdict, limits = wording.verdict(r), wording.limits(r)
        out.add(r.name, verdict, wording.headline(r), *values, limits, r.cpk, r.ppm, first)
        _colour_verdict(out, r, 1)
    if found := [f"{r.name}: {s}" for r in result.requirements for s in wording.motion_findings(r)]:
        _notes(out, "Sweeps and Monte Carlo", found)
    _fits(out, result.fits)
    own = (f"{r.name}: {note}" for r in result.requirements for note in r.notes)
    _notes(out, "Notes", [*own, *result.notes])
    out.finish()


def write_stack_up(sheet: Any, r: RequirementResult, result: Result) -> None:
    widths = (190, 330, 105, 125, 105, 130, 105, 105, 105, 100, 100, 110, 330, 420)
    out = start(sheet, f"{r.name}: {r.description}", widths)
    columns = sorted(REPORTED_VALUES, key=lambda reported: reported.sheet_column)
    out.heading(
        "Verdict",
        "Mean ±(play + 3σ)" if r.play else "Mean ±3σ",
        *(heading for reported in columns for heading in reported.headings(", ")),
    )
    out.add(
        wording.verdict_and_limits(r),
        wording.headline(r),
        *(cell for reported in columns for cell in _cells(reported, r)),
        aliases=[alias for reported in columns for alias in reported.aliases],
    )
    _colour_verdict(out, r, 0)
    # A cell shows only as many decimals as FreeCAD's preferences say, which is two at first.
    spans = f"RSS: {wording.span(r, r.rss)}. Worst case: {wording.span(r, r.worst_case)}."
    out.paragraph(f"{spans} {_held(result)}")
    if r.sweep:
        out.paragraph(f"These figures are of the saved pose. {wording.worst_pose(r, r.sweep)}.")
    for note in r.notes:
        out.paragraph(note)
    out.add()
    out.heading(
        *("Part", "Dimension", "Share, %", "Sensitivity", "Nominal", "Tolerance", "Origin"),
        *("Lower", "Upper", "Kind", "Misfit", "Distribution", "Source", "Description"),
    )
    for c in r.contributors:
        out.add(
            *(c.owner, c.name, c.percent, Bare(c.sensitivity, per(r.unit, c.unit))),
            Quantity(c.nominal, c.unit),
            *(c.tolerance, c.origin, Quantity(c.lower, c.unit), Quantity(c.upper, c.unit)),
            *(c.kind, "misfit" if c.misfit else "", c.distribution, c.source, c.description),
        )
    _play(out, r)
    _sections(out, r)
    for by in r._groupings:
        out.add()
        out.heading("Shares by", by, "Share, %")
        for name, percent in r.shares(by).items():
            out.add("", name, percent)
    if r.free_body:
        _free_body(out, r)
    _notes(out, "Assumptions", result.notes)
    out.finish()


def set_stale(sheet: Any, stale: bool) -> None:
    sheet.set(_STATUS, content(wording.STALE if stale else _CURRENT))
    fill(sheet, _STATUS, BAD if stale else HEADING)
    sheet.recompute()


def start(sheet: Any, title: str, widths: Sequence[int]) -> SheetWriter:
    """Every sheet of results opens with its title, and the line that `set_stale` rewrites."""
    out = SheetWriter(sheet, widths)
    out.line(title, bold=True)
    out.line(_CURRENT)
    fill(sheet, _STATUS, HEADING)
    out.add()
    return out


def _cells(reported: ReportedValue, r: RequirementResult) -> Iterator[Cell]:
    for number in reported.numbers(r):
        if number is None:
            yield "none"
        else:
            yield Quantity(number, r.unit) if reported.has_unit else number


def _fits(out: SheetWriter, fits: Sequence[JointFit]) -> None:
    if fits:
        out.add()
        out.heading(
            *("Fit", "Kind", "Clearance, mm", "Hole", "Pin", "Length", "Origin", "Axial", ""),
            "Middle: x, y, z",
        )
    for fit in fits:
        sizes = (size and Quantity(size, MM) for size in (fit.hole, fit.pin, fit.length))
        axial = Quantity(fit.axial, MM) if fit.axial else None
        out.add(
            fit.name,
            fit.kind,
            wording.clearance(fit),
            *sizes,
            fit.origin,
            axial,
            "",
            _triple(fit.middle),
        )


def _sections(out: SheetWriter, r: RequirementResult) -> None:
    """Each with its features under it, whose sensitivities are their factors times its own."""
    if r.sections:
        out.add()
        out.heading(
            "Shaft", "Section, and its features", "Share, %", "Sensitivity", "Factor", "Kind"
        )
    for s, features in wording.loaded_sections(r):
        rate, share = Bare(s.sensitivity, per(r.unit, s.unit)), sum(c.percent for c in features)
        out.add(s.shaft, s.name, share, rate, None, s.kind)
        out.embolden()
        for c in features:
            rate = Bare(c.sensitivity, per(r.unit, c.unit))
            out.add("", f"    {c.name}", c.percent, rate, c.factor, c.feature)


def _play(out: SheetWriter, r: RequirementResult) -> None:
    if not r.play:
        return
    out.add()
    out.heading("Play by", "joint", "Share, %", "Play, ±")
    for joint, half in r.play_shares.items():
        out.add("", joint, 100 * half / r.play, Quantity(half, r.unit))
    out.paragraph(wording.play_components(r))
    out.add()
    out.heading(
        "At the top of the play",
        "the hole of",
        *(f"{w} {a}" for w in ("Shift", "Tilt") for a in "xyz"),
    )
    for state in r.contact_state:
        shifts, tilts = (
            (Quantity(x, MM) for x in state.shift),
            (Quantity(x, DEG) for x in state.tilt),
        )
        out.add("", state.fit, *shifts, *tilts)


def _triple(vector: Sequence[float]) -> str:
    return ", ".join(f"{round(part, 9) + 0.0:.6g}" for part in vector)


def _free_body(out: SheetWriter, r: RequirementResult) -> None:
    out.add()
    out.line(f"Free-body diagram under a load of {wording.unit_load(r)}, in world axes", bold=True)
    out.heading(
        *("On", "From", "Kind", "Size", "", "Force x", "Force y", "Force z"),
        *("At x", "At y", "At z", "", "Moment x, y, z"),
    )
    for f in r.free_body:
        moment = _triple(f.moment) if f.moment and any(f.moment) else ""
        where: Sequence[Cell] = (*f.force, *f.point, "", moment) if f.force and f.point else ()
        out.add(f.on, f.name, f.kind, abs(f.value), wording.force_words(f), *where)


def _held(result: Result) -> str:
    return f"Held: {', '.join(result.held) or 'none'}."


def _colour_verdict(out: SheetWriter, requirement: RequirementResult, column: int) -> None:
    if requirement.passed is not None:
        fill(out.sheet, out.address(column), GOOD if requirement.passed else BAD)


def _notes(out: SheetWriter, heading: str, notes: Sequence[str]) -> None:
    out.add()
    out.heading(heading)
    for note in notes:
        out.paragraph(note)
