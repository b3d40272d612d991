"""`tolwb analyze`: runs studies on documents, and prints and saves the results."""

from __future__ import annotations

import argparse
import json
import sys
import traceback
from pathlib import Path
from typing import Any

from ..errors import InputError, ToleranceError
from ..launcher.main import NOT_DONE
from ..model.result import Result
from ..report.contents import Subject
from ..report.files import replacing, save_copy
from ..report.formats import format_of, write_report
from ..report.text import as_text, printable
from ..study import Study, create_study, studies
from .documents import opened
from .progress import analyzed
from .sources import source_for

JSON_FORMAT = 1
OUT_OF_LIMITS = 1


def run(options: argparse.Namespace) -> int:
    _check_outputs(options)
    documents: list[dict[str, Any]] = []
    subjects: list[Subject] = []
    status = 0
    for file in options.files:
        results: list[Result] = []
        error = None
        try:
            with opened(Path(file)) as document:
                _analyze(document, options, results, subjects)
        except ToleranceError as fault:
            error = str(fault)
        except Exception as fault:  # a fault of ours must not cost the other documents
            traceback.print_exc()
            error = f"An internal error stopped the analysis: {fault!r}. Please report it."
        for result in results:
            print(f"{printable(file)}\n{as_text(result, options.group, options.forces)}\n")
        if error:
            print(printable(f"tolwb: {file}: {error}"), file=sys.stderr)
        failed = any(r.passed is False for result in results for r in result.requirements)
        status = max(status, NOT_DONE if error else OUT_OF_LIMITS if failed else 0)
        documents.append({"file": file, "error": error, "studies": [r.to_dict() for r in results]})
    if options.json:
        text = json.dumps(
            {"format": JSON_FORMAT, "documents": documents}, indent=1, allow_nan=False
        )
        with replacing(Path(options.json)) as scratch:
            scratch.write_text(text + "\n")
    faults = [f"{entry['file']}: {entry['error']}" for entry in documents if entry["error"]]
    for report in options.report:
        write_report(Path(report), subjects, faults)
    return status


def _check_outputs(options: argparse.Namespace) -> None:
    taken = [
        Path(file) for file in filter(None, (*options.files, options.tolerances, options.layout))
    ]
    outputs = options.json, options.save, options.export_tolerances, *options.report
    for report in options.report:
        format_of(Path(report))
    for output in map(Path, filter(None, outputs)):
        if any(_is_same(output, other) for other in taken):
            raise InputError(f"{output} is an input or another output. Choose another name.")
        if output.is_dir() or not output.parent.is_dir():
            raise InputError(f"{output} cannot be written. Name a file in a folder that exists.")
        taken.append(output)
    if options.save and Path(options.save).suffix.lower() != ".fcstd":
        raise InputError(f"The copy {options.save} must have the ending .FCStd.")


def _is_same(a: Path, b: Path) -> bool:
    return a.samefile(b) if a.exists() and b.exists() else a.resolve() == b.resolve()


def _analyze(
    document: Any, options: argparse.Namespace, results: list[Result], subjects: list[Subject]
) -> None:
    """Results are appended as they come, so that one faulty study does not lose the others."""
    faults = []
    chosen = [_new_study(document, options)] if options.measure else studies(document)
    if options.export_tolerances and len(chosen) > 1:
        raise InputError("It has several studies, and a table holds one. Export each by a macro.")
    for study in chosen:
        try:
            _apply(study, options)
            results.append(analyzed(study))
            if options.export_tolerances:
                study.export_tolerances(options.export_tolerances)
            if options.report:
                has_pictures = any(format_of(Path(p)).has_pictures for p in options.report)
                subjects.append(study._subject(results[-1], has_pictures, has_pictures))
            if options.save:
                (study.write_pages if options.pages else study.write_results)(results[-1])
        except ToleranceError as fault:
            faults.append(str(fault))
    if faults:
        raise ToleranceError(" ".join(faults))
    if not results:
        raise InputError("It has no tolerance study. Say what to measure with --measure.")
    if options.save:
        save_copy(document, Path(options.save))


def _apply(study: Study, options: argparse.Namespace) -> None:
    if not options.measure:
        _connect(study, options)
    for setting in ("general", "inflation", "clearance", "samples", "seed"):
        if getattr(options, setting) is not None:
            setattr(study, setting, getattr(options, setting))
    if options.centred:
        study.centred = True
    for joint in options.hold:
        study.hold(joint)
    for driver, start, stop, poses in options.sweep:
        study.sweep(driver, start, stop, poses)
    for driver, speed in options.speed:
        study.hold(driver, speed=speed)
    for joint, fit in options.fit:
        study.set_fit(joint, fit)
    for force, point in options.press:
        study.press(force, point)
    if options.tolerances:
        study.import_tolerances(options.tolerances)
    for names, coefficient in options.correlate:
        study.correlate(names, coefficient)


def _new_study(document: Any, options: argparse.Namespace) -> Study:
    study = create_study(source_for(document, options.measure, options.contact))
    _connect(study, options)
    limits = options.limits or [None]
    for index, spec in enumerate(options.measure):
        study.add_requirement(spec, limits=limits[index % len(limits)])
    return study


def _connect(study: Study, options: argparse.Namespace) -> None:
    for part in options.ground:
        study.ground(part)
    if options.layout:
        study.lay_out(options.layout)
    for text in options.contact:
        first, _, second = text.partition(",")
        study.add_contact(first, second)
