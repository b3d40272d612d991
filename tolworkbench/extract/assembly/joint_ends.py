"""One end of a joint: its frame in the world, and the feature that carries the frame."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...cad.compat import DocumentObject, offset
from ...cad.paths import Target, Tree, Unresolved
from ...model.geometry import SAME_PLACE, Frame, across, is_parallel, length
from ...model.mechanism import Feature, Shape
from ..geometry.elements import frame
from ..geometry.parts import Parts, Seat

_ORIGIN_DIRECTIONS = {"App::Line": np.eye(3)[0], "App::Plane": np.eye(3)[2]}


class Meaningless(Exception):
    """A joint whose references are sound but whose values hold nothing. Carries the remedy."""


class End(NamedTuple):
    """`picked` is the element as it was picked, on which the form of a Distance joint depends."""

    feature: Feature
    frame: Frame
    picked: Feature


def read_end(parts: Parts, joint: DocumentObject, number: int) -> End:
    root, subnames = getattr(joint, f"Reference{number}") or (None, [])
    # The second name only picks the origin on the first element, but it too can be lost.
    targets = [parts.tree.resolve(root, subname) for subname in subnames or [""]]
    target = parts.tree.owner(targets[0])
    origin = "" if joint.JointType == "Distance" else targets[-1].element
    end = _end(parts, joint, number, target, origin)
    parts.seats[end.feature] = Seat(target, origin)
    return end


def _end(parts: Parts, joint: DocumentObject, number: int, target: Target, origin: str) -> End:
    picked, _ = parts.feature(target, joint.Name)
    placement = _placement(parts.tree, joint, number, target)
    own = frame(placement)
    feature = replace(picked, label=joint.Label, origin=own.origin, direction=own.z)
    # A frame that stands on no geometry is taken for a hole, of which the spin means nothing.
    unseated = End(replace(feature, shape=Shape.FRAME, element="", on_round=True), own, picked)
    if picked.shape is Shape.FRAME:
        return unseated

    # FreeCAD's solver may swap a joint's ends and leave its offsets behind.
    offsets = [offset(joint, n) for n in (number, 3 - number)]
    bare = [frame(placement * offset.inverse()) for offset in offsets]
    detached = getattr(joint, f"Detach{number}")
    seat = next((f for f in ([own] if detached else [*bare, own]) if _sits_on(f, picked)), None)
    if seat is None and not detached:
        raise Unresolved(f"its frame no longer sits on {target.title}", target.part)
    if seat is None or not is_parallel(seat.z, own.z):
        return unseated

    # An offset along Z is a gap in the joint. One across Z says where on the part the joint is.
    sideways = across(own.origin - seat.origin, own.z)
    on_a_rim = picked.shape is Shape.PLANE and origin.startswith("Edge")
    feature = replace(feature, origin=seat.origin + sideways, on_round=picked.on_round or on_a_rim)
    return End(feature, own, picked)


def _placement(tree: Tree, joint: DocumentObject, number: int, target: Target) -> Any:
    """The frame in the world. It is stored relative to the object that owns the element.

    But on a plane or an axis of a body's origin, 1.0 stores it relative to the body.
    """
    path, local = target.outer + target.inner, getattr(joint, f"Placement{number}")
    *above, owner = tree.objects(target)
    is_of_body = len(above) > 1 and above[-2].getLinkedObject().TypeId == "PartDesign::Body"
    if is_of_body and above[-1].TypeId == "App::Origin" and owner.TypeId in _ORIGIN_DIRECTIONS:
        bare = frame(local * offset(joint, number).inverse())
        if not is_parallel(bare.z, _ORIGIN_DIRECTIONS[owner.TypeId]):
            path = path[:-2]
    return tree.placement(path) * local


def _sits_on(seat: Frame, picked: Feature) -> bool:
    """Whether a frame is one that FreeCAD could have put on this element as it is now."""
    gap = seat.origin - picked.origin
    off_plane = abs(float(gap @ picked.direction))
    off_axis = length(across(gap, picked.direction))
    # The origin may be the centre, or a vertex on the rim.
    off_round = min(off_axis, abs(off_axis - picked.radius))
    misses = {
        Shape.POINT: length(gap),
        Shape.SPHERE: min(length(gap), abs(length(gap) - picked.radius)),
        Shape.LINE: off_axis,
        Shape.PLANE: off_plane,
        Shape.CYLINDER: off_round,
        Shape.CIRCLE: max(off_plane, off_round),
    }
    if picked.shape not in misses:
        return True
    aligned = picked.shape in (Shape.POINT, Shape.SPHERE) or is_parallel(seat.z, picked.direction)
    return aligned and misses[picked.shape] < SAME_PLACE
