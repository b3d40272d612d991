"""Chooses the `Subject` of a study, and checks a new requirement against it."""

from __future__ import annotations

from dataclasses import replace

from ...cad.object_types import is_sketch
from ...extract.gears.measure_spec import gear_requirement, split_kind
from ...extract.measure_spec import split_rate
from ...extract.setup import RequirementSpec, Setup
from ...model import gear_names
from ..analysis import Analysis
from ..problems import read_train
from .assembly import AssemblySubject
from .base import Subject
from .sketch import SketchSubject


def subject_of(setup: Setup) -> Subject:
    return SketchSubject(setup) if is_sketch(setup.source) else AssemblySubject(setup)


def checked_requirement(setup: Setup, spec: str, blank: RequirementSpec) -> RequirementSpec:
    """The question that a SPEC puts, once it is known to have an answer."""
    rate, spec = split_rate(spec)
    gearing, spec = split_kind(spec)
    blank = blank._replace(rate=rate, gearing=gearing)
    return (
        _checked_gear_requirement(setup, spec, blank)
        if gearing
        else subject_of(setup).requirement_spec(spec, blank)
    )


def _checked_gear_requirement(
    setup: Setup, spec: str, requirement_spec: RequirementSpec
) -> RequirementSpec:
    """Gears and shafts are stored by their names, which outlast a change of label."""
    names, _, options = spec.partition(":")
    requirement_spec = requirement_spec._replace(subject=names, component=options.strip())
    asked = gear_requirement(requirement_spec)
    found = gear_names.named(read_train(setup).train, asked)
    requirement_spec = requirement_spec._replace(subject=",".join(own.name for own in found))
    trial = replace(
        setup, requirement_specs=[requirement_spec], holds=(), entries=(), rows=(), correlations=()
    )
    Analysis(replace(trial, distributions={})).result()
    return requirement_spec
