"""Builds parts of pins and sleeves, so that each joint's fit can be found on their faces."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import Part
from FreeCAD import Vector

from .building import AssemblyBuilder

Z = Vector(0, 0, 1)


class PivotBuilder:
    """A builder of an assembly in which each part is a compound of the shapes added to it.

    The first part is grounded. `faces` maps a part and a joint to the path of the part's face at
    that joint.
    """

    def __init__(self, document: Any) -> None:
        self._builder = AssemblyBuilder(document)
        self._pieces: defaultdict[str, list[Any]] = defaultdict(list)
        self._joints: list[tuple[str, str, list[tuple[str, str]]]] = []
        self.faces: dict[tuple[str, str], str] = {}

    def add(self, part: str, shape: Any, face: int = 0) -> str:
        """Add a shape to a part, and return the name in that part of the shape's face `face`.

        `face` is an index into the faces of the shape.
        """
        earlier_faces = sum(len(piece.Faces) for piece in self._pieces[part])
        self._pieces[part].append(shape)
        return f"Face{earlier_faces + face + 1}"

    def bar(self, part: str, start: Any, end: Any, radius: float) -> None:
        """Add a round bar to a part, between two joints.

        The bar only shows which pieces belong together, so it stops short of the joints.
        """
        along = (end - start).normalize()
        length = (end - start).Length - 6 * radius
        self.add(part, Part.makeCylinder(radius, length, start + along * 3 * radius, along))

    def pivot(
        self,
        name: str,
        outer: str,
        inner: str,
        centre: Any,
        axis: Any,
        diameter: float,
        length: float,
    ) -> None:
        """Add a revolute joint: a sleeve on `outer`, around a pin of the same size on `inner`."""
        start = centre - axis * (length / 2)
        pin = Part.makeCylinder(diameter / 2, length, start, axis)
        sleeve = Part.makeCylinder(diameter, length, start, axis).cut(pin)
        radii = [getattr(face.Surface, "Radius", 0) for face in sleeve.Faces]
        ends = [
            (outer, self.add(outer, sleeve, radii.index(diameter / 2))),
            (inner, self.add(inner, pin)),
        ]
        self.joint("Revolute", name, ends)

    def joint(self, kind: str, name: str, ends: list[tuple[str, str]]) -> None:
        """Record a joint for `finish` to create. Each end is the name of a part and of its face."""
        self._joints.append((kind, name, ends))
        self.faces |= {(part, name): f"{part}.{face}" for part, face in ends}

    def finish(self) -> Any:
        """Create the parts and the joints, and return the assembly."""
        builder = self._builder
        parts = {
            name: builder.part(name, Part.makeCompound(pieces))
            for name, pieces in self._pieces.items()
        }
        builder.ground(next(iter(parts.values())))
        for kind, name, ends in self._joints:
            builder.joint(kind, name, *((parts[part], face) for part, face in ends))
        return builder.assembly
