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


def checked_requirement(setup: Setup, text: str, blank: RequirementSpec) -> RequirementSpec:
    """Return `blank`, filled in from the text, after checking that it can be measured."""
    rate, text = split_rate(text)
    gearing, text = split_kind(text)
    blank = blank._replace(rate=rate, gearing=gearing)
    return (
        _checked_gear_requirement(setup, text, blank)
        if gearing
        else subject_of(setup).requirement_spec(text, blank)
    )


def _checked_gear_requirement(setup: Setup, text: str, blank: RequirementSpec) -> RequirementSpec:
    """Return the spec of a gear requirement, after checking that it can be analysed.

    Gears and shafts are stored by their names, which stay the same when a label changes.
    """
    names, _, options = text.partition(":")
    spec = blank._replace(subject=names, component=options.strip())
    requirement = gear_requirement(spec)
    items = gear_names.named(read_train(setup).train, requirement)
    spec = spec._replace(subject=",".join(item.name for item in items))
    bare_setup = replace(
        setup, requirement_specs=[spec], holds=(), entries=(), rows=(), correlations=()
    )
    Analysis(replace(bare_setup, distributions={})).result()
    return spec
