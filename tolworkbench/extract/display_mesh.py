"""Reads the shapes of what is studied as triangles and lines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import MeshPart
import numpy as np

from ..cad.compat import DocumentObject
from ..cad.object_types import is_sketch
from ..cad.paths import Target, Tree, is_datum
from ..model.display_mesh import DisplayMesh, Skin, Stroke
from .geometry.solids import leaves
from .sketches.layout import Sketches
from .sketches.plane import world_matrix

# How far a facet may lie from its face, as a share of the model's size, and turn, in radians.
_SAG, _TURN = 5e-4, 0.4


def read_display_mesh(source: DocumentObject, skeletons: Iterable[Any] = ()) -> DisplayMesh:
    """With the shapes of `skeletons`. Hidden parts are left out, unless all are hidden."""
    if is_sketch(source):
        names = Sketches(source, {}).planes
        strokes = (s for name in names for s in _of_sketch(source.Document.getObject(name)))
        return DisplayMesh(strokes=tuple(strokes), plane=world_matrix(source)[:3, :3].T)
    tree = Tree(source)
    targets = [
        Target(part, outer, inner, "")
        for part, outer in tree.parts.values()
        if not is_datum(part)
        for inner, _ in leaves(part)
    ]
    visible = [target for target in targets if target.part.Visibility]
    shapes = [(target.part.Name, tree.shape(target)) for target in visible or targets]
    shapes += [("", shape) for shape in skeletons]
    size = max((shape.BoundBox.DiagonalLength for _, shape in shapes), default=0.0)
    return DisplayMesh(
        tuple(_skin(name, shape, size) for name, shape in shapes if shape.Faces),
        tuple(Stroke(_traced(e)) for _, shape in shapes if not shape.Faces for e in shape.Edges),
    )


def _skin(owner: str, shape: Any, size: float) -> Skin:
    # On a copy, because a shape keeps its facets, and shares them with the user's 3D view.
    mesh = MeshPart.meshFromShape(
        Shape=shape.copy(False),
        LinearDeflection=_SAG * size,
        AngularDeflection=_TURN,
        Segments=True,
    )
    points, triangles = mesh.Topology
    faces = np.zeros(len(triangles), dtype=np.int64)
    for face in range(mesh.countSegments()):
        faces[mesh.getSegment(face)] = face
    corners = np.array([tuple(point) for point in points]).reshape(-1, 3)
    return Skin(owner, corners, np.array(triangles, dtype=np.int64).reshape(-1, 3), faces)


def _of_sketch(sketch: DocumentObject) -> Iterator[Stroke]:
    """From its geometry, since its shape lacks the construction lines."""
    matrix = world_matrix(sketch)
    for index, geometry in enumerate(sketch.Geometry):
        points = _traced(geometry.toShape()) @ matrix[:3, :3].T + matrix[:3, 3]
        yield Stroke(points, sketch.getConstruction(index))


def _traced(shape: Any) -> Any:
    is_curve = shape.ShapeType == "Edge" and shape.Length > 1e-6
    points = shape.discretize(QuasiDeflection=shape.Length / 2e4) if is_curve else []
    return np.array([tuple(point) for point in points or [shape.Vertexes[0].Point]])
