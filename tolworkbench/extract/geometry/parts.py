"""The bodies of an assembly, and the features on them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...cad.compat import DocumentObject
from ...cad.paths import Target, Tree, is_datum
from ...model.mechanism import Body, Feature, Shape
from .elements import frame, read_element


class Seat(NamedTuple):
    """The element that a feature stands on, and any other that gives its origin."""

    target: Target
    origin: str = ""

    def is_on(self, solid: Target) -> bool:
        return (
            self.target.part == solid.part and self.target.inner[: len(solid.inner)] == solid.inner
        )


class Parts:
    """Makes one body for each part, on first use. `seats` has the features in the model."""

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
            own = frame(self.tree.placement(self.tree.parts[part.Name][1]))
            # The assembly's origin, and a datum that hangs on nothing, are ground with no errors.
            exact = is_datum(part) and getattr(part, "MapMode", "Deactivated") == "Deactivated"
            self.bodies[part.Name] = Body(
                part.Name,
                part.Label,
                np.array([own.x, own.y, own.z]),
                grounded=exact or part.Name in self._grounded,
                exact=exact,
            )
        return self.bodies[part.Name]

    def feature(self, target: Target, name: str) -> tuple[Feature, Any]:
        """The feature at a target and its FreeCAD shape; for a whole object, its frame and None."""
        body = self.body(target.part)
        if not target.is_element:
            own = frame(self.tree.placement(target.outer + target.inner))
            return Feature(name, body, Shape.FRAME, own.origin, own.z, target.title), None
        element = self.tree.shape(target)
        return read_element(element, name, body, target.title), element
