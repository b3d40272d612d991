"""Where a view looks from, and the 2D geometry that a dimension refers to."""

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
from ...geometry.solids import Solid, Solids, finished, leaves
from ..callouts import Unmatched

_PATIENCE = 30.0
_QUIET_ROUNDS = 8
_UNREADABLE = ("TechDraw::DrawBrokenView", "TechDraw::DrawComplexSection")


@dataclass(frozen=True)
class Sight:
    """A view of one solid, in the world's coordinates. `cut` is a point of a section's plane."""

    solid: Solid
    origin: Array
    x: Array
    y: Array
    z: Array
    cut: Array | None = None

    def point(self, flat: Array) -> Array:
        return self.origin + self.direction(flat)

    def direction(self, flat: Array) -> Array:
        return flat[0] * self.x + flat[1] * self.y


@dataclass(frozen=True)
class Mark:
    """A vertex, a line by its ends, or a circle by its centre, in the view's unturned plane."""

    points: Array
    radius: float = 0.0

    @property
    def is_line(self) -> bool:
        return len(self.points) == 2


class Shown(NamedTuple):
    """A solid in a view: its shape as the view has it, and the matrix that placed it so."""

    definition: DocumentObject
    shape: Any
    matrix: Any

    def instances(self, solids: Solids) -> list[Solid]:
        """A link that scales it makes another part, for which the drawing does not hold."""
        back = self.matrix.inverse()
        return [
            s for s in solids.of(self.definition) if is_rigid(s.matrix * back, or_mirrored=True)
        ]


class View:
    def __init__(self, view: DocumentObject) -> None:
        self.object = view

    @cached_property
    def shown(self) -> list[Shown]:
        view = self.object
        while not (view.Source or view.XSource) and getattr(view, "BaseView", None):
            view = view.BaseView
        shown = []
        for source in map(finished, [*view.Source, *view.XSource]):
            for inner, definition in leaves(source):
                shape = Part.getShape(source, "".join(f"{name}." for name in inner))
                matrix = matrix_of(source, inner)
                if not inner and source.isDerivedFrom("Part::Feature"):
                    shape.Placement = source.getGlobalPlacement()
                    matrix = shape.Placement.toMatrix()
                shown.append(Shown(definition, shape, matrix))
        return shown

    def sight(self, solid: Solid, shown: Shown) -> Sight:
        """This view, carried over to an instance of what it shows, which may be a mirror image."""
        move = columns_of(solid.matrix * shown.matrix.inverse())
        turn, shift = move[:3], move[3]
        x, y, z = self._axes @ turn
        cut = getattr(self.object, "SectionOrigin", None)
        origin = shift + self._origin @ turn
        return Sight(solid, origin, x, y, z, None if cut is None else shift + vector(cut) @ turn)

    def page_direction(self, index: int) -> Array:
        """The page's X or Y in the view's unturned plane."""
        return _turned(np.eye(2)[index], -self.object.Rotation.Value)

    def readings(self, dimension: DocumentObject) -> Iterator[list[Mark]]:
        """The dimension's references: as the view shows them, as they were saved, and as the view
        shows them once it has been projected. Each may be missing, or older than the model."""
        names = [name for _, subnames in dimension.References2D for name in subnames if name]
        was_projected = bool(self.object.getVisibleEdges())
        # Without a window, a newer projection may still be waiting to be delivered.
        is_shown = was_projected and (FreeCAD.GuiUp or self._is_settled)
        if is_shown and (marks := self._projected(names)):
            yield marks
        if len(dimension.SavedGeometry) == len(names):
            yield [_mark(shape, np.array([1.0, -1.0])) for shape in dimension.SavedGeometry]
        if not was_projected and self._is_projected_in_time and (marks := self._projected(names)):
            yield marks

    def _projected(self, names: list[str]) -> list[Mark]:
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
            return []  # another version may have made a spline of what was saved as an arc
        return [Mark(_turned(m.points, -view.Rotation.Value), m.radius) for m in marks]

    @cached_property
    def _is_projected_in_time(self) -> bool:
        page = page_of(self.object)
        return bool(page and page.KeepUpdated and self._is_settled)

    @cached_property
    def _is_settled(self) -> bool:
        return await_projection(self.object)

    @cached_property
    def _axes(self) -> Array:
        view = self.object
        if view.Perspective or view.TypeId in _UNREADABLE:
            raise Unmatched("its view is broken, in perspective or a complex section")
        z = unit(vector(view.Direction))
        x = unit(across(vector(view.XDirection), z))
        return np.array([x, cross(z, x), z])

    @cached_property
    def _origin(self) -> Array:
        view = self.object
        if hasattr(view, "AnchorPoint"):
            base = View(view.BaseView)
            return base._origin + vector(view.AnchorPoint) @ base._axes
        # getGeometricCenter goes by the mesh of the 3D view, and is off by its facets.
        to_view = FreeCAD.Matrix(*np.hstack([self._axes, np.zeros((3, 1))]).ravel(), 0, 0, 0, 1)
        shapes = [own.shape.transformed(to_view, True) for own in self.shown]
        if hasattr(view, "SectionOrigin"):
            shapes = _behind(shapes, vector(view.SectionOrigin) @ self._axes[2])
        return (
            vector(Part.makeCompound(shapes).optimalBoundingBox(False, False).Center) @ self._axes
        )


