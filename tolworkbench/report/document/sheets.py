"""Writes the summary sheet of a study, and the stack-up sheet of each requirement."""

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
    Colour,
    Quantity,
    SheetWriter,
    content,
    fill,
)
from .. import wording
from ..poses import per
from ..quantities import REPORTED_VALUES, ReportedValue

_STATUS_CELL = "A2"
_CURRENT = "Up to date. Each analysis rewrites this sheet."
_CAUTION: Colour = (1.0, 0.89, 0.64)


def write_summary(sheet: Any, result: Result) -> None:
    writer = start(sheet, result.name, (260, 80, 190, 105, 105, 105, 130, 70, 100, 400))
    writer.add("Mobility", result.mobility, aliases=["mobility"])
    writer.add("Redundancy", result.redundancy, aliases=["redundancy"])
    writer.paragraph(f"{_held(result)} {wording.assembly_verdict(result)}")
    writer.add()
    writer.heading(
        *("Requirement", "Verdict", "Mean ±(play + 3σ)", "Nominal", "Worst, low", "Worst, high"),
        *("Limits", "Cpk", "ppm", "Largest contributor"),
    )
    for requirement in result.requirements:
        values = (
            Quantity(value, requirement.unit)
            for value in (requirement.nominal, *requirement.worst_case)
        )
        largest = wording.largest(requirement)
        verdict, limits = wording.verdict(requirement), wording.limits(requirement)
        writer.add(
            requirement.name,
            verdict,
            wording.headline(requirement),
            *values,
            limits,
            requirement.cpk,
            requirement.ppm,
            largest,
        )
        _colour_verdict(writer, requirement, 1)
    warnings = (f"Warning on {r.name}: {text}" for r in result.requirements for text in r.warnings)
    _cautions(writer, [*warnings, wording.unused(result)])
    findings = [f"{r.name}: {s}" for r in result.requirements for s in wording.motion_findings(r)]
    if findings:
        _notes(writer, "Sweeps and Monte Carlo", findings)
    _fits(writer, result.fits)
    notes = (f"{r.name}: {note}" for r in result.requirements for note in wording.other_notes(r))
    _notes(writer, "Notes", [*notes, *wording.assumptions(result)])
    writer.finish()


def write_stack_up(sheet: Any, requirement: RequirementResult, result: Result) -> None:
    widths = (190, 330, 105, 125, 105, 130, 105, 105, 105, 100, 100, 110, 330, 420)
    writer = start(sheet, f"{requirement.name}: {requirement.description}", widths)
    columns = sorted(REPORTED_VALUES, key=lambda reported: reported.sheet_column)
    writer.heading(
        "Verdict",
        "Mean ±(play + 3σ)" if requirement.play else "Mean ±3σ",
        *(heading for reported in columns for heading in reported.headings(", ")),
    )
    writer.add(
        wording.verdict_and_limits(requirement),
        wording.headline(requirement),
        *(cell for reported in columns for cell in _cells(reported, requirement)),
        aliases=[alias for reported in columns for alias in reported.aliases],
    )
    _colour_verdict(writer, requirement, 0)
    # A cell shows only as many decimals as FreeCAD's preferences say, which is two by default.
    rss = wording.span(requirement, requirement.rss)
    worst_case = wording.span(requirement, requirement.worst_case)
    spans = f"RSS: {rss}. Worst case: {worst_case}."
    writer.paragraph(f"{spans} {_held(result)}")
    if requirement.sweep:
        worst_pose = wording.worst_pose(requirement, requirement.sweep)
        writer.paragraph(f"These figures are of the saved pose. {worst_pose}.")
    _cautions(writer, [*wording.warnings(requirement), wording.unused(result)])
    for note in wording.other_notes(requirement):
        writer.paragraph(note)
    writer.add()
    writer.heading(
        *("Part", "Dimension", "Share, %", "Sensitivity", "Nominal", "Tolerance", "Origin"),
        *("Lower", "Upper", "Kind", "Misfit", "Distribution", "Source", "Description"),
    )
    for contributor in requirement.contributors:
        writer.add(
            *(contributor.owner, contributor.name, contributor.percent),
            Bare(contributor.sensitivity, per(requirement.unit, contributor.unit)),
            Quantity(contributor.nominal, contributor.unit),
            *(contributor.tolerance, contributor.origin),
            Quantity(contributor.lower, contributor.unit),
            Quantity(contributor.upper, contributor.unit),
            *(contributor.kind, "misfit" if contributor.misfit else "", contributor.distribution),
            *(contributor.source, contributor.description),
        )
    _play(writer, requirement)
    _sections(writer, requirement)
    for grouping in requirement._groupings:
        writer.add()
        writer.heading("Shares by", grouping, "Share, %")
        for name, percent in requirement.shares(grouping).items():
            writer.add("", name, percent)
    if requirement.free_body:
        _free_body(writer, requirement)
    _notes(writer, "Assumptions", wording.assumptions(result))
    writer.finish()


def set_stale(sheet: Any, stale: bool) -> None:
    """Make the sheet's status line say whether the sheet is out of date."""
    sheet.set(_STATUS_CELL, content(wording.STALE if stale else _CURRENT))
    fill(sheet, _STATUS_CELL, BAD if stale else HEADING)
    sheet.recompute()


