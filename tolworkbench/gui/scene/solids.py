"""The shapes of what a study is about, as the overlay needs them. Nothing here is changed."""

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
    """`samples` are points strewn evenly over it."""

    node: Any
    samples: Array
    transparency: float = 0.0


class Solids:
    """A sketch has none."""

    def __init__(self, source: DocumentObject) -> None:
        self._tree = None if is_sketch(source) else Tree(source)

    @cached_property
    def parts(self) -> dict[str, Mesh]:
        """Those that are shown, in the world."""
        if not (tree := self._tree):
            return {}
        found = {}
        for name, (part, path) in tree.parts.items():
            holders = [tree.assembly, *map(part.Document.getObject, path)]
            if is_datum(part) or not all(getattr(obj, "Visibility", True) for obj in holders):
                continue
            shape = Part.getShape(part, transform=False)
            if not shape.isNull() and shape.Edges:
                mesh = _mesh(shape.transformed(tree.placement(path).toMatrix()))
                percent = getattr(part.getLinkedObject(True).ViewObject, "Transparency", 0)
                found[name] = mesh._replace(transparency=percent / 100)
        return found

    def faces(self, path: str) -> Iterator[Mesh]:
        return (_mesh(face) for shape in self._element(path) for face in shape.Faces)

    def outline(self, path: str) -> Iterator[Array]:
        for shape in self._element(path):
            yield from _rims(shape)

    def _element(self, path: str) -> Iterator[Any]:
        with suppress(Unresolved, ToleranceError):  # a frame stands on no shape
            if self._tree and (target := find_target(self._tree, path)).element:
                yield self._tree.shape(target)


def _rims(shape: Any) -> Iterator[Array]:
    """Each edge as a row of points, or a vertex as one."""
    rims = [edge.discretize(_POINTS_ON_AN_EDGE) for edge in shape.Edges if not edge.Degenerated]
    for points in rims or [[vertex.Point] for vertex in shape.Vertexes]:
        yield np.array([tuple(point) for point in points])


def _mesh(shape: Any) -> Mesh:
    # Asked for a coarse mesh, a shape gives the one that the view shows, which a tint must match.
    points, triangles = shape.tessellate(shape.BoundBox.DiagonalLength)
    corners, indices = np.array([tuple(point) for point in points]), np.array(triangles)
    node, coordinates, faces = coin.SoGroup(), coin.SoCoordinate3(), coin.SoIndexedFaceSet()
    if not triangles:
        return Mesh(node, np.vstack([np.empty((0, 3)), *_rims(shape)]))
    coordinates.point.setValues(0, len(corners), corners.tolist())
    closed = np.pad(indices, ((0, 0), (0, 1)), constant_values=-1).ravel()
    faces.coordIndex.setValues(0, len(closed), closed.tolist())
    node.addChild(coordinates)
    node.addChild(faces)
    own = corners[indices]
    areas = np.linalg.norm(np.cross(own[:, 1] - own[:, 0], own[:, 2] - own[:, 0]), axis=1).cumsum()
    chosen = own[np.searchsorted(areas, np.linspace(0, areas[-1], _SAMPLES, endpoint=False))]
    weights = np.random.default_rng(0).dirichlet(np.ones(3), _SAMPLES)
    return Mesh(node, np.einsum("nk,nkx->nx", weights, chosen))
