"""Where a sketch lies among the others, as constraints on its axes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ...cad.compat import DocumentObject
from ...cad.object_types import is_sketch
from ...model.geometry import SAME_PLACE, length
from ...model.sketch import Constraint, Curve, Form, Pick
from ...solve.sketches.equations import coordinate, turn
from ...solve.sketches.gauges import value
from .plane import ELEMENT, Y_AXIS, Plane, world_matrix

_WHOLE_MODES = ("ObjectXY", "ObjectXZ", "ObjectYZ", "FlatFace")
_ORIGIN_AND_AXIS = ("OXY", "OXZ", "OYX", "OYZ", "OZX", "OZY")


class Carrier(NamedTuple):
    """The point that a sketch's origin follows, and the line that it turns with, if any."""

    point: Pick
    line: Curve | None


def chain(obj: DocumentObject) -> list[DocumentObject]:
    """The object, and each datum that carries it whole."""
    found = [obj]
    while (
        getattr(found[-1], "MapMode", "") in _WHOLE_MODES and len(own := supports(found[-1])) == 1
    ):
        support = own[0][0]
        if is_sketch(support) or not support.isDerivedFrom("Part::Datum") or support in found:
            break
        found.append(support)
    return found


def supports(obj: DocumentObject) -> list[tuple[DocumentObject, str]]:
    if getattr(obj, "MapMode", "Deactivated") == "Deactivated":
        return []
    return [(owner, name) for owner, names in obj.AttachmentSupport for name in names or [""]]


def carrier(sketch: DocumentObject, planes: Mapping[str, Plane]) -> Carrier | None:
    """None if it stays put, or if the way in which it is attached cannot be followed."""
    attached = chain(sketch)[-1]
    own = supports(attached)
    if not own or not all(owner.Name in planes for owner, _ in own):
        return None
    first = planes[own[0][0].Name]
    if attached.MapMode in _WHOLE_MODES:
        return Carrier(first.origin, first.x_axis)
    picks = [planes[o.Name].element(name) if ELEMENT.fullmatch(name) else None for o, name in own]
    start, second, *_ = *picks, None
    if start and start.is_point and attached.MapMode == "Translate":
        return Carrier(start, None)
    if start and not start.is_point and start.curve.is_round and attached.MapMode == "Concentric":
        return Carrier(start.curve.centre, first.x_axis)
    is_line = second is not None and not second.is_point and second.curve.form is Form.LINE
    if start and start.is_point and second and is_line and attached.MapMode in _ORIGIN_AND_AXIS:
        return Carrier(start, second.curve)
    return None


def why_unfollowed(sketch: DocumentObject) -> str:
    """What could move a sketch that has no carrier."""
    objects = chain(sketch)
    if owners := [owner.Name for owner, _ in supports(objects[-1]) if is_sketch(owner)]:
        return f"its attachment to {owners[0]} in the mode {objects[-1].MapMode}"
    paths = (path.lstrip(".") for obj in objects for path, _ in obj.ExpressionEngine)
    return "the expression on its placement" * ("Placement" in paths)


def placing(plane: Plane, on: Carrier, ground: Curve) -> Iterator[Constraint]:
    """An offset from the carrier is a dimension. A turn that an expression sets is a driver."""
    name, line = plane.sketch.Name, on.line or ground
    x_axis, y_axis = plane.x_axis, plane.curves[Y_AXIS]
    exact = Constraint("Coincident", (), name, f"placement of {name}", line)
    yield replace(exact, picks=(plane.origin, y_axis.ends[0]))
    yield replace(exact, type="Perpendicular", picks=(Pick(x_axis), Pick(y_axis)))
    for axis in (x_axis, y_axis):
        reach = length(axis.ends[1].at - axis.ends[0].at)
        yield replace(exact, type="Distance", picks=axis.ends, value=reach)

    ends = on.point, plane.origin
    if length(on.point.at - plane.origin.at) < SAME_PLACE / 10:
        yield replace(exact, picks=ends)
    else:
        for letter in "XY":
            offset = value(coordinate(line, 1.0, letter, *ends))
            own = f"{name}.origin.{letter.lower()}" * (abs(offset) > SAME_PLACE)
            words = f"{letter.lower()} of the origin of {name} from {on.point}".replace(
                " .", " the "
            )
            found = replace(exact, type=f"Distance{letter}", picks=ends, value=offset)
            yield replace(found, name=own, place=own, words=words)

    angle = math.remainder(plane.sense * value(turn(line, x_axis)), math.tau)
    turned = replace(
        exact, type="Angle", picks=(Pick(line), Pick(x_axis)), value=angle, sense=plane.sense
    )
    for owner, path, expression in _turners(plane.sketch):
        own, words = f"{name}.rotation", f"rotation of {name}, set by {expression}"
        turned = replace(turned, name=own, place=own, words=words, is_held=True)
        turned = replace(turned, setter=(owner, path), expression=expression)
    yield turned


def _turners(sketch: DocumentObject) -> Iterator[tuple[str, str, str]]:
    """The expressions that turn a sketch about its own origin."""
    origin, normal = world_matrix(sketch)[:3, [3, 2]].T
    for obj in reversed(chain(sketch)):
        offset = world_matrix(obj)[:3, 3] - origin
        if length(offset - (offset @ normal) * normal) < SAME_PLACE:
            found = ((obj.Name, path.lstrip("."), text) for path, text in obj.ExpressionEngine)
            yield from (entry for entry in found if ".Rotation" in entry[1])
