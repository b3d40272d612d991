"""Finds in a sketch what text such as `Sketch.Gap` or `Sketch.Vertex3:x` names."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ...cad.names import heads, named, nearest
from ...cad.paths import title
from ...errors import InputError, ModelError
from ...model.sketch import DIMENSIONS, Constraint, Pick, SketchRequirement
from ..measure_spec import split_component
from ..setup import RequirementSpec
from .layout import Sketches
from .plane import ELEMENT, Plane

_EXAMPLES = "Write Sketch.Gap for a dimension, Sketch.Vertex3:x, or Sketch.Edge1,Sketch.Vertex3."


def ask(sketches: Sketches, text: str, requirement_spec: RequirementSpec) -> RequirementSpec:
    """The question on what the text names, by names that outlast edits of the sketch."""
    subject, component = split_component(text)
    requirement_spec = requirement_spec._replace(component=component)
    if constraint := find_dimension(sketches, subject):
        return requirement_spec._replace(subject=constraint.name, place=constraint.place)
    commas = [place for place, character in enumerate(subject) if character == ","]
    for reading in ([subject], *([subject[:place], subject[place + 1 :]] for place in commas)):
        picks = [_find_pick(sketches, part) for part in reading]
        if all(picks):
            return requirement_spec._replace(subject=",".join(map(str, picks)))
    unknown = next(
        part for part in subject.split(",") if not _find_pick(sketches, part) or commas[1:]
    )
    known = [c.name for c in sketches.constraints if c.type in DIMENSIONS and c.name]
    known += [str(pick) for plane in sketches.planes.values() for pick in plane.picks()]
    raise InputError(
        f"'{text}' cannot be measured: {title(sketches.sketch)} has no '{unknown.strip()}'"
        f"{nearest(unknown, known)}. {_EXAMPLES}"
    )


def requirement(sketches: Sketches, requirement_spec: RequirementSpec) -> SketchRequirement:
    constraint = (
        sketches.constraint(requirement_spec.subject, requirement_spec.place)
        if requirement_spec.place
        else None
    )
    parts = [] if requirement_spec.place else requirement_spec.subject.split(",")
    picks = constraint.picks if constraint else [_find_pick(sketches, part) for part in parts]
    if not picks or not all(picks):
        raise ModelError(
            f"'{requirement_spec.name}' has lost what it measures: {requirement_spec.subject} is "
            "no longer in the sketch. Delete the requirement and add it again."
        )
    return SketchRequirement(
        requirement_spec.key,
        requirement_spec.name,
        tuple(filter(None, picks)),
        constraint,
        requirement_spec.component,
        requirement_spec.limits,
    )


def find_dimension(sketches: Sketches, text: str) -> Constraint | None:
    """By its name, or as `Sketch.Constraint12` by the number that Sketcher now shows."""
    plane, rest = _split(sketches, text)
    found = sketches.constraint(f"{plane.sketch.Name}.{rest}")
    if found is None and (match := re.fullmatch(r"Constraint(\d+)", rest, re.I)):
        own = (c for c in sketches.constraints if c.sketch == plane.sketch.Name)
        found = next((c for c in own if c.index == int(match[1]) - 1 >= 0), None)
        if found and found.type not in DIMENSIONS:
            raise InputError(f"{found} has no value. Name a dimension.")
    return found


def dimension_name(sketches: Sketches, text: str, known: Mapping[str, str]) -> str:
    """The name of the dimension that a constraint's number or a picked edge stands for."""
    if constraint := find_dimension(sketches, text):
        if not constraint.is_driving and constraint.name not in known:
            raise InputError(
                f"{constraint} is a reference, so it follows from the others. Make it a "
                "requirement, or hold it as a driver."
            )
        return constraint.name
    plane, rest = _split(sketches, text)
    pick = _find_pick(sketches, text)
    sizes = [f"{pick}.{size}" for size in ("length", "diameter", "radius") if pick]
    names = (
        text,
        text.strip().lower(),
        *(n.lower() for n in (f"{plane.sketch.Name}.{rest}", *sizes)),
    )
    return next(filter(None, map(known.get, names)), text)


def spelled(sketches: Sketches, text: str) -> list[str]:
    """The full names that text can stand for, if it starts with a point."""
    point, dot, ending = text.strip().partition(".guide")
    pick = _find_pick(sketches, point)
    return [text.strip(), *([f"{pick}{dot}{ending}"] if pick else [])]


def _find_pick(sketches: Sketches, text: str) -> Pick | None:
    plane, rest = _split(sketches, text)
    if ELEMENT.fullmatch(rest):
        return plane.element(rest)
    return next((pick for pick in plane.picks() if pick.name.lower() == rest.lower()), None)


def _split(sketches: Sketches, text: str) -> tuple[Plane, str]:
    """The sketch that a path leads to, else the one under study, and the rest of the path."""
    objects = [plane.sketch for plane in sketches.planes.values()]
    for head, rest in heads(text):
        if rest and (found := named(objects, head)):
            return sketches.planes[found.Name], rest.strip()
    holders = (obj for sketch in objects for obj in sketch.InListRecursive if hasattr(obj, "Group"))
    head, _, rest = text.partition(".")
    if rest and named(set(holders), head):
        return _split(sketches, rest)
    return sketches.planes[sketches.sketch.Name], text.strip()
