"""Formats a result or an allocation as text for the terminal."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from ..model.allocation import Allocation
from ..model.dimension import DimensionKind
from ..model.mate import Mate
from ..model.result import Contributor, JointFit, MonteCarlo, RequirementResult, Result, Sweep
from ..model.words import display_width
from . import allocation_words, poses, wording
from .quantities import NOMINAL, REPORTED_VALUES, RSS, as_words

_WIDTH = 100
# Contributors are listed down to this share; the sheets and the JSON have them all.
_LEAST_PERCENT = 0.5
_ALWAYS_LISTED = 12
_MOST_POSES = 40
# The nominal has at least this many decimals, so that it can be checked against the model.
_NOMINAL_PLACES = 5


def as_text(result: Result, groupings: Sequence[str] = (), with_forces: bool = False) -> str:
    """Return the whole result as text.

    `groupings` name the extra tables of shares, such as "part". `with_forces` adds the free-body
    diagram of each requirement.
    """
    held = f", held: {', '.join(result.held)}" if result.held else ""
    lines = [f"{result.name}: mobility {result.mobility}, redundancy {result.redundancy}{held}"]
    lines += filter(None, [wording.assembly_verdict(result)])
    lines += _wrapped(wording.unused(result), "", "  ")
    for requirement in result.requirements:
        lines += ["", *_requirement(requirement, groupings)]
        if with_forces and requirement.free_body:
            lines += _free_body(requirement)
    lines += _fits([fit for fit in result.fits if fit.origin != "none"])
    lines += ["", "Notes", *_bullets(wording.assumptions(result))]
    return "\n".join(printable(line).rstrip() for line in lines)


def mates_text(study: str, mates: Sequence[Mate]) -> str:
    """Return a list of a study's mates, with the loops that each is on, or why it is off."""
    lines = [f"Mates of {study}: {len(mates) or 'none'}"]
    rows = [(mate.name, mate.kind, wording.mate_state(mate), mate.description) for mate in mates]
    for mate, line in zip(mates, aligned(rows, "<<<<") if rows else (), strict=True):
        clearance = wording.modelled_clearance(mate)
        facts = (
            f"Clearance as modelled: {clearance:.4g} mm." if clearance else "",
            mate.fit and f"Fit: {mate.fit}.",
            mate.setting and f"Setting: {mate.setting}.",
            f"On the loop of: {', '.join(mate.requirements)}." if mate.requirements else "",
            mate.reason,
        )
        lines += [line, *_wrapped(" ".join(filter(None, facts)), " " * 6, " " * 6)]
    return "\n".join(printable(line).rstrip() for line in lines)


