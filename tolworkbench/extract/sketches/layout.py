"""Reads a sketch, and the sketches that it builds on, into one layout."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...cad.compat import DocumentObject
from ...cad.object_types import is_sketch
from ...cad.paths import title
from ...errors import ModelError
from ...model.geometry import is_parallel
from ...model.mechanism import Hold
from ...model.sketch import DIMENSIONS, Anchor, Constraint, Curve, Form, Layout
from ...model.words import listed
from .constraints import read_constraints
from .placing import Carrier, carrier, chain, placing, supports, why_unfollowed
from .plane import ELEMENT, Plane, world_matrix


def numbering(document: Any) -> dict[str, int]:
    """Return what to subtract from the ids of each sketch's geometry, to keep its names stable.

    A file older than FreeCAD 1.0 stores no ids. FreeCAD then counts on from the last id that it
    gave to any geometry, in any document.
    """
    if not re.match(r"0\.(1\d|2[01])", document.getProgramVersion()):
        return {}
    ids = ((s, [g.Id for g in s.GeometryFacadeList]) for s in filter(is_sketch, document.Objects))
    return {sketch.Name: min(geometry_ids, default=1) - 1 for sketch, geometry_ids in ids}


class Sketches:
    """A sketch and the parallel sketches that it builds on, as read from the document.

    `planes` has the sketch under study first. `constraints` includes those that are inactive.
    """

    def __init__(self, sketch: DocumentObject, offsets: Mapping[str, int]) -> None:
        self.sketch, self.offsets = sketch, offsets
        self._notes: list[str] = []
        self._placement = world_matrix(sketch)
        sketches = self._upstream()
        reach = (abs(x) for s in sketches for point in _points(s) for x in (point.x, point.y))
        self._size = max(1.0, max(reach, default=0.0))
        inverse = np.linalg.inv(self._placement)
        self.planes = {
            s.Name: Plane(s, inverse @ world_matrix(s), offsets.get(s.Name, 0), self._size)
            for s in sketches
        }
        for plane in self.planes.values():
            self._follow_externals(plane)
        read = [entry for plane in self.planes.values() for entry in read_constraints(plane)]
        self._inactive = [constraint for constraint, is_active in read if not is_active]
        self._ground, placed = self._place()
        self.constraints = [*(constraint for constraint, _ in read), *placed]

    def constraint(self, name: str, place: str = "") -> Constraint | None:
        """Return the dimensional constraint with this name, or None.

        If no constraint has the name, it is found by `place`: the geometry that it was on when it
        had that name.
        """
        dimensions = [c for c in self.constraints if c.type in DIMENSIONS and c.name]
        matches = (
            [c for c in dimensions if c.name == name]
            or [c for c in dimensions if c.name.lower() == name.lower()]
            or [c for c in dimensions if c.place.lower() in (name.lower(), place.lower())]
        )
        return matches[0] if matches else None

    def layout(self, holds: Sequence[Hold] = ()) -> Layout:
        """Return the layout of the active constraints, with those in `holds` marked as held."""
        held = {self._held(hold) for hold in holds}
        return Layout(
            title(self.sketch),
            self._ground,
            (self._ground, *(c for plane in self.planes.values() for c in plane.curves.values())),
            tuple(
                replace(constraint, is_held=True) if constraint in held else constraint
                for constraint in self.constraints
                if constraint not in self._inactive
            ),
            self._placement,
            self._size,
            (*self._notes, *self._remarks()),
        )

    def _held(self, hold: Hold) -> Constraint:
        """Return the constraint that a hold names, or raise an error if it is inactive or gone."""
        constraint = self.constraint(hold.pair, hold.place)
        if constraint is None or constraint in self._inactive:
            raise ModelError(
                f"The held dimension {hold.pair} is inactive or no longer in the sketch. Activate "
                "it, or delete its hold from the study."
            )
        return constraint

    def _upstream(self) -> list[DocumentObject]:
        """Return the sketch under study, and every parallel sketch that it builds on."""
        sketches = [self.sketch]
        for sketch in sketches:
            cited = [owner for owner, _ in (*sketch.ExternalGeometry, *supports(chain(sketch)[-1]))]
            for other in dict.fromkeys(filter(is_sketch, cited)):
                is_parallel_sketch = is_parallel(world_matrix(other)[:3, 2], self._placement[:3, 2])
                if is_parallel_sketch and other not in sketches:
                    sketches.append(other)
        return sketches

    def _follow_externals(self, plane: Plane) -> None:
        """Replace external geometry that comes from the other sketches by its source."""
        for owner, names in plane.sketch.ExternalGeometry:
            if owner.Name not in self.planes:
                continue
            for name in names:
                source = self.planes[owner.Name].element(name) if ELEMENT.fullmatch(name) else None
                if not (source and plane.follow(source)):
                    raise ModelError(
                        f"The external geometry {owner.Name}.{name} in {title(plane.sketch)} is "
                        "gone or has moved. Recompute the document, or delete it from the sketch."
                    )

    def _place(self) -> tuple[Curve, list[Constraint]]:
        """Return the ground line, and the constraints that place each sketch.

        The first sketch that is attached to no other is the datum, and does not move.
        """
        carriers = {plane: carrier(plane.sketch, self.planes) for plane in self.planes.values()}
        datum = next(
            (plane for plane, carried_by in carriers.items() if not carried_by),
            next(iter(carriers)),
        )
        ground = Curve(
            "", "ground", Form.LINE, datum.x_axis.spots, is_axis=True, anchor=Anchor.GROUND
        )
        placed: list[Constraint] = []
        for plane, carried_by in carriers.items():
            placed += placing(plane, carried_by or Carrier(ground.ends[0], None), ground)
            if not carried_by and (reason := why_unfollowed(plane.sketch)):
                self._notes.append(f"{title(plane.sketch)} is taken to stay put, despite {reason}.")
        return ground, placed

    def _remarks(self) -> Iterator[str]:
        if len(self.planes) > 1:
            yield f"These sketches are analysed as one: {listed(self.planes)}."
        if self._inactive:
            yield f"Inactive, and left out: {listed(self._inactive)}."
        references = {c.name for c in self.constraints if not c.is_driving}
        if derived := [
            c.name
            for c in self.constraints
            if c.is_driving and (c.expression in references or "Constraints" in c.expression)
        ]:
            yield (
                f"Expressions work these out from other dimensions: {listed(derived)}. Each is "
                "taken to be made to its value, and not to follow their errors."
            )
        if self.offsets and numbering(self.sketch.Document):
            yield (
                "The file is older than FreeCAD 1.0, and numbers its geometry anew when it is "
                "first saved. Save it before you export a table for another study."
            )


def _points(sketch: DocumentObject) -> Iterator[Any]:
    for geometry in sketch.Geometry:
        names = ("StartPoint", "EndPoint", "Center")
        yield from (getattr(geometry, name) for name in names if hasattr(geometry, name))
