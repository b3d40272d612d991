"""Tolerances on a model's parameters, as dimensions that move what they really move."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...cad.compat import DocumentObject
from ...cad.names import heads, named
from ...cad.paths import dependencies, title
from ...errors import InputError
from ...model.dimension import MM, Dimension, DimensionKind, Specification
from ...model.location import NOWHERE, location_of
from ...model.mechanism import Feature
from ...standards.tolerance_text import as_text, parse_tolerance
from ..geometry.parts import Seat
from ..geometry.solids import Solid, Solids
from .feature_tracking import Following
from .perturbation import Effect, Parameter, effects, value_of


def find_parameter(solids: Solids, text: str) -> tuple[Parameter, list[Solid]] | None:
    """`Pad.Length`, `Sketch.Width`, `Sheet.alias`, or for one part alone `Part.Pad.Length`."""
    scopes = [(solids.all, text)]
    for head, rest in heads(text):
        if part := named([part for part, _ in solids.tree.parts.values()], head):
            scopes.insert(0, ([s for s in solids.all if s.target.part == part], rest))
    for scope, rest in scopes:
        made_of = {s: dependencies(s.definition) for s in scope}
        found = [_parameter(s.definition, rest) for s in scope if rest != text]
        found += parameters_among({obj for objects in made_of.values() for obj in objects}, rest)
        parameters = set(filter(None, found))
        if len(parameters) > 1:
            raise InputError(
                f"Several parts have a '{text}'. Put the part's name and a dot before it."
            )
        for parameter in parameters:
            # A part may own the parameter itself, and have links that are made to it too.
            if parameter.owner in {solid.target.part for solid in scope}:
                made_of = {s: dependencies(s.definition) for s in solids.all}
            return parameter, [solid for solid, own in made_of.items() if parameter.owner in own]
    return None


def parameters_among(owners: Collection[DocumentObject], text: str) -> list[Parameter]:
    """Those that `Owner.property` can mean: one at most in each document."""
    found = []
    for head, path in heads(text):
        for document in {obj.Document for obj in owners}:
            owner = named([obj for obj in owners if obj.Document == document], head)
            found += [_parameter(owner, path)] if owner else []
    return list(filter(None, found))


def read_parameter(
    parameter: Parameter,
    solids: Sequence[Solid],
    given: Specification,
    seats: Mapping[Feature, Seat],
) -> Iterator[tuple[Dimension, bool]]:
    """Each value that it sets on each solid, and whether that value is the parameter itself."""
    nominal, unit = value_of(parameter) or (0.0, MM)
    key = f"{parameter.owner.Name}.{_short(parameter.path)}"
    for solid in solids:
        following = Following(solid, seats, key)
        for effect in effects(solid.definition, parameter, following.attached):
            if not _changes_shape(effect):
                continue
            name = ".".join(filter(None, [solid.target.title, effect.owner, _short(effect.path)]))
            own_unit = effect.unit or unit or MM
            is_own = (effect.owner or solid.definition.Name, effect.path) == (
                parameter.owner.Name,
                parameter.path,
            )
            limits = parse_tolerance(
                given.text, f"{key} ({given.source})", nominal, unit or own_unit
            )
            text = given.text if is_own else as_text(*sorted(effect.rate * x for x in limits))
            source = given.source if is_own else f"{given.source}, through {key}"
            moves = following.moves(effect)
            changed = [f for f, (twist, growth) in moves.items() if twist.any() or growth]
            dimension = Dimension(
                name,
                DimensionKind.LENGTH if own_unit == MM else DimensionKind.ANGLE,
                solid.body.name,
                effect.nominal,
                own_unit,
                f"parameter {_short(effect.path)} of {effect.owner or solid.definition.Name}",
                {f: twist for f, (twist, _) in moves.items() if twist.any()},
                {f: growth for f, (_, growth) in moves.items() if growth},
                specification=replace(given, text=text, source=source, sense=effect.rate),
                location=location_of(changed) if changed else NOWHERE,
            )
            yield dimension, is_own


def likely_parameters(owner: DocumentObject) -> list[str]:
    """The names of an object's lengths and angles that are not zero."""
    values = ((path, value_of(Parameter(owner, path))) for path in _paths(owner))
    is_sheet = owner.TypeId == "Spreadsheet::Sheet"
    return [
        f"{owner.Name}.{_short(path)}"
        for path, value in values
        if value and value[0] and (owner.getCellFromAlias(path) if is_sheet else value[1])
    ]


def _paths(owner: DocumentObject) -> list[str]:
    is_sheet = owner.TypeId == "Spreadsheet::Sheet"
    aliases = filter(None, map(owner.getAlias, owner.getNonEmptyCells())) if is_sheet else ()
    constraints = (c.Name for c in getattr(owner, "Constraints", ()) if c.Name and c.Driving)
    return list(
        dict.fromkeys([*aliases, *owner.PropertiesList, *(f"Constraints.{n}" for n in constraints)])
    )


def _parameter(owner: DocumentObject, path: str) -> Parameter | None:
    is_sheet = owner.TypeId == "Spreadsheet::Sheet"
    spelled = [p for p in _paths(owner) if path.strip().lower() in (p.lower(), _short(p).lower())]
    for spelling in [*sorted(spelled, key=lambda p: _short(p) != path), *[path] * ("." in path)]:
        if value_of(parameter := Parameter(owner, spelling)):
            if is_sheet and not owner.getCellFromAlias(spelling):
                raise InputError(
                    f"The cell {spelling} of {title(owner)} has no alias. Give it one."
                )
            return parameter
    return None


def _short(path: str) -> str:
    return path.removeprefix("Constraints.")


def _changes_shape(effect: Effect) -> bool:
    smaller, larger = (variant.shape.copy() for variant in effect.variants)
    smaller.Placement = larger.Placement = type(smaller.Placement)()
    points = [np.array([tuple(v.Point) for v in shape.Vertexes]) for shape in (smaller, larger)]
    return points[0].shape != points[1].shape or bool(np.abs(points[0] - points[1]).max() > 1e-9)
