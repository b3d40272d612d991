"""Reads one end of a joint: its frame in the world, and the feature that carries the frame."""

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


class InvalidJoint(Exception):
    """An error for a joint whose references are valid but whose values define no constraint.

    The message says how to fix the joint.
    """


class End(NamedTuple):
    """One end of a joint: its frame, and the feature that carries the frame.

    `picked` is the element as the user picked it, which decides the kind of a Distance joint.
    """

    feature: Feature
    frame: Frame
    picked: Feature


def read_end(parts: Parts, joint: DocumentObject, number: int) -> End:
    """Return end 1 or 2 of a joint, and record the seat of its feature in `parts`."""
    root, subnames = getattr(joint, f"Reference{number}") or (None, [])
    # The second name only picks the origin on the first element, but it too can be lost.
    targets = [parts.tree.resolve(root, subname) for subname in subnames or [""]]
    target = parts.tree.owner(targets[0])
    origin = "" if joint.JointType == "Distance" else targets[-1].element
    end = _end_at_target(parts, joint, number, target, origin)
    parts.seats[end.feature] = Seat(target, origin)
    return end


def _end_at_target(
    parts: Parts, joint: DocumentObject, number: int, target: Target, origin: str
) -> End:
    """Return the end of a joint on a target. `origin` names the element that sets its origin."""
    picked, _ = parts.feature(target, joint.Name)
    placement = _world_placement(parts.tree, joint, number, target)
    joint_frame = frame(placement)
    feature = replace(picked, label=joint.Label, origin=joint_frame.origin, direction=joint_frame.z)
    # A frame that is on no geometry is treated as a hole, so its rotation about Z has no effect.
    unseated = End(
        replace(feature, shape=Shape.FRAME, element="", on_round=True), joint_frame, picked
    )
    if picked.shape is Shape.FRAME:
        return unseated

    # FreeCAD's solver may swap a joint's ends and leave its offsets behind.
    offsets = [offset(joint, n) for n in (number, 3 - number)]
    without_offsets = [frame(placement * offset.inverse()) for offset in offsets]
    detached = getattr(joint, f"Detach{number}")
    candidates = [joint_frame] if detached else [*without_offsets, joint_frame]
    seated = next((f for f in candidates if _sits_on(f, picked)), None)
    if seated is None and not detached:
        raise Unresolved(f"its frame no longer sits on {target.title}", target.part)
    if seated is None or not is_parallel(seated.z, joint_frame.z):
        return unseated

    # An offset along Z is a gap in the joint. One across Z says where on the part the joint is.
    sideways = across(joint_frame.origin - seated.origin, joint_frame.z)
    on_a_rim = picked.shape is Shape.PLANE and origin.startswith("Edge")
    feature = replace(
        feature, origin=seated.origin + sideways, on_round=picked.on_round or on_a_rim
    )
    return End(feature, joint_frame, picked)


def _world_placement(tree: Tree, joint: DocumentObject, number: int, target: Target) -> Any:
    """Return the placement of a joint's frame in world coordinates.

    FreeCAD stores it relative to the object that owns the element. The exception is a plane or an
    axis of a body's origin, where FreeCAD 1.0 stores it relative to the body.
    """
    path, local = target.outer + target.inner, getattr(joint, f"Placement{number}")
    *ancestors, owner = tree.objects(target)
    is_of_body = len(ancestors) > 1 and ancestors[-2].getLinkedObject().TypeId == "PartDesign::Body"
    if is_of_body and ancestors[-1].TypeId == "App::Origin" and owner.TypeId in _ORIGIN_DIRECTIONS:
        without_offset = frame(local * offset(joint, number).inverse())
        if not is_parallel(without_offset.z, _ORIGIN_DIRECTIONS[owner.TypeId]):
            path = path[:-2]
    return tree.placement(path) * local


def _sits_on(candidate: Frame, picked: Feature) -> bool:
    """Return whether FreeCAD could have put this frame on the element as it is now."""
    gap = candidate.origin - picked.origin
    off_plane = abs(float(gap @ picked.direction))
    off_axis = length(across(gap, picked.direction))
    # The origin may be the centre, or a vertex on the rim.
    off_round = min(off_axis, abs(off_axis - picked.radius))
    distances = {
        Shape.POINT: length(gap),
        Shape.SPHERE: min(length(gap), abs(length(gap) - picked.radius)),
        Shape.LINE: off_axis,
        Shape.PLANE: off_plane,
        Shape.CYLINDER: off_round,
        Shape.CIRCLE: max(off_plane, off_round),
    }
    if picked.shape not in distances:
        return True
    has_no_axis = picked.shape in (Shape.POINT, Shape.SPHERE)
    aligned = has_no_axis or is_parallel(candidate.z, picked.direction)
    return aligned and distances[picked.shape] < SAME_PLACE
