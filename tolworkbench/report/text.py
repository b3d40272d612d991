"""A result as a table for the terminal."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from ..model.allocation import Allocation
from ..model.dimension import DimensionKind
from ..model.result import Contributor, JointFit, MonteCarlo, RequirementResult, Result, Sweep
from ..model.words import breadth
from . import allocation_words, poses, wording
from .quantities import NOMINAL, REPORTED_VALUES, RSS, as_words

_WIDTH = 100
# Contributors are listed down to this share; the sheets and the JSON have them all.
_LEAST_PERCENT = 0.5
_AT_LEAST = 12
_MOST_POSES = 40
# The nominal has at least this many decimals, so that it can be checked against the model.
_NOMINAL_PLACES = 5


def as_text(result: Result, groupings: Sequence[str] = (), with_forces: bool = False) -> str:
    held = f", held: {', '.join(result.held)}" if result.held else ""
    lines = [f"{result.name}: mobility {result.mobility}, redundancy {result.redundancy}{held}"]
    lines += filter(None, [wording.assembling(result)])
    for requirement in result.requirements:
        lines += ["", *_requirement(requirement, groupings)]
        lines += _free_body(requirement) if with_forces and requirement.free_body else ()
    lines += _fits([fit for fit in result.fits if fit.origin != "none"])
    lines += ["", "Notes", *_bullets(result.notes)]
    return "\n".join(printable(line).rstrip() for line in lines)


def allocation_text(allocation: Allocation) -> str:
    costs = f"{allocation.cost_before:.2f} before, {allocation.cost_after:.2f} after"
    outlooks = map(allocation_words.outlook_row, allocation.requirements)
    rows = [
        (
            *(p.name, f"{wording.figure(p.nominal, 3)} {p.unit:3}", p.before.partition(" |")[0]),
            *(p.after.partition(" |")[0], allocation_words.change(p), p.status),
        )
        for p in allocation.proposals
    ]
    lines = [
        *(f"Allocation by {allocation.method}: cost {costs}", ""),
        *aligned([allocation_words.OUTLOOK_HEADINGS, *outlooks], "<<<<>>>"),
        "",
        *aligned([("Dimension", "Nominal    ", "Before", "After", "Change", ""), *rows], "<><<<<"),
        "",
        *_bullets(allocation_words.notes(allocation)),
    ]
    return "\n".join(printable(line).rstrip() for line in lines)


def printable(text: str) -> str:
    """A label must not be able to steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _figures(r: RequirementResult) -> Iterator[str]:
    amount, span = partial(wording.amount, r), partial(wording.span, r)
    for reported in REPORTED_VALUES:
        if reported.in_terminal and (numbers := reported.shown(r)):
            label, words = reported.label, as_words(reported.form, numbers, amount, span)
            if reported is NOMINAL:
                places = max(wording.decimals(r), _NOMINAL_PLACES)
                words = wording.figure(r.nominal, places) + wording.unit_suffix(r.unit)
            elif reported is RSS:
                label = "Play + 3σ" if r.play else "RSS (3σ)"
            yield f"  {label:11} {words}"


def _requirement(r: RequirementResult, groupings: Sequence[str]) -> Iterator[str]:
    places, unit = wording.decimals(r), wording.unit_suffix(r.unit)
    yield f"{r.name}: {r.description}"
    yield from _figures(r)
    if r.exact_worst_case:
        yield f"  Exact worst {wording.exact_span(r)}"
    if r.limits:
        cpk = "" if r.cpk is None else f"Cpk {r.cpk:.2f}, "
        scope = " over the sweep; at the saved pose" if r.sweep else ","
        verdict = f"{wording.verdict(r)}{scope} {cpk}{r.ppm:,.0f} ppm"
        yield f"  Limits      {wording.limits(r)}{unit}: {verdict}"
    shown = [
        c
        for rank, c in enumerate(r.contributors)
        if c.percent >= _LEAST_PERCENT
        or c.kind == DimensionKind.DRIVER
        or (rank < _AT_LEAST and (c.sensitivity or c.origin != "none"))
    ]
    rows = [
        (
            c.name + (" *" if c.misfit else ""),
            c.kind,
            f"{wording.figure(c.nominal, 3)} {c.unit:3}",
            c.tolerance.partition(" |")[0],
            c.origin,
            f"{c.sensitivity:+.6f}",
            f"{c.percent:.1f} %",
        )
        for c in shown
    ]
    if rows:
        header = ("Dimension", "Kind", "Nominal    ", "Tolerance", "Origin", "Sensitivity", "Share")
        yield ""
        yield from aligned([header, *rows], "<<><<>>")
    if left := len(r.contributors) - len(shown):
        share = sum(c.percent for c in r.contributors) - sum(c.percent for c in shown)
        yield f"  and {left} more, with {abs(share):.1f} % together; --json and --save list all"
    if any(c.misfit for c in shown):
        yield "  * an error here strains the assembly (misfit)"
    if sources := [(c.name, _source(c)) for c in shown if _source(c)]:
        yield ""
        yield from aligned([("Dimension", "Source"), *sources], "<<")
    if r.play:
        yield ""
        rows_of_play = [
            (joint, f"±{wording.figure(half, places)}{unit}", f"{100 * half / r.play:.1f} %")
            for joint, half in r.play_shares.items()
        ]
        yield from aligned([("Joint", "Play", "Share"), *rows_of_play], "<>>")
        if components := wording.play_components(r):
            yield f"  {components}"
    if r.sections:
        yield ""
        composites = [
            (
                s.name,
                s.kind,
                s.shaft,
                f"{s.sensitivity:.6f}",
                f"{sum(c.percent for c in own):.1f} %",
            )
            for s, own in wording.loaded_sections(r)
        ]
        yield from aligned(
            [("Section", "Kind", "Shaft", "Sensitivity", "Share"), *composites], "<<<>>"
        )
    for by in (by for by in groupings if by in r._groupings):
        yield ""
        shares = [(name, f"{percent:.1f} %") for name, percent in r.shares(by).items()]
        yield from aligned([(by.capitalize(), "Share"), *shares], "<>")
    if r.monte_carlo:
        yield from _monte_carlo(r, r.monte_carlo)
    if r.sweep:
        yield from _sweep(r, r.sweep)
    if r.notes:
        yield ""
        yield from _bullets(r.notes)