def allocation_text(allocation: Allocation) -> str:
    costs = f"{allocation.cost_before:.2f} before, {allocation.cost_after:.2f} after"
    outlooks = map(allocation_words.outlook_row, allocation.requirements)
    rows = [
        (
            proposal.name,
            f"{wording.figure(proposal.nominal, 3)} {proposal.unit:3}",
            proposal.before.partition(" |")[0],
            proposal.after.partition(" |")[0],
            allocation_words.change(proposal),
            proposal.status,
        )
        for proposal in allocation.proposals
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
    """Replace control characters by spaces, so that a label cannot control the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _figures(requirement: RequirementResult) -> Iterator[str]:
    """Yield a line for each figure of the stack-up that the terminal shows."""
    amount, span = partial(wording.amount, requirement), partial(wording.span, requirement)
    for reported in REPORTED_VALUES:
        if reported.in_terminal and (numbers := reported.shown(requirement)):
            label, words = reported.label, as_words(reported.form, numbers, amount, span)
            if reported is NOMINAL:
                places = max(wording.decimals(requirement), _NOMINAL_PLACES)
                unit = wording.unit_suffix(requirement.unit)
                words = wording.figure(requirement.nominal, places) + unit
            elif reported is RSS:
                label = "Play + 3σ" if requirement.play else "RSS (3σ)"
            yield f"  {label:11} {words}"


def _requirement(requirement: RequirementResult, groupings: Sequence[str]) -> Iterator[str]:
    """Yield all the lines of one requirement."""
    places, unit = wording.decimals(requirement), wording.unit_suffix(requirement.unit)
    yield f"{requirement.name}: {requirement.description}"
    yield from _figures(requirement)
    if requirement.exact_worst_case:
        yield f"  Exact worst {wording.exact_span(requirement)}"
    if requirement.limits:
        cpk = "" if requirement.cpk is None else f"Cpk {requirement.cpk:.2f}, "
        scope = " over the sweep; at the saved pose" if requirement.sweep else ","
        verdict = f"{wording.verdict(requirement)}{scope} {cpk}{requirement.ppm:,.0f} ppm"
        if requirement.passed is None:
            verdict = wording.verdict(requirement)
        yield f"  Limits      {wording.limits(requirement)}{unit}: {verdict}"
    for warning in requirement.warnings:
        yield from _wrapped(warning, "  Warning     ", " " * 14)
    shown = [
        contributor
        for rank, contributor in enumerate(requirement.contributors)
        if contributor.percent >= _LEAST_PERCENT
        or contributor.kind == DimensionKind.DRIVER
        or (rank < _ALWAYS_LISTED and (contributor.sensitivity or contributor.origin != "none"))
    ]
    rows = [
        (
            contributor.name + (" *" if contributor.misfit else ""),
            contributor.kind,
            f"{wording.figure(contributor.nominal, 3)} {contributor.unit:3}",
            contributor.tolerance.partition(" |")[0],
            contributor.origin,
            f"{contributor.sensitivity:+.6f}",
            f"{contributor.percent:.1f} %",
        )
        for contributor in shown
    ]
    if rows:
        header = ("Dimension", "Kind", "Nominal    ", "Tolerance", "Origin", "Sensitivity", "Share")
        yield ""
        yield from aligned([header, *rows], "<<><<>>")
    if omitted := len(requirement.contributors) - len(shown):
        total_share = sum(c.percent for c in requirement.contributors)
        share = abs(total_share - sum(c.percent for c in shown))
        yield f"  and {omitted} more, with {share:.1f} % together; --json and --save list all"
    if any(c.misfit for c in shown):
        yield "  * an error here strains the assembly (misfit)"
    if sources := [(c.name, _source(c)) for c in shown if _source(c)]:
        yield ""
        yield from aligned([("Dimension", "Source"), *sources], "<<")
    if requirement.play:
        yield ""
        play_rows = [
            (
                joint,
                f"±{wording.figure(half_range, places)}{unit}",
                f"{100 * half_range / requirement.play:.1f} %",
            )
            for joint, half_range in requirement.play_shares.items()
        ]
        yield from aligned([("Joint", "Play", "Share"), *play_rows], "<>>")
        if components := wording.play_components(requirement):
            yield f"  {components}"
    if requirement.sections:
        yield ""
        section_rows = [
            (
                section.name,
                section.kind,
                section.shaft,
                f"{section.sensitivity:.6f}",
                f"{sum(c.percent for c in features):.1f} %",
            )
            for section, features in wording.loaded_sections(requirement)
        ]
        yield from aligned(
            [("Section", "Kind", "Shaft", "Sensitivity", "Share"), *section_rows], "<<<>>"
        )
    for grouping in groupings:
        if grouping in requirement._groupings:
            yield ""
            shares = requirement.shares(grouping)
            share_rows = [(name, f"{percent:.1f} %") for name, percent in shares.items()]
            yield from aligned([(grouping.capitalize(), "Share"), *share_rows], "<>")
    if requirement.monte_carlo:
        yield from _monte_carlo(requirement, requirement.monte_carlo)
    if requirement.sweep:
        yield from _sweep(requirement, requirement.sweep)
    if notes := wording.other_notes(requirement):
        yield ""
        yield from _bullets(notes)


def _monte_carlo(requirement: RequirementResult, run: MonteCarlo) -> Iterator[str]:
    yield ""
    yield f"  Monte Carlo {wording.counts(run)}{', at the saved pose' if requirement.sweep else ''}"
    yield f"  Scatter     {wording.mean_and_sigma(requirement, run)}"
    yield f"  Extremes    {wording.extremes(requirement, run)}"
    if requirement.limits:
        yield f"  Outside     {wording.outside(run)}"
    if run.percentiles:
        values = [
            wording.figure(v, wording.decimals(requirement)) for v in run.percentiles.values()
        ]
        rows = ("Percentile", *(f"{p} %" for p in run.percentiles)), ("", *values)
        yield from aligned(rows, "<" + ">" * len(values))


def _sweep(requirement: RequirementResult, sweep: Sweep) -> Iterator[str]:
    """Yield the table of a sweep's poses, and then its findings."""

    def cell(column: poses.Column, index: int) -> str:
        value = column.values[index]
        if value is None:
            return ""
        return wording.count(value) if column.unit is None else wording.figure(value, places)

    total, places = len(sweep.values), wording.decimals(requirement)
    offsets = poses.offsets(requirement, sweep)
    figures = [*poses.stack_ups(requirement, sweep), *poses.samples(requirement, sweep)]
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
    in_unit = f", in {requirement.unit}" if requirement.unit else ""
    yield from ("", f"  Along the {wording.extent(sweep)}{in_unit}")
    yield from aligned([header, *rows], ">" * len(offsets) + "<" + ">" * len(figures))
    if omitted := total - len(shown):
        yield f"  and {omitted:,} more between these; --json and --save list all"
    for sentence in wording.sweep_findings(requirement, sweep):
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


def _free_body(requirement: RequirementResult) -> Iterator[str]:
    def triple(vector: Sequence[float] | None) -> str:
        return " ".join(f"{value + 0.0:.4g}" for value in vector) if vector and any(vector) else ""

    rows = [
        (
            force.on,
            force.name,
            force.kind,
            f"{abs(force.value):.5g}",
            wording.force_words(force),
            triple(force.force),
        )
        for force in requirement.free_body
    ]
    yield from ("", f"  Free-body diagram under a load of {wording.unit_load(requirement)}")
    yield from aligned([("On", "From", "Kind", "Size", "", "Force x y z"), *rows], "<<<><<")


def _source(contributor: Contributor) -> str:
    """Return what the Origin column does not say: the source, and a distribution if not normal."""
    is_obvious = contributor.source in ("", "the study") or contributor._is_assumed
    words = [] if is_obvious else [contributor.source]
    if contributor.distribution != "normal":
        words.append(contributor.distribution[:40])
    return "; ".join(words)


def aligned(rows: Sequence[Sequence[str]], alignments: str) -> Iterator[str]:
    """Yield the rows as lines with aligned columns. `alignments` has "<" or ">" for each column."""
    widths = [max(map(display_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, alignments, widths, strict=True)
        yield "  " + "  ".join(
            f"{cell:{side}{width + len(cell) - display_width(cell)}}" for cell, side, width in cells
        )


def _bullets(notes: Iterable[str]) -> Iterator[str]:
    for note in notes:
        yield from _wrapped(note, "  - ", "    ")


def _wrapped(text: str, opening: str, indent: str) -> list[str]:
    return textwrap.wrap(
        text, _WIDTH, initial_indent=opening, subsequent_indent=indent, break_on_hyphens=False
    )
