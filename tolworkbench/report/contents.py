"""Decides what a report says, and in which order."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ..model.display_mesh import DisplayMesh
from ..model.locus import Locus
from ..model.mate import Mate
from ..model.result import (
    Contributor,
    JointFit,
    MonteCarlo,
    RequirementResult,
    Result,
    Section,
    Sweep,
)
from . import method, poses, wording
from .blocks import (
    Block,
    Bullets,
    Cell,
    Chapter,
    Heading,
    Number,
    Paragraph,
    Plot,
    Plots,
    Table,
    Verdict,
)
from .charts import charts_of
from .lettering import shortened
from .picture import Picture, leading
from .quantities import REPORTED_VALUES, Form

WIDTH = 178.0
_PICTURE_SIZE, _CHART_SIZE = (WIDTH, 105.0), (87.0, 68.0)
_MOST_ROWS, _MOST_JOINTS = 15, 50


class ReportSubject(NamedTuple):
    """Everything that a report shows about one study, as plain data.

    `facts` say what was analysed, and with which settings. `loci` maps the key of each requirement
    to a function that computes its locus when it is called. `mates` are those that are on the
    loop of a requirement.
    """

    result: Result
    facts: Mapping[str, str]
    display_mesh: DisplayMesh
    loci: Mapping[str, Callable[[], Locus | None]]
    mates: Sequence[Mate] = ()

    def picture(self, max_size: tuple[float, float]) -> Picture | None:
        """Return a picture that fits in `max_size`, in mm, or None if the model has no shape."""
        has_shape = self.display_mesh.skins or self.display_mesh.strokes
        return Picture(self.display_mesh, self.result.requirements, max_size) if has_shape else None


def chapters(
    subjects: Sequence[ReportSubject], errors: Sequence[str], in_full: bool
) -> list[Chapter]:
    """Return the chapters of a report on these studies.

    `errors` say what could not be analysed, and are listed first. `in_full` is true for a
    spreadsheet, which has every row and column. A document has only the ones that a person would
    read.
    """
    warning: list[Block] = [Verdict(False, "This report is incomplete."), Bullets(errors)]
    return [
        *([Chapter("Not analysed", warning, is_opening=True)] if errors else []),
        *(chapter for subject in subjects for chapter in _study(subject, in_full)),
        Chapter("Method and versions", list(method.blocks([s.result for s in subjects]))),
    ]


def outcome(requirement: RequirementResult) -> Verdict:
    """Return the banner with the requirement's verdict, the figures behind it and its limits."""
    headline = f"{wording.headline(requirement)} ({wording.spread(requirement)})"
    if not requirement.limits:
        return Verdict(None, f"{headline}; no limits are set")
    noun = "the limit is" if None in requirement.limits else "limits"
    limits = f"{noun} {wording.limits(requirement)}{wording.unit_suffix(requirement.unit)}"
    grounds = wording.deciding_figures(requirement)
    if requirement.sweep:
        details = f" over the sweep; {limits}. Saved pose: {grounds or headline}"
    else:
        details = f": {grounds or headline}; {limits}"
    return Verdict(requirement.passed, wording.verdict(requirement) + details)


def contributor_table(contributors: Sequence[Contributor], longest: int = 1000) -> Table:
    """Return a numbered table of contributors, with names shortened to `longest` characters."""
    rows = [
        (
            Number(rank, 0),
            shortened(contributor.name, longest),
            Number(contributor.nominal, 3),
            contributor.unit,
            contributor.tolerance.partition(" |")[0],
            contributor.origin,
            _sensitivity(contributor),
            Number(contributor.percent, 1),
        )
        for rank, contributor in enumerate(contributors, 1)
    ]
    headings = "No.", "Dimension", "Nominal", "Unit", "Tolerance", "Origin", "Sensitivity"
    return Table((*headings, "Share, %"), rows)


def table_note(requirement: RequirementResult, shown_count: int) -> str:
    """Return the note that goes under a table of the first `shown_count` contributors."""
    omitted = requirement.contributors[shown_count:]
    others = f"The other {len(omitted)} have {sum(c.percent for c in omitted):.1f} % together. "
    unit = f"in {requirement.unit} " if requirement.unit else ""
    return (others if omitted else "") + f"Sensitivities are {unit}per unit of the dimension."


