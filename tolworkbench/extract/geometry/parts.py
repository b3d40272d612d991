"""Reads the bodies of an assembly and the features on them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...cad.compat import DocumentObject
from ...cad.paths import Target, Tree, is_datum
from ...model.mechanism import Body, Feature, Shape
from .elements import frame, read_element


class Seat(NamedTuple):
    """The element that a feature is on. `origin` names any other element that sets its origin."""

    target: Target
    origin: str = ""

    def is_on(self, solid: Target) -> bool:
        """Return whether the element belongs to this solid, or to an object inside it."""
        return (
            self.target.part == solid.part and self.target.inner[: len(solid.inner)] == solid.inner
        )


class Parts:
    """The bodies of an assembly: one for each part, created on first use.

    `seats` has the seat of each feature that the model uses.
    """

    def __init__(self, tree: Tree, grounded: Iterable[str] = ()) -> None:
        self.tree = tree
        self.bodies: dict[str, Body] = {}
        self.seats: dict[Feature, Seat] = {}
        self._grounded = {tree.assembly.Name} if tree.is_single else set(grounded)
        self._grounded.update(tree.grounded_by(tree.grounds))
        for part, _ in tree.parts.values():
            if not is_datum(part):
                self.body(part)

    def body(self, part: DocumentObject) -> Body:
        if part.Name not in self.bodies:
            part_frame = frame(self.tree.placement(self.tree.parts[part.Name][1]))
            # The assembly's origin and an unattached datum are grounded, and have no variation.
            is_exact = is_datum(part) and getattr(part, "MapMode", "Deactivated") == "Deactivated"
            self.bodies[part.Name] = Body(
                part.Name,
                part.Label,
                np.array([part_frame.x, part_frame.y, part_frame.z]),
                grounded=is_exact or part.Name in self._grounded,
                exact=is_exact,
            )
        return self.bodies[part.Name]

    def feature(self, target: Target, name: str) -> tuple[Feature, Any]:
        """Return the feature at a target and its FreeCAD shape.

        For a whole object, the feature is the object's frame and the shape is None.
        """
        body = self.body(target.part)
        if not target.is_element:
            axes = frame(self.tree.placement(target.outer + target.inner))
            return Feature(name, body, Shape.FRAME, axes.origin, axes.z, target.title), None
        element = self.tree.shape(target)
        return read_element(element, name, body, target.title), element
