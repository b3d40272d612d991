"""What a report says, and in which order."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ..model.display_mesh import DisplayMesh
from ..model.locus import Locus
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
_PICTURE, _CHART = (WIDTH, 105.0), (87.0, 68.0)
_MOST_ROWS, _MOST_JOINTS = 15, 50


class ReportSubject(NamedTuple):
    """All that a report shows, as plain data. `facts` say what was analysed, and how it was set.

    `loci` are by the requirements' keys, and are worked out when they are called.
    """

    result: Result
    facts: Mapping[str, str]
    display_mesh: DisplayMesh
    loci: Mapping[str, Callable[[], Locus | None]]

    def picture(self, room: tuple[float, float]) -> Picture | None:
        has_shape = self.display_mesh.skins or self.display_mesh.strokes
        return Picture(self.display_mesh, self.result.requirements, room) if has_shape else None


def chapters(
    subjects: Sequence[ReportSubject], faults: Sequence[str], in_full: bool
) -> list[Chapter]:
    """A spreadsheet has every row and column `in_full`; a document has those that are read."""
    missing: list[Block] = [Verdict(False, "This report is incomplete."), Bullets(faults)]
    return [
        *[Chapter("Not analysed", missing, is_opening=True)] * bool(faults),
        *(chapter for subject in subjects for chapter in _study(subject, in_full)),
        Chapter("Method and versions", list(method.blocks([s.result for s in subjects]))),
    ]


def outcome(r: RequirementResult) -> Verdict:
    found = f"{wording.headline(r)} ({wording.spread(r)})"
    if not r.limits:
        return Verdict(None, f"{found}; no limits are set")
    noun = "the limit is" if None in r.limits else "limits"
    limits = f"{noun} {wording.limits(r)}{wording.unit_suffix(r.unit)}"
    grounds = wording.grounds(r)
    if r.sweep:
        words = f" over the sweep; {limits}. Saved pose: {grounds or found}"
    else:
        words = f": {grounds or found}; {limits}"
    return Verdict(r.passed, wording.verdict(r) + words)


def contributor_table(shown: Sequence[Contributor], longest: int = 1000) -> Table:
    """Names are cut to the `longest`."""
    rows = [
        (
            *(Number(rank, 0), shortened(c.name, longest), Number(c.nominal, 3), c.unit),
            *(c.tolerance.partition(" |")[0], c.origin, _sensitivity(c), Number(c.percent, 1)),
        )
        for rank, c in enumerate(shown, 1)
    ]
    headings = "No.", "Dimension", "Nominal", "Unit", "Tolerance", "Origin", "Sensitivity"
    return Table((*headings, "Share, %"), rows)


def table_note(r: RequirementResult, shown: int) -> str:
    rest = r.contributors[shown:]
    others = f"The other {len(rest)} have {sum(c.percent for c in rest):.1f} % together. "
    unit = f"in {r.unit} " * bool(r.unit)
    return others * bool(rest) + f"Sensitivities are {unit}per unit of the dimension."


def _study(subject: ReportSubject, in_full: bool) -> Iterator[Chapter]:
    result, picture = subject.result, subject.picture(_PICTURE)
    yield Chapter(result.name, list(_summary(subject, picture, in_full)), is_opening=True)
    for r in result.requirements:
        locus = subject.loci[r._key]() if subject.loci else None
        blocks = _requirement(r, picture, locus, in_full)
        yield Chapter(r.name, list(blocks))
        if r.contributors and in_full:
            yield Chapter(f"{r.name}, contributors", list(_all_contributors(r)))
        if r.sweep and in_full:
            yield Chapter(f"{r.name}, sweep", list(_sweep(r, r.sweep, in_full)))
    settings = [
        ("Held", ", ".join(result.held) or "nothing"),
        ("Mobility", f"{result.mobility}, before anything is held"),
        ("Redundant constraints", str(result.redundancy)),
    ]
    fits = [fit for fit in result.fits if in_full or fit.origin != "none"]
    yield Chapter(
        "Assumptions", [Table((), settings), Bullets(result.notes), *_fits(fits, in_full)]
    )


def _summary(subject: ReportSubject, picture: Picture | None, in_full: bool) -> Iterator[Block]:
    result = subject.result
    yield Table((), list(subject.facts.items()))
    if result.goes_together is False:
        yield Verdict(False, wording.assembling(result))
    elif words := wording.assembling(result):
        yield Paragraph(words)
    # One requirement is its own summary, but a sheet of it would be empty.
    if len(result.requirements) == 1 and not in_full:
        return
    judged = [r.passed for r in result.requirements if r.passed is not None]
    if judged:
        words = f"{sum(judged)} of {len(judged)}"
        yield Verdict(all(judged), f"Requirements that are within their limits: {words}")
    rows = [
        (
            *(r.name, Verdict(r.passed, wording.verdict(r))),
            *(Number(value, wording.decimals(r)) for value in (r.mean, r.rss[1] - r.mean)),
            *(_number(limit, wording.decimals(r)) for limit in r.limits or (None, None)),
            *(r.unit, _number(r.cpk, 2), wording.largest(r)),
        )
        for r in result.requirements
    ]
    headings = "Requirement", "Verdict", "Mean", "RSS, ±", "At least", "At most", "Unit", "Cpk"
    yield Table((*headings, "Largest contributor"), rows)
    if any(r.sweep for r in result.requirements):
        yield Paragraph("Verdicts cover the sweep. The figures are of the saved pose.", True)
    if picture:
        yield Plots(
            [Plot("The model, at its saved pose.", picture.size, partial(picture.draw, None))]
        )


def _requirement(
    r: RequirementResult, picture: Picture | None, locus: Locus | None, in_full: bool
) -> Iterator[Block]:
    yield Paragraph(wording.sentence(r.description))
    yield outcome(r)
    yield figure_table(r)
    if picture:
        yield Plots([Plot(picture.key(), picture.size, partial(picture.draw, r))])
    if r.contributors:
        yield from _contributors(r)
    if r.notes:
        yield from (Heading("Notes"), Bullets(r.notes))
    plots = [Plot(chart.caption, _CHART, chart.draw) for chart in charts_of(r, locus)]
    yield from (Plots(plots[start : start + 2]) for start in range(0, len(plots), 2))
    if r.sections:
        yield from _gear_sections(r)
    if r.play:
        yield Heading("Play")
        rows = [
            (joint, Number(half, wording.decimals(r) + 1), Number(100 * half / r.play, 1))
            for joint, half in sorted(r.play_shares.items(), key=lambda own: -own[1])
        ]
        yield from _of_joints(("Joint", f"Play, ±{r.unit}", "Share, %"), rows, in_full)
        yield Paragraph(wording.play_components(r), True)
    if r.exact_worst_case:
        yield Heading("Exact geometry")
        yield Paragraph(f"The corners of the worst case, solved exactly: {wording.exact_span(r)}.")
    if r.monte_carlo:
        yield from _monte_carlo(r, r.monte_carlo)
    if r.sweep and not in_full:
        yield from _sweep(r, r.sweep, in_full)


def figure_table(r: RequirementResult) -> Table:
    """Return the requirement's figures as one row, without those that say nothing about it."""
    cells: dict[str, Cell] = {"Unit": r.unit} if r.unit else {}
    for reported in REPORTED_VALUES:
        places = wording.decimals(r) + reported.extra_places if reported.has_unit else 2
        sign = ", ±" if reported.form is Form.HALF_RANGE else ""
        for heading, number in zip(reported.headings(" "), reported.shown(r), strict=False):
            is_count = reported.form is Form.PPM
            cells[heading + sign] = _count(number) if is_count else Number(number, places)
    return Table(list(cells), [list(cells.values())])