def _monte_carlo(r: RequirementResult, run: MonteCarlo) -> Iterator[str]:
    yield ""
    yield f"  Monte Carlo {wording.counts(run)}{', at the saved pose' * bool(r.sweep)}"
    yield f"  Scatter     {wording.scatter(r, run)}"
    yield f"  Extremes    {wording.extremes(r, run)}"
    if r.limits:
        yield f"  Outside     {wording.outside(run)}"
    if run.percentiles:
        values = [wording.figure(v, wording.decimals(r)) for v in run.percentiles.values()]
        rows = ("Percentile", *(f"{p} %" for p in run.percentiles)), ("", *values)
        yield from aligned(rows, "<" + ">" * len(values))


def _sweep(r: RequirementResult, sweep: Sweep) -> Iterator[str]:
    def cell(column: poses.Column, index: int) -> str:
        value = column.values[index]
        if value is None:
            return ""
        return wording.count(value) if column.unit is None else wording.figure(value, places)

    total, places = len(sweep.values), wording.decimals(r)
    offsets = poses.offsets(r, sweep)
    figures = [*poses.stack_ups(r, sweep), *poses.samples(r, sweep)]
    shown = poses.selection(sweep, _MOST_POSES)
    header = (*(c.heading for c in offsets), "Status", *(c.heading for c in figures))
    rows = [
        (
            *(f"{c.values[index]:+.6g}{wording.unit_suffix(c.unit or '')}" for c in offsets),
            wording.status(sweep, index),
            *(cell(column, index) for column in figures),
        )
        for index in shown
    ]
    yield from ("", f"  Along the {wording.extent(sweep)}{f', in {r.unit}' * bool(r.unit)}")
    yield from aligned([header, *rows], ">" * len(offsets) + "<" + ">" * len(figures))
    if left := total - len(shown):
        yield f"  and {left:,} more between these; --json and --save list all"
    for sentence in wording.sweep_findings(r, sweep):
        yield from textwrap.wrap(sentence, _WIDTH, initial_indent="  ", subsequent_indent="  ")


def _fits(fits: Sequence[JointFit]) -> Iterator[str]:
    rows = [
        (
            *(fit.name, fit.kind),
            *("" if size is None else f"{size:.5g}" for size in (fit.hole, fit.pin, fit.length)),
            *(wording.clearance(fit), fit.origin),
        )
        for fit in fits
    ]
    if rows:
        yield from ("", "Fits, in mm")
        yield from aligned(
            [("Fit", "Kind", "Hole", "Pin", "Length", "Clearance", "Origin"), *rows], "<<>>>><"
        )


def _free_body(r: RequirementResult) -> Iterator[str]:
    def triple(vector: Sequence[float] | None) -> str:
        return " ".join(f"{value + 0.0:.4g}" for value in vector) if vector and any(vector) else ""

    rows = [
        (f.on, f.name, f.kind, f"{abs(f.value):.5g}", wording.force_words(f), triple(f.force))
        for f in r.free_body
    ]
    yield from ("", f"  Free-body diagram under a load of {wording.unit_load(r)}")
    yield from aligned([("On", "From", "Kind", "Size", "", "Force x y z"), *rows], "<<<><<")


def _source(c: Contributor) -> str:
    """What the column of origins leaves unsaid."""
    is_plain = c.source in ("", "the study") or c._is_assumed
    words = [c.source] * (not is_plain) + [c.distribution[:40]] * (c.distribution != "normal")
    return "; ".join(words)


def aligned(rows: Sequence[Sequence[str]], alignments: str) -> Iterator[str]:
    widths = [max(map(breadth, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, alignments, widths, strict=True)
        yield "  " + "  ".join(
            f"{cell:{side}{width + len(cell) - breadth(cell)}}" for cell, side, width in cells
        )


def _bullets(notes: Iterable[str]) -> Iterator[str]:
    for note in notes:
        yield from textwrap.wrap(
            note, _WIDTH, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False
        )
