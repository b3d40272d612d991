"""Draws a sketch by script, with its geometry already where it belongs."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import Part
import Sketcher
from FreeCAD import Vector

START, END, CENTRE = 1, 2, 3
X_AXIS, Y_AXIS = -1, -2
ORIGIN = (X_AXIS, START)
XY = Sequence[float]
# A slot is the index of a curve, alone or with the position of one of its points.
Slot = int | tuple[int, int]


class SketchBuilder:
    """A builder that adds geometry and constraints to a new sketch."""

    def __init__(self, document: Any, name: str = "Sketch") -> None:
        self.sketch = document.addObject("Sketcher::SketchObject", name)

    def add(self, geometry: Any, is_construction: bool = False) -> int:
        return int(self.sketch.addGeometry(geometry, is_construction))

    def line(self, start: XY, end: XY, is_construction: bool = False) -> int:
        return self.add(Part.LineSegment(Vector(*start), Vector(*end)), is_construction)

    def circle(self, centre: XY, radius: float) -> int:
        return self.add(Part.Circle(Vector(*centre), Vector(0, 0, 1), radius))

    def point(self, at: XY) -> tuple[int, int]:
        return self.add(Part.Point(Vector(*at))), START

    def outline(self, corners: Sequence[XY], is_closed: bool = True) -> list[int]:
        """Draw joined lines through the corners, and return their indices."""
        lines = [self.line(*ends) for ends in itertools.pairwise([*corners, *corners[:is_closed]])]
        for before, after in itertools.pairwise([*lines, *lines[:is_closed]]):
            self.join((before, END), (after, START))
        return lines

    def join(self, *points: Slot) -> None:
        """Constrain the points to be coincident."""
        for pair in itertools.pairwise(points):
            self.constrain("Coincident", *pair)

    def constrain(self, kind: str, *slots: Slot, value: float | None = None, name: str = "") -> int:
        """Add a constraint, and return its index. `value` is in mm or radians."""
        numbers = [n for slot in slots for n in (slot if isinstance(slot, tuple) else [slot])]
        constraint = Sketcher.Constraint(kind, *numbers, *([] if value is None else [float(value)]))
        constraint.Name = name
        return int(self.sketch.addConstraint(constraint))

    def refer(self, kind: str, *slots: Slot, value: float, name: str = "") -> int:
        """Add a reference dimension, and return its index.

        `value` must be the true value, because a wrong one would move free geometry.
        """
        index = self.constrain(kind, *slots, value=value, name=name)
        self.sketch.setDriving(index, False)
        return index

    def finish(self) -> Any:
        """Recompute the document, and return the sketch."""
        self.sketch.Document.recompute()
        return self.sketch