def _contributors(r: RequirementResult) -> Iterator[Block]:
    sharing = sum(c.percent >= 0.05 for c in r.contributors)
    shown = r.contributors[: min(sharing or _MOST_ROWS, _MOST_ROWS)]
    yield Heading("Contributors")
    if assumed := sum(c.percent for c in r.contributors if c.origin == "general"):
        yield Paragraph(
            f"Dimensions that have only a general tolerance cause {assumed:.0f} % of the variance."
        )
    yield contributor_table(shown)
    yield Paragraph(table_note(r, len(shown)), True)
    rows = [
        (Number(rank, 0), wording.sentence(c.description), wording.source(c))
        for rank, c in enumerate(leading(r), 1)
    ]
    if rows:
        yield Table(("No.", "What it is", "Where its tolerance is from"), rows)


def _all_contributors(r: RequirementResult) -> Iterator[Block]:
    table = contributor_table(r.contributors)
    more = "Lower", "Upper", "σ", "Part", "Kind", "Distribution", "Misfit", "Source", "Description"
    rows = [
        (
            *(*row, *(Number(value, 4) for value in (c.lower, c.upper, c.sigma))),
            *(c.owner, c.kind, c.distribution, "misfit" * c.misfit, c.source, c.description),
        )
        for row, c in zip(table.rows, r.contributors, strict=True)
    ]
    yield Paragraph(table_note(r, len(rows)), True)
    yield Table((*table.headings, *more), rows)


