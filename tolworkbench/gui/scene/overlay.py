"""Shows a picture in a document's 3D views. It changes no property, so nothing of it is saved."""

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
# How transparent each is.
_DISPLACED, _PICKED_FACE = 0.68, 0.45


class Overlay:
    """While it shows, it stands in for the study's stored labels, which cannot dodge each other."""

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
        self._masked: list[tuple[DocumentObject, Any, int]] = []

    def show(self, study: DocumentObject, solids: Solids, picture: Picture) -> None:
        self.hide()
        self.picture, strokes = picture, list(picture.strokes)
        model = [mesh.samples for mesh in solids.parts.values()]
        # A part's own colour could pass for a share, or hide an arrow.
        tinted = {copy.part for copy in picture.copies if copy.motion is None}
        plain = [Copy(part, SHARES[0]) for part in solids.parts if part not in tinted]
        for part, colour, motion in (*plain, *picture.copies):
            if mesh := solids.parts.get(part):
                transparency = mesh.transparency if motion is None else _DISPLACED
                self._copies.addChild(_coloured(mesh.node, colour, transparency, motion))
                model += [] if motion is None else [mesh.samples @ motion[:3, :3].T + motion[:3, 3]]
        for path in picture.picked:
            for mesh in solids.faces(path):
                self._copies.addChild(_coloured(mesh.node, PICKED, _PICKED_FACE, np.eye(4)))
            strokes[:0] = [Stroke(rim, PICKED, 2.5) for rim in solids.outline(path)]
        points = _strewn([*model, *(_along(stroke.points) for stroke in strokes)])
        self.canvas.show(Painting(strokes, picture.labels, picture.key, points))
        views = FreeCADGui.getDocument(study.Document.Name).mdiViewsOfType("Gui::View3DInventor")
        self._graphs = [view.getSceneGraph() for view in views]
        for graph in self._graphs:
            graph.addChild(self._root)
        for obj in schema.OUTPUT.members(study):
            if obj.TypeId == "App::AnnotationLabel" and obj.Visibility:
                # Its own switch, and not its Visibility, which would be saved.
                switch = obj.ViewObject.SwitchNode
                self._masked.append((obj, switch, switch.whichChild.getValue()))
                switch.whichChild = coin.SO_SWITCH_NONE

    def hide(self) -> None:
        for graph in self._graphs:
            if graph.findChild(self._root) >= 0:
                graph.removeChild(self._root)
        for obj, switch, mode in self._masked:
            if _is_wanted(obj):
                switch.whichChild = mode
        self._graphs, self._masked, self.picture = [], [], Picture()
        self._copies.removeAllChildren()


def _is_wanted(label: DocumentObject) -> bool:
    """One that was deleted is too, as Undo may bring it back."""
    try:
        return bool(label.Visibility)
    except ReferenceError:
        return True


def _coloured(mesh: Any, colour: str, transparency: float, motion: Array | None) -> Any:
    """With a `motion` it is a ghost, which shows through the parts that it is in or behind."""
    group = coin.SoSeparator() if motion is None else coin.SoAnnotation()
    material, offset, moved = coin.SoMaterial(), coin.SoPolygonOffset(), coin.SoMatrixTransform()
    parts = np.array(list(bytes.fromhex(colour[1:]))) / 255
    # It glows a little, so that a face in the shade still has the colour of the key.
    material.diffuseColor, material.emissiveColor = (0.55 * parts).tolist(), (0.56 * parts).tolist()
    material.ambientColor, material.transparency = (0, 0, 0), transparency
    # FreeCAD sets faces back by a factor of 1, to let their edges show. This lies between the
    # two, and a little in front where a face is seen head-on.
    offset.factor, offset.units = 0.5, -2
    if motion is not None:
        moved.matrix.setValue(coin.SbMatrix(motion.T.tolist()))
    for node in (material, offset, moved, mesh):
        group.addChild(node)
    return group


def _along(points: Array) -> Array:
    return np.linspace(points[0], points[1], 24) if len(points) == 2 else points


def _strewn(clouds: Sequence[Array]) -> Array:
    """The larger a cloud, the more of it is kept."""
    clouds = [cloud for cloud in clouds if len(cloud)]
    sizes = np.array([length(np.ptp(cloud, axis=0)) + SAME_PLACE for cloud in clouds])
    steps = np.array(list(map(len, clouds))) * sizes.sum() // (_MOST_SAMPLES * sizes) + 1
    kept = (cloud[:: int(step)] for cloud, step in zip(clouds, steps, strict=True))
    return np.vstack([np.empty((0, 3)), *kept])
