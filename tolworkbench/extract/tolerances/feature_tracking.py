"""Tracks the features of a part while its solid is rebuilt with a changed parameter."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import FreeCAD
import numpy as np

from ...cad.compat import DocumentObject
from ...cad.object_types import is_sketch
from ...cad.paths import Target, dependencies
from ...errors import ModelError
from ...model.geometry import ZERO, Array, cross, length
from ...model.mechanism import Feature, Shape
from ..geometry.elements import frame, is_rigid, read_element
from ..geometry.parts import Seat
from ..geometry.solids import Solid
from .perturbation import STEP, Effect, Variant

# No parameter moves a feature by more than this many times its own change.
_MOST_SENSITIVITY = 100

# The geometry of a feature is its origin, direction and radius.
_Geometry = tuple[Array, Array, float]


class FeatureTracker:
    """The features on one solid, and on the objects `attached` to it in the same container.

    `key` names the parameter in messages.
    """

    def __init__(self, solid: Solid, seats: Mapping[Feature, Seat], key: str) -> None:
        self._solid, self._key = solid, key
        self._seats: dict[Feature, Seat] = {}
        attached = {}
        instance = solid.target
        for feature, seat in seats.items():
            if seat.is_on(instance):
                self._seats[feature] = seat
            elif seat.target.part == instance.part and (carrier := self._carrier_of(seat.target)):
                self._seats[feature] = seat
                attached[carrier.Name] = carrier
        self.attached = list(attached.values())

    def moves(self, effect: Effect) -> dict[Feature, tuple[Array, float]]:
        """Return the twist and radius growth of each feature, per unit of the effect's value."""
        return {
            feature: _rates(
                feature, *(self._geometry_in(variant, seat) for variant in effect.variants)
            )
            for feature, seat in self._seats.items()
        }

    def _carrier_of(self, target: Target) -> DocumentObject | None:
        """Return the target's object beside this solid, if it is attached to the solid."""
        solid, depth = self._solid, len(self._solid.target.inner)
        if len(target.inner) < depth or target.inner[: depth - 1] != solid.target.inner[:-1]:
            return None
        obj = list(solid.tree.objects(target))[depth]
        if getattr(obj, "MapMode", "Deactivated") == "Deactivated":
            return None
        pieces = {solid.definition, *getattr(solid.definition, "Group", ())}
        return obj if pieces.intersection(dependencies(obj)) else None

    def _geometry_in(self, variant: Variant, seat: Seat) -> _Geometry:
        """Return the origin, direction and radius that a seat has in a variant of the solid."""
        solid, target = self._solid, seat.target
        depth = len(solid.target.inner)
        if not seat.is_on(solid.target):
            return self._frame_in(variant, target, depth)
        is_inside = len(target.inner) > depth
        if not target.is_element:
            return self._frame_in(variant, target, depth + 1) if is_inside else (ZERO, ZERO, 0.0)
        if not is_inside:
            return self._element_in(solid.shape, _placed(variant.shape, solid.matrix, True), seat)
        *_, owner = solid.tree.objects(target)
        if not is_sketch(owner):
            raise ModelError(
                f"{target.title} is not on the finished shape, so {self._key} cannot be followed "
                f"to it. Pick it again on {solid.target.title} itself, or on its last feature."
            )
        before = solid.tree.shape(Target(target.part, target.outer, target.inner, ""))
        return self._element_in(before, _placed(variant.sketches[owner.Name], solid.matrix), seat)

    def _frame_in(self, variant: Variant, target: Target, depth: int) -> _Geometry:
        """Return the target's frame as the object at `depth` in its path moves it in a variant."""
        tree = self._solid.tree
        carrier = list(tree.objects(target))[depth]
        world = tree.placement(target.outer + target.inner)
        if carrier.Name in variant.placements:
            original = tree.placement(target.outer + target.inner[:depth])
            perturbed = original * carrier.Placement.inverse() * variant.placements[carrier.Name]
            world = perturbed * original.inverse() * world
        moved = frame(world)
        return moved.origin, moved.z, 0.0

    def _element_in(self, before: Any, after: Any, seat: Seat) -> _Geometry:
        """Return the origin, direction and radius of a seat's element in the shape `after`."""
        name, origin = seat.target.element, _origin_element(before, seat)
        element = self._counterpart(before, after, seat.target, name)
        origin_element = (
            element if origin == name else self._counterpart(before, after, seat.target, origin)
        )
        return origin_element.origin, element.direction, element.radius

    def _counterpart(self, old: Any, new: Any, target: Target, name: str) -> Feature:
        """Return the element of the shape `new` that corresponds to `name` in the shape `old`.

        A change of size can renumber the elements, so the name alone is not enough.
        """

        def read(shape: Any, element: str) -> Feature:
            return read_element(shape.getElement(element), name, self._solid.body, name)

        def mismatch(after: Feature) -> float:
            is_alike = (
                after.shape is before.shape and abs(after.direction @ before.direction) > 0.99
            )
            gap = length(after.origin - before.origin) + abs(after.radius - before.radius)
            return gap if is_alike else np.inf

        before, kind = read(old, name), name.rstrip("0123456789")
        count = new.countElement(kind)
        if (
            count == old.countElement(kind)
            and mismatch(same_name := read(new, name)) < _MOST_SENSITIVITY * STEP
        ):
            return same_name
        nearest = min((read(new, f"{kind}{number + 1}") for number in range(count)), key=mismatch)
        if mismatch(nearest) > _MOST_SENSITIVITY * STEP / 10:
            raise ModelError(
                f"{target.title.removesuffix(target.element)}{name} splits or vanishes when "
                f"{self._key} changes, or the part is not recomputed. Recompute it, or put the "
                "tolerance between two features."
            )
        return nearest


def _placed(shape: Any, matrix: Any, resets_placement: bool = False) -> Any:
    """Return a copy of a shape, transformed by a matrix.

    With `resets_placement`, the shape's own placement is left out.
    """
    shape = shape.copy(False)
    if resets_placement:
        shape.Placement = FreeCAD.Placement()
    if not is_rigid(matrix):
        return shape.transformed(matrix, True, True)
    shape.Placement = FreeCAD.Placement(matrix) * shape.Placement
    return shape


def _origin_element(shape: Any, seat: Seat) -> str:
    """Return the name of the element that gives a joint its origin.

    FreeCAD numbers the rim of a face within that face, so the edge is renumbered within the shape.
    """
    element, origin = seat.target.element, seat.origin
    if not (element.startswith("Face") and origin.startswith("Edge")):
        return origin or element
    number = int(origin.removeprefix("Edge"))
    rims = shape.getElement(element).Edges[number - 1 : number]
    edges = enumerate(shape.Edges, 1)
    return next((f"Edge{n}" for n, edge in edges if any(map(edge.isSame, rims))), element)


def _rates(feature: Feature, smaller: _Geometry, larger: _Geometry) -> tuple[Array, float]:
    """Return the twist and the radius growth of a feature per unit, by central differences."""
    (start, before, smaller_radius), (end, after, larger_radius) = smaller, larger
    rotation = cross(before, after) * np.sign(before @ after) / (2 * STEP)
    rotation = ZERO if feature.shape is Shape.POINT else rotation
    shift = (end - start) / (2 * STEP)
    rotation, shift = (np.where(np.abs(v) < 1e-7, 0.0, v) for v in (rotation, shift))
    twist = np.concatenate([shift - cross(rotation, (start + end) / 2), rotation])
    return twist, round((larger_radius - smaller_radius) / (2 * STEP), 7)
