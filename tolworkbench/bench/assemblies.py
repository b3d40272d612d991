"""Builds assemblies of any number of parts: flat links in two layers, joined by revolutes."""

from __future__ import annotations

import math
from typing import Any

import Part
from FreeCAD import Placement, Rotation, Vector

from ..examples.building import AssemblyBuilder, edge_at
from ..study.api import Study, create_study

# Each link has three holes, PITCH apart, and leans by LEAN degrees either way.
PITCH, LEAN = 50.0, 40.0
_THICKNESS, _EYE, _BORE = 4.0, 8.0, 3.0
_STEP = Vector(math.cos(math.radians(LEAN)), math.sin(math.radians(LEAN))) * 2 * PITCH


def chain(document: Any, parts: int) -> Study:
    """Build a zigzag chain with no loop, and return its study.

    Every link lies between the ground and the tip.
    """
    links = _Links(document)
    for number in range(parts):
        links.add(number, rises=number % 2 == 0)
        if number:
            links.pin((number - 1, 2), (number, 0))
    return links.study()


def tongs(document: Any, parts: int) -> Study:
    """Build lazy tongs, and return their study.

    Each loop shares a joint with the next, so no loop can be solved separately.
    """
    links = _Links(document)
    for bay in range(parts // 2):
        links.add(bay, rises=True)
        links.add(bay, rises=False)
        rising, falling = 2 * bay, 2 * bay + 1
        links.pin((rising, 1), (falling, 1))
        if bay:
            links.pin((rising - 2, 2), (falling, 0))
            links.pin((falling - 2, 2), (rising, 0))
    return links.study()


class _Links:
    """A builder of an assembly of identical links.

    Links that rise lie on the plane z = 0, and links that fall hang under it.
    """

    def __init__(self, document: Any) -> None:
        self._builder = AssemblyBuilder(document)
        self._blank = blank = document.addObject("Part::Feature", "Blank")
        bar = Part.makeBox(2 * (PITCH + _EYE), 2 * _EYE, _THICKNESS, Vector(-_EYE, -_EYE))
        blank.Shape = bar.cut(
            [Part.makeCylinder(_BORE, _THICKNESS, Vector(n * PITCH)) for n in range(3)]
        )
        self._rims = {
            rises: [edge_at(blank, (n * PITCH - _BORE, 0, height)) for n in range(3)]
            for rises, height in ((True, 0.0), (False, _THICKNESS))
        }
        self._holes: list[list[tuple[Any, str]]] = []
        self._joints = 0

    def add(self, bay: int, rises: bool) -> None:
        start = Vector(bay * _STEP.x) if rises else Vector(bay * _STEP.x, _STEP.y, -_THICKNESS)
        placement = Placement(start, Rotation(Vector(0, 0, 1), LEAN if rises else -LEAN))
        link = self._builder.link(f"Link{len(self._holes):04}", self._blank, placement)
        self._holes.append([(link, rim) for rim in self._rims[rises]])

    def pin(self, *ends: tuple[int, int]) -> None:
        """Join two holes by a revolute. Each end is the number of a link and of a hole in it."""
        first, second = (self._holes[link][hole] for link, hole in ends)
        self._builder.joint("Revolute", f"Pivot{self._joints:04}", first, second)
        self._joints += 1

    def study(self) -> Study:
        """Ground the first link, and return a study of the x coordinate of the last hole."""
        self._builder.ground(self._holes[0][0][0])
        study = create_study(self._builder.assembly)
        link, rim = self._holes[-1][2]
        study.add_requirement(f"{link.Name}.{rim}:x", name="Reach")
        return study