def _study(subject: ReportSubject, in_full: bool) -> Iterator[Chapter]:
    """Yield the chapters of one study: its summary, its requirements and its assumptions."""
    result, picture = subject.result, subject.picture(_PICTURE_SIZE)
    yield Chapter(result.name, list(_summary(subject, picture, in_full)), is_opening=True)
    for requirement in result.requirements:
        locus = subject.loci[requirement._key]() if subject.loci else None
        blocks = _requirement(requirement, picture, locus, in_full)
        yield Chapter(requirement.name, list(blocks))
        if requirement.contributors and in_full:
            yield Chapter(f"{requirement.name}, contributors", list(_all_contributors(requirement)))
        if requirement.sweep and in_full:
            blocks = _sweep(requirement, requirement.sweep, in_full)
            yield Chapter(f"{requirement.name}, sweep", list(blocks))
    settings = [
        ("Held", ", ".join(result.held) or "nothing"),
        ("Mobility", f"{result.mobility}, before anything is held"),
        ("Redundant constraints", str(result.redundancy)),
    ]
    fits = [fit for fit in result.fits if in_full or fit.origin != "none"]
    tables = [*_mates(subject.mates, in_full), *_fits(fits, in_full)]
    notes = Bullets(wording.assumptions(result))
    yield Chapter("Assumptions", [Table((), settings), notes, *tables])


def _summary(subject: ReportSubject, picture: Picture | None, in_full: bool) -> Iterator[Block]:
    """Yield the blocks of a study's opening chapter."""
    result = subject.result
    yield Table((), list(subject.facts.items()))
    if result.goes_together is False:
        yield Verdict(False, wording.assembly_verdict(result))
    elif words := wording.assembly_verdict(result):
        yield Paragraph(words)
    if result.unused:
        yield Verdict(None, wording.unused(result))
    # A single requirement needs no summary table, except in a spreadsheet, where the summary sheet
    # would otherwise be empty.
    if len(result.requirements) == 1 and not in_full:
        return
    if verdicts := [r.passed for r in result.requirements if r.limits]:
        words = f"{verdicts.count(True)} of {len(verdicts)}"
        words += f"; {verdicts.count(None)} with no verdict" if None in verdicts else ""
        passed = False if False in verdicts else None if None in verdicts else True
        yield Verdict(passed, f"Requirements that are within their limits: {words}")
    rows = [
        (
            *(requirement.name, Verdict(requirement.passed, wording.verdict(requirement))),
            *(
                Number(value, wording.decimals(requirement))
                for value in (requirement.mean, requirement.rss[1] - requirement.mean)
            ),
            *(
                _number_cell(limit, wording.decimals(requirement))
                for limit in requirement.limits or (None, None)
            ),
            *(requirement.unit, _number_cell(requirement.cpk, 2), wording.largest(requirement)),
        )
        for requirement in result.requirements
    ]
    headings = "Requirement", "Verdict", "Mean", "RSS, ±", "At least", "At most", "Unit", "Cpk"
    yield Table((*headings, "Largest contributor"), rows)
    warnings = [f"{r.name}: {text}" for r in result.requirements for text in r.warnings]
    if warnings:
        yield from (Heading("Warnings"), Bullets(warnings))
    if any(r.sweep for r in result.requirements):
        yield Paragraph("Verdicts cover the sweep. The figures are of the saved pose.", True)
    if picture:
        yield Plots(
            [Plot("The model, at its saved pose.", picture.size, partial(picture.draw, None))]
        )


