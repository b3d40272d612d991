"""Reads the shapes of the studied assembly or sketch as triangles and lines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..cad.compat import DocumentObject
from ..cad.object_types import is_sketch
from ..cad.paths import Target, Tree, is_datum
from ..model.display_mesh import DisplayMesh, Skin, Stroke
from .geometry.elements import vectors
from .geometry.solids import solids_in
from .sketches.layout import Sketches
from .sketches.plane import world_matrix

# The linear deflection of a facet is a share of the model's size. The angular one is in radians.
_LINEAR_DEFLECTION, _ANGULAR_DEFLECTION = 5e-4, 0.4


def read_display_mesh(source: DocumentObject, skeletons: Iterable[Any] = ()) -> DisplayMesh:
    """Return the display mesh of a sketch, or of an assembly and the shapes in `skeletons`.

    Hidden parts are left out, unless all parts are hidden.
    """
    if is_sketch(source):
        names = Sketches(source, {}).planes
        strokes = (s for name in names for s in _sketch_strokes(source.Document.getObject(name)))
        return DisplayMesh(strokes=tuple(strokes), plane=world_matrix(source)[:3, :3].T)
    tree = Tree(source)
    targets = [
        Target(part, outer, inner, "")
        for part, outer in tree.parts.values()
        if not is_datum(part)
        for inner, _ in solids_in(part)
    ]
    visible = [target for target in targets if target.part.Visibility]
    shapes = [(target.part.Name, tree.shape(target)) for target in visible or targets]
    shapes += [("", shape) for shape in skeletons]
    size = max((shape.BoundBox.DiagonalLength for _, shape in shapes), default=0.0)
    return DisplayMesh(
        tuple(_skin(name, shape, size) for name, shape in shapes if shape.Faces),
        tuple(Stroke(_polyline(e)) for _, shape in shapes if not shape.Faces for e in shape.Edges),
    )


def _skin(owner: str, shape: Any, model_size: float) -> Skin:
    """Return the faces of a shape as triangles. `model_size` sets how fine they are."""
    # MeshPart takes up to half a second to load, and most analyses draw no picture.
    import MeshPart

    # A copy is meshed, because a shape keeps its facets and shares them with the user's 3D view.
    mesh = MeshPart.meshFromShape(
        Shape=shape.copy(False),
        LinearDeflection=_LINEAR_DEFLECTION * model_size,
        AngularDeflection=_ANGULAR_DEFLECTION,
        Segments=True,
    )
    points, triangles = mesh.Topology
    faces = np.zeros(len(triangles), dtype=np.int64)
    for face in range(mesh.countSegments()):
        faces[mesh.getSegment(face)] = face
    corners = vectors(points)
    return Skin(owner, corners, np.array(triangles, dtype=np.int64).reshape(-1, 3), faces)


def _sketch_strokes(sketch: DocumentObject) -> Iterator[Stroke]:
    """Yield a stroke in world coordinates for each element of a sketch.

    The strokes come from the sketch's geometry, because its shape lacks the construction lines.
    """
    matrix = world_matrix(sketch)
    for index, geometry in enumerate(sketch.Geometry):
        points = _polyline(geometry.toShape()) @ matrix[:3, :3].T + matrix[:3, 3]
        yield Stroke(points, sketch.getConstruction(index))


def _polyline(shape: Any) -> Any:
    """Return points along an edge, or a single point for a vertex or an edge of zero length."""
    is_curve = shape.ShapeType == "Edge" and shape.Length > 1e-6
    points = shape.discretize(QuasiDeflection=shape.Length / 2e4) if is_curve else []
    return vectors(points or [shape.Vertexes[0].Point])
