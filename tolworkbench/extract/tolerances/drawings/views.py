"""Reads the direction and position of a view, and the 2D geometry that a dimension refers to."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import FreeCAD
import numpy as np
import Part

from ....cad.compat import DocumentObject
from ....cad.paths import matrix_of
from ....model.geometry import Array, across, cross, unit
from ...geometry.elements import columns_of, is_rigid, vector
from ...geometry.solids import Solid, Solids, owning_body, solids_in
from ..callouts import Unmatched

_TIMEOUT_SECONDS = 30.0
_QUIET_ROUNDS = 8
_UNREADABLE_VIEW_TYPES = ("TechDraw::DrawBrokenView", "TechDraw::DrawComplexSection")


@dataclass(frozen=True)
class Sight:
    """A view of one solid, in world coordinates. `cut` is a point on a section's plane."""

    solid: Solid
    origin: Array
    x: Array
    y: Array
    z: Array
    cut: Array | None = None

    def point(self, flat: Array) -> Array:
        """Return the world point of a 2D point in the view."""
        return self.origin + self.direction(flat)

    def direction(self, flat: Array) -> Array:
        """Return the world vector of a 2D vector in the view."""
        return flat[0] * self.x + flat[1] * self.y


@dataclass(frozen=True)
class Mark:
    """A vertex, a line by its ends, or a circle by its centre, in the view's unrotated plane."""

    points: Array
    radius: float = 0.0

    @property
    def is_line(self) -> bool:
        return len(self.points) == 2


class Shown(NamedTuple):
    """A solid in a view: its shape as the view has it, and the matrix that placed it there."""

    definition: DocumentObject
    shape: Any
    matrix: Any

    def instances(self, solids: Solids) -> list[Solid]:
        """Return the instances of this solid to which the drawing applies.

        A link that scales the solid makes a different part, so it is left out.
        """
        inverse = self.matrix.inverse()
        return [
            s for s in solids.of(self.definition) if is_rigid(s.matrix * inverse, or_mirrored=True)
        ]


class View:
    """A TechDraw view, with the solids that it shows and the plane that it projects them on."""

    def __init__(self, view: DocumentObject) -> None:
        self.object = view

    @cached_property
    def shown(self) -> list[Shown]:
        """The solids in the view, or in its base view if it has no sources of its own."""
        view = self.object
        while not (view.Source or view.XSource) and getattr(view, "BaseView", None):
            view = view.BaseView
        shown = []
        for source in map(owning_body, [*view.Source, *view.XSource]):
            for inner, definition in solids_in(source):
                shape = Part.getShape(source, "".join(f"{name}." for name in inner))
                matrix = matrix_of(source, inner)
                if not inner and source.isDerivedFrom("Part::Feature"):
                    shape.Placement = source.getGlobalPlacement()
                    matrix = shape.Placement.toMatrix()
                shown.append(Shown(definition, shape, matrix))
        return shown

    def sight(self, solid: Solid, shown: Shown) -> Sight:
        """Return this view, moved to one instance of the solid, which may be a mirror image."""
        transform = columns_of(solid.matrix * shown.matrix.inverse())
        rotation, shift = transform[:3], transform[3]
        x, y, z = self._axes @ rotation
        cut = getattr(self.object, "SectionOrigin", None)
        origin = shift + self._origin @ rotation
        return Sight(
            solid, origin, x, y, z, None if cut is None else shift + vector(cut) @ rotation
        )

    def page_direction(self, index: int) -> Array:
        """Return the page's X (0) or Y (1) axis in the view's unrotated plane."""
        return _rotated(np.eye(2)[index], -self.object.Rotation.Value)

    def readings(self, dimension: DocumentObject) -> Iterator[list[Mark]]:
        """Yield the references of a dimension as marks, from each source in turn.

        The sources are the view as it is shown, the geometry saved with the dimension, and the view
        once it has been projected. Each may be missing, or older than the model.
        """
        names = [name for _, subnames in dimension.References2D for name in subnames if name]
        was_projected = bool(self.object.getVisibleEdges())
        # Without a window, a newer projection may still be waiting to be delivered.
        is_shown = was_projected and (FreeCAD.GuiUp or self._is_settled)
        if is_shown and (marks := self._view_marks(names)):
            yield marks
        if len(dimension.SavedGeometry) == len(names):
            yield [_mark(shape, np.array([1.0, -1.0])) for shape in dimension.SavedGeometry]
        if not was_projected and self._is_projected_in_time and (marks := self._view_marks(names)):
            yield marks

    def _view_marks(self, names: list[str]) -> list[Mark]:
        """Return the marks of the named elements of the view, or none if any cannot be read."""
        view = self.object
        try:
            shapes = [
                (view.getEdgeBySelection if "Edge" in name else view.getVertexBySelection)(name)
                for name in names
            ]
        except ValueError:
            return []
        try:
            marks = [_mark(shape, np.ones(2)) for shape in shapes]
        except Unmatched:
            return []  # Another FreeCAD version may project a saved arc as a spline.
        return [Mark(_rotated(m.points, -view.Rotation.Value), m.radius) for m in marks]

    @cached_property
    def _is_projected_in_time(self) -> bool:
        """Whether the page is kept up to date and the view has edges after waiting for it."""
        page = page_of(self.object)
        return bool(page and page.KeepUpdated and self._is_settled)

    @cached_property
    def _is_settled(self) -> bool:
        """Whether the view has edges after waiting for any pending projection."""
        return await_projection(self.object)

    @cached_property
    def _axes(self) -> Array:
        """The X, Y and Z axes of the view in world coordinates, as rows."""
        view = self.object
        if view.Perspective or view.TypeId in _UNREADABLE_VIEW_TYPES:
            raise Unmatched("its view is broken, in perspective or a complex section")
        z = unit(vector(view.Direction))
        x = unit(across(vector(view.XDirection), z))
        return np.array([x, cross(z, x), z])

    @cached_property
    def _origin(self) -> Array:
        """The point in world coordinates on which the view is centred."""
        view = self.object
        if hasattr(view, "AnchorPoint"):
            base = View(view.BaseView)
            return base._origin + vector(view.AnchorPoint) @ base._axes
        # getGeometricCenter is not used, because the facets of the 3D view make it inexact.
        to_view = FreeCAD.Matrix(*np.hstack([self._axes, np.zeros((3, 1))]).ravel(), 0, 0, 0, 1)
        shapes = [solid.shape.transformed(to_view, True) for solid in self.shown]
        if hasattr(view, "SectionOrigin"):
            shapes = _behind_section(shapes, vector(view.SectionOrigin) @ self._axes[2])
        return (
            vector(Part.makeCompound(shapes).optimalBoundingBox(False, False).Center) @ self._axes
        )