def start(sheet: Any, title: str, widths: Sequence[int]) -> SheetWriter:
    """Begin a sheet of results, and return its writer.

    Every such sheet opens with its title and the status line that `set_stale` rewrites.
    """
    writer = SheetWriter(sheet, widths)
    writer.line(title, bold=True)
    writer.line(_CURRENT)
    fill(sheet, _STATUS_CELL, HEADING)
    writer.add()
    return writer


def _cells(reported: ReportedValue, requirement: RequirementResult) -> Iterator[Cell]:
    for number in reported.numbers(requirement):
        if number is None:
            yield "none"
        else:
            yield Quantity(number, requirement.unit) if reported.has_unit else number


def _fits(writer: SheetWriter, fits: Sequence[JointFit]) -> None:
    if fits:
        writer.add()
        writer.heading(
            *("Fit", "Kind", "Clearance, mm", "Hole", "Pin", "Length", "Origin", "Axial", ""),
            "Middle: x, y, z",
        )
    for fit in fits:
        sizes = (size and Quantity(size, MM) for size in (fit.hole, fit.pin, fit.length))
        axial = Quantity(fit.axial, MM) if fit.axial else None
        writer.add(
            fit.name,
            fit.kind,
            wording.clearance(fit),
            *sizes,
            fit.origin,
            axial,
            "",
            _triple(fit.middle),
        )


def _sections(writer: SheetWriter, requirement: RequirementResult) -> None:
    """Write each section of a gear train, with its features under it.

    The sensitivity of a feature is its factor times the sensitivity of its section.
    """
    if requirement.sections:
        writer.add()
        writer.heading(
            "Shaft", "Section, and its features", "Share, %", "Sensitivity", "Factor", "Kind"
        )
    for section, features in wording.loaded_sections(requirement):
        sensitivity = Bare(section.sensitivity, per(requirement.unit, section.unit))
        share = sum(c.percent for c in features)
        writer.add(section.shaft, section.name, share, sensitivity, None, section.kind)
        writer.embolden()
        for feature in features:
            sensitivity = Bare(feature.sensitivity, per(requirement.unit, feature.unit))
            writer.add(
                "",
                f"    {feature.name}",
                feature.percent,
                sensitivity,
                feature.factor,
                feature.feature,
            )


def _play(writer: SheetWriter, requirement: RequirementResult) -> None:
    """Write each joint's share of the play, and where each hole is at the top of the play."""
    if not requirement.play:
        return
    writer.add()
    writer.heading("Play by", "joint", "Share, %", "Play, ±")
    for joint, half_range in requirement.play_shares.items():
        share = 100 * half_range / requirement.play
        writer.add("", joint, share, Quantity(half_range, requirement.unit))
    writer.paragraph(wording.play_components(requirement))
    writer.add()
    writer.heading(
        "At the top of the play",
        "the hole of",
        *(f"{w} {a}" for w in ("Shift", "Tilt") for a in "xyz"),
    )
    for state in requirement.contact_state:
        shifts = (Quantity(x, MM) for x in state.shift)
        tilts = (Quantity(x, DEG) for x in state.tilt)
        writer.add("", state.fit, *shifts, *tilts)


def _triple(vector: Sequence[float]) -> str:
    return ", ".join(f"{round(part, 9) + 0.0:.6g}" for part in vector)


def _free_body(writer: SheetWriter, requirement: RequirementResult) -> None:
    writer.add()
    writer.line(
        f"Free-body diagram under a load of {wording.unit_load(requirement)}, in world axes",
        bold=True,
    )
    writer.heading(
        *("On", "From", "Kind", "Size", "", "Force x", "Force y", "Force z"),
        *("At x", "At y", "At z", "", "Moment x, y, z"),
    )
    for force in requirement.free_body:
        moment = _triple(force.moment) if force.moment and any(force.moment) else ""
        vector_cells: Sequence[Cell] = (
            (*force.force, *force.point, "", moment) if force.force and force.point else ()
        )
        writer.add(
            force.on,
            force.name,
            force.kind,
            abs(force.value),
            wording.force_words(force),
            *vector_cells,
        )


def _held(result: Result) -> str:
    return f"Held: {', '.join(result.held) or 'none'}."


def _colour_verdict(writer: SheetWriter, requirement: RequirementResult, column: int) -> None:
    if requirement.limits:
        colour = {True: GOOD, False: BAD, None: _CAUTION}[requirement.passed]
        fill(writer.sheet, writer.address(column), colour)


def _cautions(writer: SheetWriter, texts: Sequence[str]) -> None:
    """Write the texts that are not empty on a colour that draws the eye."""
    for text in filter(None, texts):
        first_row = writer.row + 1
        writer.paragraph(text)
        fill(writer.sheet, f"A{first_row}:{writer.address(0)}", _CAUTION)


def _notes(writer: SheetWriter, heading: str, notes: Sequence[str]) -> None:
    writer.add()
    writer.heading(heading)
    for note in notes:
        writer.paragraph(note)