def _requirement(
    requirement: RequirementResult, picture: Picture | None, locus: Locus | None, in_full: bool
) -> Iterator[Block]:
    """Yield the blocks of a requirement's chapter."""
    yield Paragraph(wording.sentence(requirement.description))
    yield outcome(requirement)
    yield from (Verdict(None, warning) for warning in wording.warnings(requirement))
    yield figure_table(requirement)
    if picture:
        yield Plots([Plot(picture.key(), picture.size, partial(picture.draw, requirement))])
    if requirement.contributors:
        yield from _contributors(requirement)
    if notes := wording.other_notes(requirement):
        yield from (Heading("Notes"), Bullets(notes))
    plots = [
        Plot(chart.caption, _CHART_SIZE, chart.draw) for chart in charts_of(requirement, locus)
    ]
    yield from (Plots(plots[start : start + 2]) for start in range(0, len(plots), 2))
    if requirement.sections:
        yield from _gear_sections(requirement)
    if requirement.play:
        yield Heading("Play")
        places = wording.decimals(requirement) + 1
        shares = sorted(requirement.play_shares.items(), key=lambda item: -item[1])
        rows = [
            (joint, Number(half_range, places), Number(100 * half_range / requirement.play, 1))
            for joint, half_range in shares
        ]
        yield from _joint_table(("Joint", f"Play, ±{requirement.unit}", "Share, %"), rows, in_full)
        yield Paragraph(wording.play_components(requirement), True)
    if requirement.exact_worst_case:
        yield Heading("Exact geometry")
        corners = wording.exact_span(requirement)
        yield Paragraph(f"The corners of the worst case, solved exactly: {corners}.")
    if requirement.monte_carlo:
        yield from _monte_carlo(requirement, requirement.monte_carlo)
    if requirement.sweep and not in_full:
        yield from _sweep(requirement, requirement.sweep, in_full)


def figure_table(requirement: RequirementResult) -> Table:
    """Return the requirement's figures as one row, without those that say nothing about it."""
    cells: dict[str, Cell] = {"Unit": requirement.unit} if requirement.unit else {}
    for reported in REPORTED_VALUES:
        places = wording.decimals(requirement) + reported.extra_places if reported.has_unit else 2
        sign = ", ±" if reported.form is Form.HALF_RANGE else ""
        for heading, number in zip(
            reported.headings(" "), reported.shown(requirement), strict=False
        ):
            is_count = reported.form is Form.PPM
            cells[heading + sign] = _count_cell(number) if is_count else Number(number, places)
    return Table(list(cells), [list(cells.values())])


def _contributors(requirement: RequirementResult) -> Iterator[Block]:
    """Yield the tables of the largest contributors and of the sources of their tolerances."""
    significant_count = sum(c.percent >= 0.05 for c in requirement.contributors)
    shown = requirement.contributors[: min(significant_count or _MOST_ROWS, _MOST_ROWS)]
    yield Heading("Contributors")
    if general := sum(c.percent for c in requirement.contributors if c.origin == "general"):
        yield Paragraph(
            f"Dimensions that have only a general tolerance cause {general:.0f} % of the variance."
        )
    yield contributor_table(shown)
    yield Paragraph(table_note(requirement, len(shown)), True)
    rows = [
        (Number(rank, 0), wording.sentence(contributor.description), wording.source(contributor))
        for rank, contributor in enumerate(leading(requirement), 1)
    ]
    if rows:
        yield Table(("No.", "What it is", "Where its tolerance is from"), rows)


def _all_contributors(requirement: RequirementResult) -> Iterator[Block]:
    """Yield the table of every contributor with every column, for a spreadsheet."""
    table = contributor_table(requirement.contributors)
    extra_headings = (
        *("Lower", "Upper", "σ", "Part", "Kind"),
        *("Distribution", "Misfit", "Source", "Description"),
    )
    rows = [
        (
            *row,
            *(Number(x, 4) for x in (contributor.lower, contributor.upper, contributor.sigma)),
            *(contributor.owner, contributor.kind, contributor.distribution),
            "misfit" if contributor.misfit else "",
            *(contributor.source, contributor.description),
        )
        for row, contributor in zip(table.rows, requirement.contributors, strict=True)
    ]
    yield Paragraph(table_note(requirement, len(rows)), True)
    yield Table((*table.headings, *extra_headings), rows)


def _gear_sections(requirement: RequirementResult) -> Iterator[Block]:
    """Yield the tables of a gear train's shares, by type of feature and by section."""
    if shares := requirement.shares("feature"):
        yield Heading("Shares by type of feature")
        yield Table(list(shares), [[Number(percent, 1) for percent in shares.values()]])
    yield Heading("Sections")
    rows = [
        (
            *(section.name, section.kind, section.shaft, _sensitivity(section), section.unit),
            Number(sum(c.percent for c in features), 1),
        )
        for section, features in wording.loaded_sections(requirement)
    ]
    headings = "Section", "Kind", "Shaft", f"Sensitivity, {requirement.unit}", "Per", "Share, %"
    yield Table(headings, rows)


