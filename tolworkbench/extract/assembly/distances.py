"""Reads the Distance joint, whose meaning depends on the two elements that were picked."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...cad.compat import DocumentObject
from ...model.dimension import MM
from ...model.geometry import SAME_DIRECTION, SAME_PLACE, length
from ...model.mechanism import Pair, PairKind, Shape
from ...solve.joints.gauges import GaugeSet
from ...solve.joints.types import equations
from . import conversion
from .joint_ends import End, InvalidJoint

# FreeCAD sorts the two elements in this order, which decides whose Z axis the distance is along.
_PRECEDENCE = (
    *(Shape.PLANE, Shape.CYLINDER, Shape.CONE, Shape.TORUS, Shape.SPHERE, Shape.SURFACE),
    *(Shape.LINE, Shape.CIRCLE, Shape.CURVE, Shape.POINT),
)
# Any other two elements are constrained as two planes, which their frames define.
_KIND_BY_SHAPES = {
    (Shape.PLANE, Shape.CYLINDER): PairKind.PLANE_AXIS,
    (Shape.PLANE, Shape.LINE): PairKind.PLANE_AXIS,
    (Shape.PLANE, Shape.SPHERE): PairKind.PLANE_POINT,
    (Shape.PLANE, Shape.POINT): PairKind.PLANE_POINT,
    (Shape.CIRCLE, Shape.POINT): PairKind.PLANE_POINT,
    (Shape.CURVE, Shape.POINT): PairKind.PLANE_POINT,
    (Shape.LINE, Shape.LINE): PairKind.AXIS_AXIS,
    (Shape.LINE, Shape.CIRCLE): PairKind.AXIS_AXIS,
    (Shape.CIRCLE, Shape.CIRCLE): PairKind.AXIS_AXIS,
    (Shape.CYLINDER, Shape.CYLINDER): PairKind.AXIS_AXIS,
    (Shape.CYLINDER, Shape.TORUS): PairKind.AXIS_AXIS,
    (Shape.CYLINDER, Shape.SPHERE): PairKind.AXIS_POINT,
    (Shape.TORUS, Shape.SPHERE): PairKind.AXIS_POINT,
    (Shape.CYLINDER, Shape.POINT): PairKind.AXIS_POINT,
    (Shape.LINE, Shape.POINT): PairKind.AXIS_POINT,
    (Shape.SPHERE, Shape.SPHERE): PairKind.POINT_POINT,
    (Shape.SPHERE, Shape.POINT): PairKind.POINT_POINT,
    (Shape.POINT, Shape.POINT): PairKind.POINT_POINT,
}


def read_distance(joint: DocumentObject, ends: Sequence[End]) -> Pair:
    """Return a Distance joint as a pair, whose kind follows from the shapes of its elements."""
    if all(end.picked.shape in _PRECEDENCE for end in ends):
        ends = sorted(ends, key=lambda end: _PRECEDENCE.index(end.picked.shape))
    a, b = ends
    first, second = a.picked, b.picked
    kind = _KIND_BY_SHAPES.get((first.shape, second.shape), PairKind.PLANE_PLANE)
    value, radii = conversion.value(joint, "Distance"), (0.0, 0.0)
    if kind is not PairKind.PLANE_PLANE:
        radii = (0.0 if kind is PairKind.PLANE_POINT else first.radius, second.radius)
    if first.shape is Shape.POINT:
        value = max(value, 0.0)
    features, frames = (a.feature, b.feature), (a.frame, b.frame)
    pair = Pair(joint.Name, joint.Label, kind, features, frames, value, radii)
    _check_closable(joint, pair, ends)
    return pair


def _check_closable(joint: DocumentObject, pair: Pair, ends: Sequence[End]) -> None:
    """Raise `InvalidJoint` for an open Distance joint that solving the assembly would not fix."""
    a, b = (end.picked for end in ends)
    is_flat = {a.shape, b.shape} <= {Shape.PLANE, Shape.TORUS, Shape.FRAME}
    cosine = abs(pair.frames[0].z @ pair.frames[1].z)
    # At right angles the solver has no gradient, and treats the equations as redundant.
    if pair.kind is PairKind.PLANE_PLANE and not is_flat and cosine < SAME_DIRECTION:
        raise InvalidJoint(
            f"is between {a.element} and {b.element}. FreeCAD has no distance for these, and would "
            "hold their axes parallel, which they are not. For a pin in a slot, pick the pin's "
            "cylinder and a flat face of the slot; or suppress the joint."
        )
    if "Distance" in conversion.zeroed(joint):
        if _residual(pair) > SAME_PLACE:
            raise InvalidJoint(
                f"has lost its value. {conversion.loss(joint)} The parts have been moved since. "
                "Enter that value again and solve the assembly, or save the file if 0 is meant."
            )
    elif not pair.value and hasattr(joint.Distance, "Value") and _residual(pair) > SAME_PLACE:
        raise InvalidJoint(
            f"is open by {_residual(pair):.4f} mm, and its Distance is 0. FreeCAD 1.1 makes that "
            "of a negative one from 1.0: if so, enter it again. Then solve the assembly."
        )


def _residual(pair: Pair) -> float:
    """Return how far a Distance joint is from its specified value, in mm."""
    lengths = [equation for equation in equations(pair) if equation.unit == MM]
    with np.errstate(invalid="ignore", divide="ignore"):  # an open joint may be degenerate
        values, _ = GaugeSet([equation.terms for equation in lengths]).read()
    return length(values - np.array([equation.target for equation in lengths], dtype=float))
