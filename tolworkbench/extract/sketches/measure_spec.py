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


def resolve_spec(sketches: Sketches, text: str, spec: RequirementSpec) -> RequirementSpec:
    """Return `spec` with what the text names, under names that survive edits of the sketch."""
    subject, component = split_component(text)
    spec = spec._replace(component=component)
    if constraint := find_dimension(sketches, subject):
        return spec._replace(subject=constraint.name, place=constraint.place)
    commas = [index for index, character in enumerate(subject) if character == ","]
    for reading in ([subject], *([subject[:index], subject[index + 1 :]] for index in commas)):
        picks = [_find_pick(sketches, part) for part in reading]
        if all(picks):
            return spec._replace(subject=",".join(map(str, picks)))
    unknown = next(
        part for part in subject.split(",") if not _find_pick(sketches, part) or commas[1:]
    )
    known = [c.name for c in sketches.constraints if c.type in DIMENSIONS and c.name]
    known += [str(pick) for plane in sketches.planes.values() for pick in plane.picks()]
    raise InputError(
        f"'{text}' cannot be measured: {title(sketches.sketch)} has no '{unknown.strip()}'"
        f"{nearest(unknown, known)}. {_EXAMPLES}"
    )


def requirement(sketches: Sketches, spec: RequirementSpec) -> SketchRequirement:
    """Return the requirement that a stored spec describes, or raise an error if it is gone."""
    constraint = sketches.constraint(spec.subject, spec.place) if spec.place else None
    parts = [] if spec.place else spec.subject.split(",")
    picks = constraint.picks if constraint else [_find_pick(sketches, part) for part in parts]
    if not picks or not all(picks):
        raise ModelError(
            f"'{spec.name}' has lost what it measures: {spec.subject} is "
            "no longer in the sketch. Delete the requirement and add it again."
        )
    return SketchRequirement(
        spec.key,
        spec.name,
        tuple(filter(None, picks)),
        constraint,
        spec.component,
        spec.limits,
    )


def find_dimension(sketches: Sketches, text: str) -> Constraint | None:
    """Return the dimensional constraint that the text names, or None.

    The text is the constraint's name, or has the number that Sketcher now shows, as in
    `Sketch.Constraint12`.
    """
    plane, rest = _split_path(sketches, text)
    constraint = sketches.constraint(f"{plane.sketch.Name}.{rest}")
    if constraint is None and (match := re.fullmatch(r"Constraint(\d+)", rest, re.I)):
        in_sketch = (c for c in sketches.constraints if c.sketch == plane.sketch.Name)
        constraint = next((c for c in in_sketch if c.index == int(match[1]) - 1 >= 0), None)
        if constraint and constraint.type not in DIMENSIONS:
            raise InputError(f"{constraint} has no value. Name a dimension.")
    return constraint


def dimension_name(sketches: Sketches, text: str, known: Mapping[str, str]) -> str:
    """Return the name of the dimension that a constraint's number or a picked edge stands for.

    `known` maps spellings to proper names. Text that names no dimension is returned unchanged.
    """
    if constraint := find_dimension(sketches, text):
        if not constraint.is_driving and constraint.name not in known:
            raise InputError(
                f"{constraint} is a reference, so it follows from the others. Make it a "
                "requirement, or hold it as a driver."
            )
        return constraint.name
    plane, rest = _split_path(sketches, text)
    pick = _find_pick(sketches, text)
    sizes = [f"{pick}.{size}" for size in ("length", "diameter", "radius") if pick]
    names = (
        text,
        text.strip().lower(),
        *(n.lower() for n in (f"{plane.sketch.Name}.{rest}", *sizes)),
    )
    return next(filter(None, map(known.get, names)), text)


def possible_names(sketches: Sketches, text: str) -> list[str]:
    """Return the full names that the text can stand for, if it starts with the name of a point."""
    point, dot, ending = text.strip().partition(".guide")
    pick = _find_pick(sketches, point)
    return [text.strip(), *([f"{pick}{dot}{ending}"] if pick else [])]


def _find_pick(sketches: Sketches, text: str) -> Pick | None:
    plane, rest = _split_path(sketches, text)
    if ELEMENT.fullmatch(rest):
        return plane.element(rest)
    return next((pick for pick in plane.picks() if pick.name.lower() == rest.lower()), None)


def _split_path(sketches: Sketches, text: str) -> tuple[Plane, str]:
    """Return the sketch to which a path leads, and the rest of the path.

    If the path names no sketch, the sketch under study is returned.
    """
    objects = [plane.sketch for plane in sketches.planes.values()]
    for head, rest in heads(text):
        if rest and (named_sketch := named(objects, head)):
            return sketches.planes[named_sketch.Name], rest.strip()
    holders = (obj for sketch in objects for obj in sketch.InListRecursive if hasattr(obj, "Group"))
    head, _, rest = text.partition(".")
    if rest and named(set(holders), head):
        return _split_path(sketches, rest)
    return sketches.planes[sketches.sketch.Name], text.strip()