def _monte_carlo(requirement: RequirementResult, run: MonteCarlo) -> Iterator[Block]:
    yield Paragraph(wording.sample_findings(requirement, run))
    if run.percentiles:
        values = (run.min, *run.percentiles.values(), run.max)
        headings = "Lowest", *(f"{percent} %" for percent in run.percentiles), "Highest"
        places = wording.decimals(requirement)
        yield Table(headings, [[_number_cell(value, places) for value in values]])


def _sweep(requirement: RequirementResult, sweep: Sweep, in_full: bool) -> Iterator[Block]:
    """Yield the findings of a sweep and the table of its poses."""
    in_unit = f", in {requirement.unit}" if requirement.unit else ""
    yield Heading(f"Along the {wording.extent(sweep)}{in_unit}")
    yield from map(Paragraph, wording.sweep_findings(requirement, sweep))
    offsets, figures = poses.offsets(requirement, sweep), poses.stack_ups(requirement, sweep)
    figures += poses.samples(requirement, sweep) if in_full else []
    sensitivities = poses.sensitivities(requirement, sweep) if in_full else []
    shown = range(len(sweep.values)) if in_full else poses.selection(sweep, _MOST_ROWS)
    rows = [
        (
            *(_number_cell(column.values[index], 3) for column in offsets),
            wording.status(sweep, index),
            *(
                _number_cell(column.values[index], wording.decimals(requirement))
                if column.unit is not None
                else _count_cell(column.values[index])
                for column in figures
            ),
            *(_number_cell(column.values[index], 4) for column in sensitivities),
        )
        for index in shown
    ]
    headings = [", ".join(filter(None, (c.heading, c.unit))) for c in (*offsets, *sensitivities)]
    headings[len(offsets) : len(offsets)] = "Status", *(column.heading for column in figures)
    yield Table(headings, rows)
    note = "Poses are offsets from the saved one."
    if omitted := len(sweep.values) - len(shown):
        note += f" {omitted:,} more lie between these."
    yield Paragraph(note, True)


def _mates(mates: Sequence[Mate], in_full: bool) -> Iterator[Block]:
    rows = [
        (mate.name, mate.description, wording.mate_state(mate), ", ".join(mate.requirements))
        for mate in mates
    ]
    if rows:
        yield Heading("Mates")
        yield from _joint_table(("Mate", "What it is", "State", "On the loop of"), rows, in_full)


def _fits(fits: Sequence[JointFit], in_full: bool) -> Iterator[Block]:
    rows = [
        (
            *(fit.name, fit.kind),
            *(_number_cell(size, 3) for size in (fit.hole, fit.pin, fit.length)),
            *(Number(fit.clearance[0], 4), Number(fit.clearance[2], 4), fit.origin),
        )
        for fit in fits
    ]
    if rows:
        yield Heading("Fits, in mm")
        sizes = "Hole", "Pin", "Length", "Least clearance", "Most clearance"
        yield from _joint_table(("Fit", "Kind", *sizes, "Origin"), rows, in_full)


def _joint_table(
    headings: Sequence[str], rows: Sequence[Sequence[Cell]], in_full: bool
) -> Iterator[Block]:
    """Yield a table with a row for each joint. Only a report `in_full` has all of a long one."""
    shown = rows if in_full else rows[:_MOST_JOINTS]
    yield Table(headings, shown)
    if omitted := len(rows) - len(shown):
        yield Paragraph(f"A report as xlsx or CSV also has the other {omitted:,}.", True)


def _sensitivity(source: Contributor | Section) -> Number:
    """Return the sensitivity with three significant digits, but with 4 to 9 decimals."""
    digits = 2 - math.floor(math.log10(abs(source.sensitivity) or 1))
    return Number(source.sensitivity, min(max(digits, 4), 9))


def _number_cell(value: float | None, places: int) -> Cell:
    return "" if value is None else Number(value, places)


def _count_cell(value: float | None) -> Cell:
    """Return a cell for a count or a ppm. Only a fractional value below 10 shows decimals."""
    return _number_cell(value, 2 if value and value < 10 and value % 1 else 0)
