"""Reads the shapes of a study's model for the overlay, without changing them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import Part
from pivy import coin

from ...cad.compat import DocumentObject
from ...cad.names import find_target
from ...cad.object_types import is_sketch
from ...cad.paths import Tree, Unresolved, is_datum
from ...errors import ToleranceError
from ...model.geometry import Array

_SAMPLES = 500
_POINTS_ON_AN_EDGE = 33


class Mesh(NamedTuple):
    """The display mesh of a shape, as a scene graph node.

    `samples` are points spread evenly over the mesh.
    """

    node: Any
    samples: Array
    transparency: float = 0.0


class Solids:
    """The display meshes and outlines of a model's parts. A sketch has none."""

    def __init__(self, source: DocumentObject) -> None:
        self._tree = None if is_sketch(source) else Tree(source)

    @cached_property
    def parts(self) -> dict[str, Mesh]:
        """The mesh of each visible part by name, in world coordinates."""
        if not (tree := self._tree):
            return {}
        meshes = {}
        for name, (part, path) in tree.parts.items():
            holders = [tree.assembly, *map(part.Document.getObject, path)]
            if is_datum(part) or not all(getattr(obj, "Visibility", True) for obj in holders):
                continue
            shape = Part.getShape(part, transform=False)
            if not shape.isNull() and shape.Edges:
                mesh = _mesh(shape.transformed(tree.placement(path).toMatrix()))
                percent = getattr(part.getLinkedObject(True).ViewObject, "Transparency", 0)
                meshes[name] = mesh._replace(transparency=percent / 100)
        return meshes

    def faces(self, path: str) -> Iterator[Mesh]:
        """Return the mesh of each face of the element with this path."""
        return (_mesh(face) for shape in self._element_shapes(path) for face in shape.Faces)

    def outline(self, path: str) -> Iterator[Array]:
        """Yield the points of each edge of the element with this path, or its one vertex."""
        for shape in self._element_shapes(path):
            yield from _edge_points(shape)

    def _element_shapes(self, path: str) -> Iterator[Any]:
        """Yield the shape of the element with this path, or nothing if there is no such element."""
        # The lookup can fail, because a frame has no shape.
        with suppress(Unresolved, ToleranceError):
            if self._tree and (target := find_target(self._tree, path)).element:
                yield self._tree.shape(target)


def _edge_points(shape: Any) -> Iterator[Array]:
    """Yield each edge as an array of points. A shape without edges yields its vertices."""
    edges = [edge.discretize(_POINTS_ON_AN_EDGE) for edge in shape.Edges if not edge.Degenerated]
    for points in edges or [[vertex.Point] for vertex in shape.Vertexes]:
        yield np.array([tuple(point) for point in points])


def _mesh(shape: Any) -> Mesh:
    """Return the display mesh of a shape, with sample points spread by area."""
    # A request for a coarse mesh returns the mesh that the view shows, which a tint must match.
    points, triangles = shape.tessellate(shape.BoundBox.DiagonalLength)
    corners, indices = np.array([tuple(point) for point in points]), np.array(triangles)
    node, coordinates, faces = coin.SoGroup(), coin.SoCoordinate3(), coin.SoIndexedFaceSet()
    if not triangles:
        return Mesh(node, np.vstack([np.empty((0, 3)), *_edge_points(shape)]))
    coordinates.point.setValues(0, len(corners), corners.tolist())
    terminated = np.pad(indices, ((0, 0), (0, 1)), constant_values=-1).ravel()
    faces.coordIndex.setValues(0, len(terminated), terminated.tolist())
    node.addChild(coordinates)
    node.addChild(faces)
    triangle_corners = corners[indices]
    first, second, third = triangle_corners[:, 0], triangle_corners[:, 1], triangle_corners[:, 2]
    cumulative_areas = np.linalg.norm(np.cross(second - first, third - first), axis=1).cumsum()
    targets = np.linspace(0, cumulative_areas[-1], _SAMPLES, endpoint=False)
    sampled_triangles = triangle_corners[np.searchsorted(cumulative_areas, targets)]
    weights = np.random.default_rng(0).dirichlet(np.ones(3), _SAMPLES)
    return Mesh(node, np.einsum("nk,nkx->nx", weights, sampled_triangles))
