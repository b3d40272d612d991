"""Reads tolerances on model parameters as dimensions that move features as a rebuild does."""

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
from ..geometry.elements import vectors
from ..geometry.parts import Seat
from ..geometry.solids import Solid, Solids
from .feature_tracking import FeatureTracker
from .perturbation import Effect, Parameter, effects, value_of


def find_parameter(solids: Solids, text: str) -> tuple[Parameter, list[Solid]] | None:
    """Return the parameter that the text names and the solids that depend on it, or None.

    The text has the form `Pad.Length`, `Sketch.Width` or `Sheet.alias`. The form `Part.Pad.Length`
    selects one part.
    """
    scopes = [(solids.all, text)]
    for head, rest in heads(text):
        if part := named([part for part, _ in solids.tree.parts.values()], head):
            scopes.insert(0, ([s for s in solids.all if s.target.part == part], rest))
    for scope, rest in scopes:
        inputs = {s: dependencies(s.definition) for s in scope}
        candidates = [_parameter_of(s.definition, rest) for s in scope if rest != text]
        candidates += parameters_among(
            {obj for objects in inputs.values() for obj in objects}, rest
        )
        parameters = set(filter(None, candidates))
        if len(parameters) > 1:
            raise InputError(
                f"Several parts have a '{text}'. Put the part's name and a dot before it."
            )
        for parameter in parameters:
            # If the part itself owns the parameter, other parts that link to it change too.
            if parameter.owner in {solid.target.part for solid in scope}:
                inputs = {s: dependencies(s.definition) for s in solids.all}
            return parameter, [
                solid for solid, objects in inputs.items() if parameter.owner in objects
            ]
    return None


def parameters_among(owners: Collection[DocumentObject], text: str) -> list[Parameter]:
    """Return the parameters that `Owner.property` can mean: at most one in each document."""
    candidates = []
    for head, path in heads(text):
        for document in {obj.Document for obj in owners}:
            owner = named([obj for obj in owners if obj.Document == document], head)
            candidates += [_parameter_of(owner, path)] if owner else []
    return list(filter(None, candidates))


def read_parameter(
    parameter: Parameter,
    solids: Sequence[Solid],
    specification: Specification,
    seats: Mapping[Feature, Seat],
) -> Iterator[tuple[Dimension, bool]]:
    """Yield a dimension for each value that a parameter sets on each solid.

    Each dimension comes with a flag that is true if the value is the parameter itself. Values that
    do not change the shape are left out.
    """
    nominal, unit = value_of(parameter) or (0.0, MM)
    key = f"{parameter.owner.Name}.{_short_path(parameter.path)}"
    for solid in solids:
        tracker = FeatureTracker(solid, seats, key)
        for effect in effects(solid.definition, parameter, tracker.attached):
            if not _changes_shape(effect):
                continue
            name = ".".join(
                filter(None, [solid.target.title, effect.owner, _short_path(effect.path)])
            )
            value_unit = effect.unit or unit or MM
            owner_name = effect.owner or solid.definition.Name
            is_direct = (owner_name, effect.path) == (parameter.owner.Name, parameter.path)
            limits = parse_tolerance(
                specification.text, f"{key} ({specification.source})", nominal, unit or value_unit
            )
            text = (
                specification.text
                if is_direct
                else as_text(*sorted(effect.rate * x for x in limits))
            )
            source = specification.source if is_direct else f"{specification.source}, through {key}"
            moves = tracker.moves(effect)
            changed = [f for f, (twist, growth) in moves.items() if twist.any() or growth]
            dimension = Dimension(
                name,
                DimensionKind.LENGTH if value_unit == MM else DimensionKind.ANGLE,
                solid.body.name,
                effect.nominal,
                value_unit,
                f"parameter {_short_path(effect.path)} of {effect.owner or solid.definition.Name}",
                {f: twist for f, (twist, _) in moves.items() if twist.any()},
                {f: growth for f, (_, growth) in moves.items() if growth},
                specification=replace(specification, text=text, source=source, sense=effect.rate),
                location=location_of(changed) if changed else NOWHERE,
            )
            yield dimension, is_direct


def likely_parameters(owner: DocumentObject) -> list[str]:
    """Return the names of an object's lengths and angles that are not zero."""
    values = ((path, value_of(Parameter(owner, path))) for path in _parameter_paths(owner))
    is_sheet = owner.TypeId == "Spreadsheet::Sheet"
    return [
        f"{owner.Name}.{_short_path(path)}"
        for path, value in values
        if value and value[0] and (owner.getCellFromAlias(path) if is_sheet else value[1])
    ]


def _parameter_paths(owner: DocumentObject) -> list[str]:
    """Return the paths of an object's aliases, properties and named driving constraints."""
    is_sheet = owner.TypeId == "Spreadsheet::Sheet"
    aliases = filter(None, map(owner.getAlias, owner.getNonEmptyCells())) if is_sheet else ()
    constraints = (c.Name for c in getattr(owner, "Constraints", ()) if c.Name and c.Driving)
    return list(
        dict.fromkeys([*aliases, *owner.PropertiesList, *(f"Constraints.{n}" for n in constraints)])
    )


def _parameter_of(owner: DocumentObject, path: str) -> Parameter | None:
    """Return the parameter of an object that `path` names, in any letter case, or None."""
    is_sheet = owner.TypeId == "Spreadsheet::Sheet"
    matching = [
        p
        for p in _parameter_paths(owner)
        if path.strip().lower() in (p.lower(), _short_path(p).lower())
    ]
    spellings = sorted(matching, key=lambda p: _short_path(p) != path)
    if "." in path:
        spellings.append(path)
    for spelling in spellings:
        if value_of(parameter := Parameter(owner, spelling)):
            if is_sheet and not owner.getCellFromAlias(spelling):
                raise InputError(
                    f"The cell {spelling} of {title(owner)} has no alias. Give it one."
                )
            return parameter
    return None


def _short_path(path: str) -> str:
    return path.removeprefix("Constraints.")


def _changes_shape(effect: Effect) -> bool:
    """Return whether the vertices of the two variants differ, apart from their placements."""
    smaller, larger = (variant.shape.copy() for variant in effect.variants)
    smaller.Placement = larger.Placement = type(smaller.Placement)()
    points = [vectors(v.Point for v in shape.Vertexes) for shape in (smaller, larger)]
    return points[0].shape != points[1].shape or bool(np.abs(points[0] - points[1]).max() > 1e-9)
