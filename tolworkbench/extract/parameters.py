"""Tolerances on a model's parameters, as dimensions that move what they really move."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError, ModelError
from ..model.dimension import MM, Dimension, Specification
from ..model.geometry import ZERO, Array, cross, length
from ..model.mechanism import Feature, Shape
from ..model.site import NOWHERE, site_of
from ..standards.tolerance_text import as_text, parse_tolerance
from .compat import DocumentObject
from .elements import frame, read_element
from .parts import Seat
from .paths import dependencies, title
from .perturbation import STEP, Effect, Parameter, Variant, effects, value_of
from .solids import Solid, Solids
from .specs import heads, named

# No parameter moves a feature by more than this many times its own change.
_LEVERAGE = 100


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
            return parameter, [solid for solid in scope if parameter.owner in made_of[solid]]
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
        for effect in effects(solid.definition, parameter):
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
            features = [f for f, seat in seats.items() if seat.is_on(solid.target)]
            moves = {f: _move(solid, effect, f, seats[f], key) for f in features}
            changed = [f for f, (twist, growth) in moves.items() if twist.any() or growth]
            dimension = Dimension(
                name,
                "length" if own_unit == MM else "angle",
                solid.body.name,
                effect.nominal,
                own_unit,
                f"parameter {_short(effect.path)} of {effect.owner or solid.definition.Name}",
                {f: twist for f, (twist, _) in moves.items() if twist.any()},
                {f: growth for f, (_, growth) in moves.items() if growth},
                specification=replace(given, text=text, source=source, sense=effect.rate),
                site=site_of(changed) if changed else NOWHERE,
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


def _move(
    solid: Solid, effect: Effect, feature: Feature, seat: Seat, key: str
) -> tuple[Array, float]:
    """The twist of a feature, and the growth of its radius, per unit of the effect's value."""
    if not seat.target.element:
        frames = [_datum(solid, variant, seat) for variant in effect.variants]
        origins, directions, radii = [f.origin for f in frames], [f.z for f in frames], [0.0, 0.0]
    elif seat.target.inner != solid.target.inner:
        raise ModelError(
            f"{feature.element} is not on the finished body, so {key} cannot be followed to it. "
            "Pick it again on the body's last feature."
        )
    else:
        elements, places = (
            [_same_element(solid, variant, name, key) for variant in effect.variants]
            for name in (seat.target.element, _origin(solid, seat))
        )
        sense = solid.feature(seat.target.element).direction
        origins, radii = [place.origin for place in places], [e.radius for e in elements]
        directions = [e.direction * np.sign(e.direction @ sense) for e in elements]
    turn = ZERO if feature.shape is Shape.POINT else cross(*directions) / (2 * STEP)
    shift = (origins[1] - origins[0]) / (2 * STEP)
    turn, shift = (np.where(np.abs(v) < 1e-7, 0.0, v) for v in (turn, shift))
    twist = np.concatenate([shift - cross(turn, (origins[0] + origins[1]) / 2), turn])
    return twist, round((radii[1] - radii[0]) / (2 * STEP), 7)


def _origin(solid: Solid, seat: Seat) -> str:
    """The element that gives a joint its origin. FreeCAD numbers a face's rim within that face."""
    element, origin = seat.target.element, seat.origin
    if not (element.startswith("Face") and origin.startswith("Edge")):
        return origin or element
    place = int(origin.removeprefix("Edge"))
    rims = solid.shape.getElement(element).Edges[place - 1 : place]
    edges = enumerate(solid.shape.Edges, 1)
    return next((f"Edge{n}" for n, edge in edges if any(map(edge.isSame, rims))), element)


def _datum(solid: Solid, variant: Variant, seat: Seat) -> Any:
    placement = solid.shape.Placement
    own = variant.datums.get(seat.target.inner[-1] if seat.target.inner else "")
    return frame(placement * own if own else placement)


def _same_element(solid: Solid, variant: Variant, name: str, key: str) -> Feature:
    """The element that `name` has become. A change of size can number the elements anew."""
    before, kind = solid.feature(name), name.rstrip("0123456789")
    shape = variant.shape.copy(False)
    shape.Placement = solid.shape.Placement
    count = shape.countElement(kind)

    def read(element: str) -> Feature:
        return read_element(shape.getElement(element), name, solid.body, name)

    def miss(after: Feature) -> float:
        is_alike = after.shape is before.shape and abs(after.direction @ before.direction) > 0.99
        gap = length(after.origin - before.origin) + abs(after.radius - before.radius)
        return gap if is_alike else np.inf

    if count == solid.shape.countElement(kind) and miss(same := read(name)) < _LEVERAGE * STEP:
        return same
    nearest = min((read(f"{kind}{number + 1}") for number in range(count)), key=miss)
    if miss(nearest) > _LEVERAGE * STEP / 10:
        raise ModelError(
            f"{before.element} splits or vanishes when {key} changes, or the part is not "
            "recomputed. Recompute it, or put the tolerance between two features."
        )
    return nearest
