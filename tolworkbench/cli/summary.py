"""Formats the summary table that ends a run over many documents."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from ..report import wording
from ..report.text import aligned, printable
from .outcome import Outcome

_HEADINGS = "Verdict", "Document", "Requirement", "RSS", "Worst case", "Limits", "Cpk"


def summary(outcomes: Sequence[Outcome]) -> str:
    """Return a table with a row for each requirement and each error, followed by the totals."""
    rows = [row for outcome in outcomes for row in _rows(outcome)]
    lines = ["Summary", *aligned([_HEADINGS, *rows], "<<<<<<>"), ""] if rows else []
    requirements = [r for outcome in outcomes for _, r in outcome.requirements()]
    if any(r.sweep for r in requirements):
        lines.append("* The verdict covers a sweep. The figures are of the saved pose.")
    if any(r.warnings for r in requirements):
        lines.append("! The requirement has a warning; see above.")
    lines += [
        f"{outcome.file}: {wording.unused(study.result)}"
        for outcome in outcomes
        for study in outcome.studies
        if study.result.unused
    ]
    verdicts = Counter(r.passed for r in requirements)
    undecided = sum(map(wording.lacks_verdict, requirements))
    errors = sum(bool(outcome.error) for outcome in outcomes)
    analysed = sum(bool(outcome.studies and not outcome.error) for outcome in outcomes)
    lines += [
        f"Documents: {analysed} analysed, {errors} not analysed, "
        f"{len(outcomes) - analysed - errors} skipped for having no study.",
        f"Requirements: {verdicts[True]} within limits, {verdicts[False]} outside, "
        + (f"{undecided} with limits but NO VERDICT, " if undecided else "")
        + f"{verdicts[None] - undecided} with no limits.",
    ]
    return "\n".join(printable(line).rstrip() for line in lines)


def _rows(outcome: Outcome) -> Iterator[tuple[str, ...]]:
    for result, requirement in outcome.requirements():
        unit = wording.unit_suffix(requirement.unit)
        intervals = requirement.rss, requirement.worst_case
        marks = (" *" if requirement.sweep else "") + (" !" if requirement.warnings else "")
        yield (
            wording.verdict(requirement) + marks,
            outcome.file,
            f"{result.name}: {requirement.name}" if len(outcome.studies) > 1 else requirement.name,
            *(wording.span(requirement, interval) for interval in intervals),
            f"{wording.limits(requirement)}{unit}" if requirement.limits else "",
            "" if requirement.cpk is None else f"{requirement.cpk:.2f}",
        )
    if outcome.error:
        yield "ERROR", outcome.file, "not analysed; see above", "", "", "", ""
