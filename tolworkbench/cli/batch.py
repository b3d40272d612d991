"""Implements `tolwb analyze`: has every document analysed, and prints and saves the results."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.atomic import check_writable, replacing
from ..launcher.inputs import Input, expanded
from ..launcher.main import NOT_DONE
from ..report.export.formats import format_of, write_report
from ..report.text import allocation_text, as_text, mates_text, printable
from .outcome import Outcome
from .pool import outcomes_of
from .progress import ProgressLine
from .summary import summary

JSON_FORMAT = 1
OUT_OF_LIMITS = 1
_NO_STUDY = "No document has a tolerance study. Save one, or say what to measure with --measure."


def run(options: argparse.Namespace, job: Mapping[str, Any]) -> int:
    """Analyse the documents, print and write their results, and return the exit status."""
    inputs = expanded(options.files)
    _check_outputs(options, inputs)
    outcomes = []
    with (
        closing(ProgressLine(len(inputs))) as progress,
        closing(outcomes_of(inputs, job, options.jobs, options.timeout, progress.show)) as incoming,
    ):
        for outcome in incoming:
            progress.close()
            _print(outcome, options)
            outcomes.append(outcome)
    if len(inputs) > 1 or not inputs[0].is_named:
        print(summary(outcomes))
    errors = [f"{outcome.file}: {outcome.error}" for outcome in outcomes if outcome.error]
    # A check that has checked nothing must not pass.
    if not (errors or any(outcome.studies for outcome in outcomes)):
        errors = [_NO_STUDY]
        print(f"tolwb: {_NO_STUDY}", file=sys.stderr)
    _write(outcomes, errors, options)
    has_failed = any(r.passed is False for outcome in outcomes for _, r in outcome.requirements())
    return NOT_DONE if errors else OUT_OF_LIMITS if has_failed else 0


def _print(outcome: Outcome, options: argparse.Namespace) -> None:
    for result, allocation, obstacle, mates in outcome.studies:
        print(printable(outcome.file))
        print(f"{allocation_text(allocation)}\n\n" if allocation else "", end="")
        print(f"{as_text(result, options.group, options.forces)}\n")
        if mates is not None:
            print(f"{mates_text(result.name, mates)}\n")
        if obstacle:
            print(printable(f"tolwb: {outcome.file}: {obstacle}"), file=sys.stderr)
    for name, mates in outcome.refused_mates:
        print(f"{printable(outcome.file)}\n{mates_text(name, mates)}\n")
    for line in outcome.trace.splitlines():
        print(printable(line), file=sys.stderr)
    if outcome.error:
        print(printable(f"tolwb: {outcome.file}: {outcome.error}"), file=sys.stderr)


def _write(outcomes: Sequence[Outcome], errors: Sequence[str], options: argparse.Namespace) -> None:
    """Write the JSON file and the reports that the options ask for."""
    if options.json:
        documents = [outcome.to_dict() for outcome in outcomes]
        text = json.dumps(
            {"format": JSON_FORMAT, "documents": documents}, indent=1, allow_nan=False
        )
        with replacing(Path(options.json)) as scratch:
            scratch.write_text(text + "\n")
    # Documents in different folders may have the same name, so several are named by their paths.
    subjects = [
        subject._replace(facts={**subject.facts, "Document": outcome.file})
        if len(outcomes) > 1
        else subject
        for outcome in outcomes
        for subject in outcome.subjects
    ]
    for report in options.report:
        write_report(Path(report), subjects, errors)


def _check_outputs(options: argparse.Namespace, inputs: Sequence[Input]) -> None:
    """Raise an error if an output cannot be written, or is an input or another output."""
    files = [source.file for source in inputs]
    taken = [Path(file) for file in filter(None, (*files, options.tolerances, options.layout))]
    outputs = options.json, options.save, options.export_tolerances, *options.report
    for report in options.report:
        format_of(Path(report))
    for output in map(Path, filter(None, outputs)):
        if any(_is_same_file(output, other) for other in taken):
            raise InputError(f"{output} is an input or another output. Choose another name.")
        check_writable(output)
        taken.append(output)


def _is_same_file(a: Path, b: Path) -> bool:
    return a.samefile(b) if a.exists() and b.exists() else a.resolve() == b.resolve()
