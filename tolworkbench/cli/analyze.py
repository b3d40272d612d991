"""Runs the studies of one document as the options of `tolwb analyze` say."""

from __future__ import annotations

import argparse
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ..cad.opening import open_document
from ..errors import AllocationError, InputError, ToleranceError
from ..files.fcstd import mentions
from ..launcher.inputs import Input
from ..model.locus import Locus
from ..objects.schema import MARKER
from ..report.contents import ReportSubject
from ..report.export.formats import format_of
from ..study.api import Study, create_study, studies
from ..study.sources import source_for
from ..study.store import StudyStore
from .copies import save_copy
from .outcome import Outcome, StudyOutcome

Progress = Callable[[float], None]


def outcome_of(source: Input, options: argparse.Namespace, progress: Progress) -> Outcome:
    """Analyse one document. An error is not raised, but recorded in the outcome."""
    outcome = Outcome(source.file)
    try:
        # Most files of a project are parts with no study, and are slow to open.
        if options.measure or mentions(Path(source.file), MARKER):
            with open_document(source.file) as document:
                _analyze(document, options, outcome, progress)
        if source.is_named and not outcome.studies:
            raise InputError("It has no tolerance study. Say what to measure with --measure.")
    except ToleranceError as error:
        outcome.error = str(error)
    except Exception as error:  # A bug here must not stop the analysis of the other documents.
        outcome.trace = traceback.format_exc()
        outcome.error = f"An internal error stopped the analysis: {error!r}. Please report it."
    return outcome


def _analyze(
    document: Any, options: argparse.Namespace, outcome: Outcome, progress: Progress
) -> None:
    """Analyse each study of the document, and write the outputs that the options ask for.

    Each result is added to `outcome` at once, so that an error in one study does not lose the
    results of the others.
    """
    errors, results = [], outcome.studies
    chosen = [_new_study(document, options)] if options.measure else studies(document)
    if options.export_tolerances and len(chosen) > 1:
        raise InputError("It has several studies, and a table holds one. Export each by a macro.")
    for study in chosen:
        count_before = len(results)
        try:
            _apply_options(study, options)
            results.append(_allocate_and_analyze(study, options, progress))
            if options.export_tolerances and not results[-1].obstacle:
                study.export_tolerances(options.export_tolerances)
            if options.report:
                has_pictures = any(format_of(Path(p)).has_pictures for p in options.report)
                subject = StudyStore(study.object).report_subject(
                    results[-1].result, has_pictures, has_pictures
                )
                outcome.subjects.append(_picklable(subject))
            if options.save:
                (study.write_pages if options.pages else study.write_results)(results[-1].result)
        except ToleranceError as error:
            errors.append(str(error))
            # A mate that is off, or has another name, is often the reason for the refusal.
            if options.mates and len(results) == count_before:
                with suppress(ToleranceError):
                    outcome.refused_mates.append((study.name, study.mates()))
    if errors:
        raise ToleranceError(" ".join(errors))
    if options.save and results:
        save_copy(document, Path(options.save))


def _picklable(subject: ReportSubject) -> ReportSubject:
    """Return a copy with its loci computed, to send to the process that writes the report."""
    loci = {key: partial(_stored_locus, locus()) for key, locus in subject.loci.items()}
    return subject._replace(loci=loci)


def _stored_locus(locus: Locus | None) -> Locus | None:
    """Return the argument. Unlike a lambda, a partial of this function can be pickled."""
    return locus


def _allocate_and_analyze(
    study: Study, options: argparse.Namespace, progress: Progress
) -> StudyOutcome:
    """Analyse the study, after allocating and applying tolerances if the options ask for that."""
    allocation = obstacle = None
    if options.allocate:
        try:
            allocation = study.allocate(options.allocate, options.snap, options.samples, progress)
            study.apply(allocation, options.to_drawings)
        except AllocationError as error:
            obstacle = str(error)
    result = study.analyze(progress)
    return StudyOutcome(result, allocation, obstacle, study.mates() if options.mates else None)


def _apply_options(study: Study, options: argparse.Namespace) -> None:
    """Apply the settings, holds, fits and tolerances of the command line to the study."""
    if not options.measure:
        _add_connections(study, options)
    for setting in ("general", "inflation", "clearance", "samples", "seed", "cpk"):
        if getattr(options, setting) is not None:
            setattr(study, setting, getattr(options, setting))
    if options.centred:
        study.centred = True
    if options.worst_case or options.cpk is not None:
        study.worst_case = options.worst_case
    for joint in options.hold:
        study.hold(joint)
    for driver, start, stop, poses in options.sweep:
        study.sweep(driver, start, stop, poses)
    for driver, speed in options.speed:
        study.hold(driver, speed=speed)
    for joint, fit in options.fit:
        study.set_fit(joint, fit)
    for mate, text in options.mate:
        study.set_mate(mate, text)
    for force, point in options.press:
        study.press(force, point)
    if options.tolerances:
        study.import_tolerances(options.tolerances)
    for names, coefficient in options.correlate:
        study.correlate(names, coefficient)
    for name, process in options.process:
        study.set_process(name, process)


def _new_study(document: Any, options: argparse.Namespace) -> Study:
    """Create a study with a requirement for each `--measure`."""
    study = create_study(source_for(document, options.measure, options.contact))
    _add_connections(study, options)
    limits = options.limits or [None]
    for index, spec in enumerate(options.measure):
        study.add_requirement(spec, limits=limits[index % len(limits)])
    return study


def _add_connections(study: Study, options: argparse.Namespace) -> None:
    """Apply the options that say how the parts are located and connected."""
    if options.locating:
        study.locating = options.locating
    for part in options.ground:
        study.ground(part)
    if options.layout:
        study.lay_out(options.layout)
    for text in options.contact:
        first, _, second = text.partition(",")
        study.add_contact(first, second)