def _gear_sections(r: RequirementResult) -> Iterator[Block]:
    if shares := r.shares("feature"):
        yield Heading("Shares by type of feature")
        yield Table(list(shares), [[Number(percent, 1) for percent in shares.values()]])
    yield Heading("Sections")
    rows = [
        (s.name, s.kind, s.shaft, _sensitivity(s), s.unit, Number(sum(c.percent for c in own), 1))
        for s, own in wording.loaded_sections(r)
    ]
    yield Table(("Section", "Kind", "Shaft", f"Sensitivity, {r.unit}", "Per", "Share, %"), rows)


def _monte_carlo(r: RequirementResult, run: MonteCarlo) -> Iterator[Block]:
    yield Paragraph(wording.sample_findings(r, run))
    if run.percentiles:
        values = (run.min, *run.percentiles.values(), run.max)
        headings = "Lowest", *(f"{percent} %" for percent in run.percentiles), "Highest"
        yield Table(headings, [[_number(value, wording.decimals(r)) for value in values]])


def _sweep(r: RequirementResult, sweep: Sweep, in_full: bool) -> Iterator[Block]:
    yield Heading(f"Along the {wording.extent(sweep)}{f', in {r.unit}' * bool(r.unit)}")
    yield from map(Paragraph, wording.sweep_findings(r, sweep))
    offsets, figures = poses.offsets(r, sweep), poses.stack_ups(r, sweep)
    figures += poses.samples(r, sweep) if in_full else []
    slopes = poses.sensitivities(r, sweep) if in_full else []
    shown = range(len(sweep.values)) if in_full else poses.selection(sweep, _MOST_ROWS)
    rows = [
        (
            *(_number(column.values[index], 3) for column in offsets),
            wording.status(sweep, index),
            *(
                _number(c.values[index], wording.decimals(r))
                if c.unit is not None
                else _count(c.values[index])
                for c in figures
            ),
            *(_number(column.values[index], 4) for column in slopes),
        )
        for index in shown
    ]
    headings = [", ".join(filter(None, (c.heading, c.unit))) for c in (*offsets, *slopes)]
    headings[len(offsets) : len(offsets)] = "Status", *(column.heading for column in figures)
    yield Table(headings, rows)
    left = len(sweep.values) - len(shown)
    yield Paragraph(
        "Poses are offsets from the saved one." + f" {left:,} more lie between these." * bool(left),
        True,
    )


def _fits(fits: Sequence[JointFit], in_full: bool) -> Iterator[Block]:
    rows = [
        (
            *(fit.name, fit.kind, *(_number(size, 3) for size in (fit.hole, fit.pin, fit.length))),
            *(Number(fit.clearance[0], 4), Number(fit.clearance[2], 4), fit.origin),
        )
        for fit in fits
    ]
    if rows:
        yield Heading("Fits, in mm")
        sizes = "Hole", "Pin", "Length", "Least clearance", "Most clearance"
        yield from _of_joints(("Fit", "Kind", *sizes, "Origin"), rows, in_full)


def _of_joints(
    headings: Sequence[str], rows: Sequence[Sequence[Cell]], in_full: bool
) -> Iterator[Block]:
    shown = rows if in_full else rows[:_MOST_JOINTS]
    yield Table(headings, shown)
    if left := len(rows) - len(shown):
        yield Paragraph(f"A report as xlsx or CSV also has the other {left:,}.", True)


def _sensitivity(c: Contributor | Section) -> Number:
    digits = 2 - math.floor(math.log10(abs(c.sensitivity) or 1))
    return Number(c.sensitivity, min(max(digits, 4), 9))


def _number(value: float | None, places: int) -> Cell:
    return "" if value is None else Number(value, places)


def _count(value: float | None) -> Cell:
    return _number(value, 2 if value and value < 10 and value % 1 else 0)
