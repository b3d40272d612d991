"""Follows the features of a part into its solid as that is rebuilt with a parameter changed."""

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
_LEVERAGE = 100

# A feature's origin, direction and radius.
_Place = tuple[Array, Array, float]


class Following:
    """The features on one solid, and those on what is `attached` to it in the same container.

    `key` names the parameter in messages.
    """

    def __init__(self, solid: Solid, seats: Mapping[Feature, Seat], key: str) -> None:
        self._solid, self._key = solid, key
        self._seats: dict[Feature, Seat] = {}
        attached = {}
        own = solid.target
        for feature, seat in seats.items():
            if seat.is_on(own):
                self._seats[feature] = seat
            elif seat.target.part == own.part and (carrier := self._attached(seat.target)):
                self._seats[feature] = seat
                attached[carrier.Name] = carrier
        self.attached = list(attached.values())

    def moves(self, effect: Effect) -> dict[Feature, tuple[Array, float]]:
        """Each feature's twist, and the growth of its radius, per unit of the effect's value."""
        return {
            feature: _rates(feature, *(self._place(variant, seat) for variant in effect.variants))
            for feature, seat in self._seats.items()
        }

    def _attached(self, target: Target) -> DocumentObject | None:
        solid, depth = self._solid, len(self._solid.target.inner)
        if len(target.inner) < depth or target.inner[: depth - 1] != solid.target.inner[:-1]:
            return None
        obj = list(solid.tree.objects(target))[depth]
        if getattr(obj, "MapMode", "Deactivated") == "Deactivated":
            return None
        pieces = {solid.definition, *getattr(solid.definition, "Group", ())}
        return obj if pieces.intersection(dependencies(obj)) else None

    def _place(self, variant: Variant, seat: Seat) -> _Place:
        solid, target = self._solid, seat.target
        depth = len(solid.target.inner)
        if not seat.is_on(solid.target):
            return self._carried(variant, target, depth)
        is_inside = len(target.inner) > depth
        if not target.is_element:
            return self._carried(variant, target, depth + 1) if is_inside else (ZERO, ZERO, 0.0)
        if not is_inside:
            return self._element(solid.shape, _placed(variant.shape, solid.matrix, True), seat)
        *_, owner = solid.tree.objects(target)
        if not is_sketch(owner):
            raise ModelError(
                f"{target.title} is not on the finished shape, so {self._key} cannot be followed "
                f"to it. Pick it again on {solid.target.title} itself, or on its last feature."
            )
        before = solid.tree.shape(Target(target.part, target.outer, target.inner, ""))
        return self._element(before, _placed(variant.sketches[owner.Name], solid.matrix), seat)

    def _carried(self, variant: Variant, target: Target, depth: int) -> _Place:
        """The target's frame, where the object at this depth of its path takes it."""
        tree = self._solid.tree
        carrier = list(tree.objects(target))[depth]
        world = tree.placement(target.outer + target.inner)
        if carrier.Name in variant.placements:
            now = tree.placement(target.outer + target.inner[:depth])
            then = now * carrier.Placement.inverse() * variant.placements[carrier.Name]
            world = then * now.inverse() * world
        own = frame(world)
        return own.origin, own.z, 0.0

    def _element(self, before: Any, after: Any, seat: Seat) -> _Place:
        name, origin = seat.target.element, _origin(before, seat)
        element = self._same(before, after, seat.target, name)
        place = element if origin == name else self._same(before, after, seat.target, origin)
        return place.origin, element.direction, element.radius

    def _same(self, old: Any, new: Any, target: Target, name: str) -> Feature:
        """The element that `name` has become. A change of size can number the elements anew."""

        def read(shape: Any, element: str) -> Feature:
            return read_element(shape.getElement(element), name, self._solid.body, name)

        def miss(after: Feature) -> float:
            is_alike = (
                after.shape is before.shape and abs(after.direction @ before.direction) > 0.99
            )
            gap = length(after.origin - before.origin) + abs(after.radius - before.radius)
            return gap if is_alike else np.inf

        before, kind = read(old, name), name.rstrip("0123456789")
        count = new.countElement(kind)
        if count == old.countElement(kind) and miss(same := read(new, name)) < _LEVERAGE * STEP:
            return same
        nearest = min((read(new, f"{kind}{number + 1}") for number in range(count)), key=miss)
        if miss(nearest) > _LEVERAGE * STEP / 10:
            raise ModelError(
                f"{target.title.removesuffix(target.element)}{name} splits or vanishes when "
                f"{self._key} changes, or the part is not recomputed. Recompute it, or put the "
                "tolerance between two features."
            )
        return nearest


def _placed(shape: Any, matrix: Any, is_bare: bool = False) -> Any:
    """`is_bare` leaves out the shape's own placement."""
    shape = shape.copy(False)
    if is_bare:
        shape.Placement = FreeCAD.Placement()
    if not is_rigid(matrix):
        return shape.transformed(matrix, True, True)
    shape.Placement = FreeCAD.Placement(matrix) * shape.Placement
    return shape


def _origin(shape: Any, seat: Seat) -> str:
    """The element that gives a joint its origin. FreeCAD numbers a face's rim within that face."""
    element, origin = seat.target.element, seat.origin
    if not (element.startswith("Face") and origin.startswith("Edge")):
        return origin or element
    place = int(origin.removeprefix("Edge"))
    rims = shape.getElement(element).Edges[place - 1 : place]
    edges = enumerate(shape.Edges, 1)
    return next((f"Edge{n}" for n, edge in edges if any(map(edge.isSame, rims))), element)


def _rates(feature: Feature, smaller: _Place, larger: _Place) -> tuple[Array, float]:
    (start, before, radius), (end, after, grown) = smaller, larger
    turn = cross(before, after) * np.sign(before @ after) / (2 * STEP)
    turn = ZERO if feature.shape is Shape.POINT else turn
    shift = (end - start) / (2 * STEP)
    turn, shift = (np.where(np.abs(v) < 1e-7, 0.0, v) for v in (turn, shift))
    twist = np.concatenate([shift - cross(turn, (start + end) / 2), turn])
    return twist, round((grown - radius) / (2 * STEP), 7)
