"""The one table that ends a run over many documents."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from ..report import wording
from ..report.text import aligned, printable
from .outcome import Outcome

_HEADINGS = "Verdict", "Document", "Requirement", "RSS", "Worst case", "Limits", "Cpk"


def summary(outcomes: Sequence[Outcome]) -> str:
    rows = [row for outcome in outcomes for row in _rows(outcome)]
    lines = ["Summary", *aligned([_HEADINGS, *rows], "<<<<<<>"), ""] if rows else []
    requirements = [r for outcome in outcomes for _, r in outcome.requirements()]
    if any(r.sweep for r in requirements):
        lines.append("* The verdict covers a sweep. The figures are of the saved pose.")
    verdicts = Counter(r.passed for r in requirements)
    errors = sum(bool(outcome.error) for outcome in outcomes)
    analysed = sum(bool(outcome.studies and not outcome.error) for outcome in outcomes)
    lines += [
        f"Documents: {analysed} analysed, {errors} not analysed, "
        f"{len(outcomes) - analysed - errors} skipped for having no study.",
        f"Requirements: {verdicts[True]} within limits, {verdicts[False]} outside, "
        f"{verdicts[None]} with no limits.",
    ]
    return "\n".join(printable(line).rstrip() for line in lines)


def _rows(outcome: Outcome) -> Iterator[tuple[str, ...]]:
    for result, r in outcome.requirements():
        yield (
            wording.verdict(r) + " *" * bool(r.sweep),
            outcome.file,
            f"{result.name}: {r.name}" if len(outcome.studies) > 1 else r.name,
            *(wording.span(r, interval) for interval in (r.rss, r.worst_case)),
            f"{wording.limits(r)}{wording.unit_suffix(r.unit)}" if r.limits else "",
            "" if r.cpk is None else f"{r.cpk:.2f}",
        )
    if outcome.error:
        yield "ERROR", outcome.file, "not analysed; see above", "", "", "", ""