def _behind(shapes: list[Any], depth: float) -> list[Any]:
    """What a section leaves, on which it is centred."""
    box = Part.makeCompound(shapes).BoundBox
    box.enlarge(1)
    corner = FreeCAD.Vector(box.XMin, box.YMin, box.ZMin)
    behind = Part.makeBox(box.XLength, box.YLength, max(depth - box.ZMin, 1e-3), corner)
    left = [piece for shape in shapes if (piece := shape.common(behind)).Faces]
    if not left:
        raise Unmatched("its section cuts nothing")
    return left


def page_of(view: DocumentObject) -> DocumentObject | None:
    """Through any projection group or clip that holds the view."""
    for holder in view.InList:
        if view in getattr(holder, "Views", ()):
            return holder if hasattr(holder, "KeepUpdated") else page_of(holder)
    return None


def await_projection(view: DocumentObject) -> bool:
    """A view is projected in another thread, whose result only Qt's event loop delivers."""
    from PySide import QtCore

    application = QtCore.QCoreApplication.instance() or QtCore.QCoreApplication([])
    pool, deadline = QtCore.QThreadPool.globalInstance(), time.monotonic() + _PATIENCE
    # A section takes several threads in turn, each started by an event from the one before.
    quiet_rounds = 0
    while quiet_rounds < _QUIET_ROUNDS and time.monotonic() < deadline:
        application.processEvents(QtCore.QEventLoop.ExcludeUserInputEvents)
        quiet_rounds = 0 if pool.activeThreadCount() else quiet_rounds + 1
        time.sleep(0.002)
    return bool(view.getVisibleEdges())


def _mark(shape: Any, signs: Array) -> Mark:
    curve = getattr(shape, "Curve", None) if shape.ShapeType == "Edge" else None
    if curve is not None and curve.TypeId == "Part::GeomCircle":
        return Mark(vector(curve.Center)[None, :2] * signs, curve.Radius)
    if curve is not None and curve.TypeId != "Part::GeomLine":
        # A circle that is seen edge on comes as a spline.
        ends = [vertex.Point for vertex in shape.Vertexes]
        if len(ends) < 2 or shape.Length - (ends[0] - ends[1]).Length > 1e-4:
            raise Unmatched("it refers to a curve that is neither straight nor round")
    return Mark(np.array([vector(vertex.Point)[:2] for vertex in shape.Vertexes]) * signs)


def _turned(points: Array, degrees: float) -> Array:
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return points @ np.array([[cosine, sine], [-sine, cosine]])