def _behind_section(shapes: list[Any], depth: float) -> list[Any]:
    """Return the pieces of the shapes that a section leaves, on which its view is centred."""
    box = Part.makeCompound(shapes).BoundBox
    box.enlarge(1)
    corner = FreeCAD.Vector(box.XMin, box.YMin, box.ZMin)
    behind = Part.makeBox(box.XLength, box.YLength, max(depth - box.ZMin, 1e-3), corner)
    remaining = [piece for shape in shapes if (piece := shape.common(behind)).Faces]
    if not remaining:
        raise Unmatched("its section cuts nothing")
    return remaining


def page_of(view: DocumentObject) -> DocumentObject | None:
    """Return the page of a view, through any projection group or clip that holds it, or None."""
    for holder in view.InList:
        if view in getattr(holder, "Views", ()):
            return holder if hasattr(holder, "KeepUpdated") else page_of(holder)
    return None


def await_projection(view: DocumentObject) -> bool:
    """Wait until a view has been projected, and return whether it has visible edges.

    A view is projected in another thread, and only Qt's event loop delivers the result.
    """
    from PySide import QtCore

    application = QtCore.QCoreApplication.instance() or QtCore.QCoreApplication([])
    pool, deadline = QtCore.QThreadPool.globalInstance(), time.monotonic() + _TIMEOUT_SECONDS
    # A section takes several threads in turn, each started by an event from the one before.
    quiet_rounds = 0
    while quiet_rounds < _QUIET_ROUNDS and time.monotonic() < deadline:
        application.processEvents(QtCore.QEventLoop.ExcludeUserInputEvents)
        quiet_rounds = 0 if pool.activeThreadCount() else quiet_rounds + 1
        time.sleep(0.002)
    return bool(view.getVisibleEdges())


def _mark(shape: Any, signs: Array) -> Mark:
    """Return a 2D vertex or edge as a mark, with its X and Y multiplied by `signs`."""
    curve = getattr(shape, "Curve", None) if shape.ShapeType == "Edge" else None
    if curve is not None and curve.TypeId == "Part::GeomCircle":
        return Mark(vector(curve.Center)[None, :2] * signs, curve.Radius)
    if curve is not None and curve.TypeId != "Part::GeomLine":
        # A circle that is seen edge on comes as a spline.
        ends = [vertex.Point for vertex in shape.Vertexes]
        if len(ends) < 2 or shape.Length - (ends[0] - ends[1]).Length > 1e-4:
            raise Unmatched("it refers to a curve that is neither straight nor round")
    return Mark(np.array([vector(vertex.Point)[:2] for vertex in shape.Vertexes]) * signs)


def _rotated(points: Array, degrees: float) -> Array:
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return points @ np.array([[cosine, sine], [-sine, cosine]])
