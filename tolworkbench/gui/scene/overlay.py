"""Shows a picture in a document's 3D views.

No property is changed, so nothing of the picture is saved.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import FreeCADGui
import numpy as np
from pivy import coin

from ...cad.compat import DocumentObject
from ...model.geometry import SAME_PLACE, Array, length
from ...objects import schema
from .canvas import Canvas
from .marks import PICKED, SHARES, Copy, Picture, Stroke
from .painting import Painting
from .solids import Solids

_MOST_SAMPLES = 2500
_DISPLACED_TRANSPARENCY, _PICKED_TRANSPARENCY = 0.68, 0.45


class Overlay:
    """The scene graph nodes that draw a picture over the model.

    While it is shown, the overlay replaces the study's stored labels, which cannot move to avoid
    each other.
    """

    def __init__(self) -> None:
        self.canvas, self.picture = Canvas(), Picture()
        self._copies, self._root = coin.SoSeparator(), coin.SoSeparator()
        hints, picking = coin.SoShapeHints(), coin.SoPickStyle()
        picking.style = coin.SoPickStyle.UNPICKABLE
        hints.creaseAngle, hints.vertexOrdering = 0.5, coin.SoShapeHints.COUNTERCLOCKWISE
        for node in (picking, hints, self._copies, self.canvas.node):
            self._root.addChild(node)
        self._root.setName("ToleranceOverlay")
        self._graphs: list[Any] = []
        self._hidden_labels: list[tuple[DocumentObject, Any, int]] = []

    def show(
        self, document: Any, study: DocumentObject | None, solids: Solids, picture: Picture
    ) -> None:
        self.hide()
        self.picture, strokes = picture, list(picture.strokes)
        clouds = [mesh.samples for mesh in solids.parts.values()]
        # Every part is tinted, as its real colour could be mistaken for a share, or hide an arrow.
        tinted = {copy.part for copy in picture.copies if copy.motion is None}
        untinted = [Copy(part, SHARES[0]) for part in solids.parts if part not in tinted]
        for part, colour, motion in (*untinted, *picture.copies):
            if mesh := solids.parts.get(part):
                transparency = mesh.transparency if motion is None else _DISPLACED_TRANSPARENCY
                self._copies.addChild(_coloured_node(mesh.node, colour, transparency, motion))
                if motion is not None:
                    clouds.append(mesh.samples @ motion[:3, :3].T + motion[:3, 3])
        for path in picture.picked:
            for mesh in solids.faces(path):
                self._copies.addChild(
                    _coloured_node(mesh.node, PICKED, _PICKED_TRANSPARENCY, np.eye(4))
                )
            strokes[:0] = [Stroke(rim, PICKED, 2.5) for rim in solids.outline(path)]
        points = _thinned_points([*clouds, *(_points_along(stroke.points) for stroke in strokes)])
        self.canvas.show(Painting(strokes, picture.labels, picture.key, points))
        views = FreeCADGui.getDocument(document.Name).mdiViewsOfType("Gui::View3DInventor")
        self._graphs = [view.getSceneGraph() for view in views]
        for graph in self._graphs:
            graph.addChild(self._root)
        for obj in schema.OUTPUT.members(study) if study else ():
            if obj.TypeId == "App::AnnotationLabel" and obj.Visibility:
                # The label is hidden by its switch node, because its Visibility would be saved.
                switch = obj.ViewObject.SwitchNode
                self._hidden_labels.append((obj, switch, switch.whichChild.getValue()))
                switch.whichChild = coin.SO_SWITCH_NONE

    def hide(self) -> None:
        """Remove the picture from the views, and show the stored labels again."""
        for graph in self._graphs:
            if graph.findChild(self._root) >= 0:
                graph.removeChild(self._root)
        for obj, switch, mode in self._hidden_labels:
            if _should_be_shown(obj):
                switch.whichChild = mode
        self._graphs, self._hidden_labels, self.picture = [], [], Picture()
        self._copies.removeAllChildren()


def _should_be_shown(label: DocumentObject) -> bool:
    """Return whether a stored label should be shown again when the overlay is hidden.

    A deleted label counts as visible, because Undo may restore it.
    """
    try:
        return bool(label.Visibility)
    except ReferenceError:
        return True


def _coloured_node(mesh: Any, colour: str, transparency: float, motion: Array | None) -> Any:
    """Return a node that draws a mesh in one colour.

    With a `motion`, the node is a displaced shape. It then shows through any part that it is inside
    or behind.
    """
    group = coin.SoSeparator() if motion is None else coin.SoAnnotation()
    material, offset = coin.SoMaterial(), coin.SoPolygonOffset()
    transform = coin.SoMatrixTransform()
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    # The material glows a little, so that a shaded face still has the colour in the legend.
    material.diffuseColor, material.emissiveColor = (0.55 * rgb).tolist(), (0.56 * rgb).tolist()
    material.ambientColor, material.transparency = (0, 0, 0), transparency
    # FreeCAD moves faces back by a factor of 1, so that their edges show. This offset puts the copy
    # between the faces and the edges, and a little in front of a face that is seen head-on.
    offset.factor, offset.units = 0.5, -2
    if motion is not None:
        transform.matrix.setValue(coin.SbMatrix(motion.T.tolist()))
    for node in (material, offset, transform, mesh):
        group.addChild(node)
    return group


def _points_along(points: Array) -> Array:
    """Return evenly spaced points on a stroke of two points, or any other stroke's points."""
    return np.linspace(points[0], points[1], 24) if len(points) == 2 else points


def _thinned_points(clouds: Sequence[Array]) -> Array:
    """Return the points of all clouds as one array, thinned to about `_MOST_SAMPLES`.

    The larger the extent of a cloud, the more of its points are kept.
    """
    clouds = [cloud for cloud in clouds if len(cloud)]
    sizes = np.array([length(np.ptp(cloud, axis=0)) + SAME_PLACE for cloud in clouds])
    steps = np.array(list(map(len, clouds))) * sizes.sum() // (_MOST_SAMPLES * sizes) + 1
    kept = (cloud[:: int(step)] for cloud, step in zip(clouds, steps, strict=True))
    return np.vstack([np.empty((0, 3)), *kept])
