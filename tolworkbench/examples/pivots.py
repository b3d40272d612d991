"""Builds parts of pins and sleeves, so that each joint's fit can be found on their faces."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import Part
from FreeCAD import Vector

from .building import AssemblyBuilder

Z = Vector(0, 0, 1)


class PivotBuilder:
    """A part is a compound of the pieces that it is given. The first part is grounded."""

    def __init__(self, document: Any) -> None:
        self._builder = AssemblyBuilder(document)
        self._pieces: defaultdict[str, list[Any]] = defaultdict(list)
        self._joints: list[tuple[str, str, list[tuple[str, str]]]] = []
        self.faces: dict[tuple[str, str], str] = {}

    def add(self, part: str, shape: Any, face: int = 0) -> str:
        """Returns the name that the shape's face of this index has in the part."""
        before = sum(len(piece.Faces) for piece in self._pieces[part])
        self._pieces[part].append(shape)
        return f"Face{before + face + 1}"

    def bar(self, part: str, start: Any, end: Any, radius: float) -> None:
        """It only shows what belongs together, so it stops short of the joints."""
        along = (end - start).normalize()
        size = (end - start).Length - 6 * radius
        self.add(part, Part.makeCylinder(radius, size, start + along * 3 * radius, along))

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
        """A revolute: a sleeve on `outer`, around a pin of the same size on `inner`."""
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
        self._joints.append((kind, name, ends))
        self.faces |= {(part, name): f"{part}.{face}" for part, face in ends}

    def finish(self) -> Any:
        builder = self._builder
        parts = {
            name: builder.part(name, Part.makeCompound(own)) for name, own in self._pieces.items()
        }
        builder.ground(next(iter(parts.values())))
        for kind, name, ends in self._joints:
            builder.joint(kind, name, *((parts[part], face) for part, face in ends))
        return builder.assembly
