"""States where a sketch lies among the others, as constraints on its axes."""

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
    """Return the object, followed by each datum that carries it as a whole."""
    objects = [obj]
    while (
        getattr(objects[-1], "MapMode", "") in _WHOLE_MODES
        and len(links := supports(objects[-1])) == 1
    ):
        support = links[0][0]
        if is_sketch(support) or not support.isDerivedFrom("Part::Datum") or support in objects:
            break
        objects.append(support)
    return objects


def supports(obj: DocumentObject) -> list[tuple[DocumentObject, str]]:
    """Return each object and element to which an object is attached."""
    if getattr(obj, "MapMode", "Deactivated") == "Deactivated":
        return []
    return [(owner, name) for owner, names in obj.AttachmentSupport for name in names or [""]]


def carrier(sketch: DocumentObject, planes: Mapping[str, Plane]) -> Carrier | None:
    """Return the geometry of another sketch that a sketch moves with.

    Return None if the sketch does not move, or if the way in which it is attached cannot be
    followed.
    """
    attached = chain(sketch)[-1]
    links = supports(attached)
    if not links or not all(owner.Name in planes for owner, _ in links):
        return None
    first = planes[links[0][0].Name]
    if attached.MapMode in _WHOLE_MODES:
        return Carrier(first.origin, first.x_axis)
    picks = [planes[o.Name].element(name) if ELEMENT.fullmatch(name) else None for o, name in links]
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
    """Return words for what could move a sketch that has no carrier, or an empty string."""
    objects = chain(sketch)
    if owners := [owner.Name for owner, _ in supports(objects[-1]) if is_sketch(owner)]:
        return f"its attachment to {owners[0]} in the mode {objects[-1].MapMode}"
    paths = (path.lstrip(".") for obj in objects for path, _ in obj.ExpressionEngine)
    return "the expression on its placement" if "Placement" in paths else ""


def placing(plane: Plane, on: Carrier, ground: Curve) -> Iterator[Constraint]:
    """Yield the constraints that place the axes of a sketch on its carrier.

    An offset from the carrier is a dimension. A rotation that an expression sets is a driver.
    """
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
            dimension_name = f"{name}.origin.{letter.lower()}" if abs(offset) > SAME_PLACE else ""
            words = f"{letter.lower()} of the origin of {name} from {on.point}"
            words = words.replace(" .", " the ")
            distance = replace(exact, type=f"Distance{letter}", picks=ends, value=offset)
            yield replace(distance, name=dimension_name, place=dimension_name, words=words)

    angle = math.remainder(plane.sense * value(turn(line, x_axis)), math.tau)
    turned = replace(
        exact, type="Angle", picks=(Pick(line), Pick(x_axis)), value=angle, sense=plane.sense
    )
    for owner, path, expression in _rotation_expressions(plane.sketch):
        dimension_name, words = f"{name}.rotation", f"rotation of {name}, set by {expression}"
        turned = replace(
            turned, name=dimension_name, place=dimension_name, words=words, is_held=True
        )
        turned = replace(turned, setter=(owner, path), expression=expression)
    yield turned


def _rotation_expressions(sketch: DocumentObject) -> Iterator[tuple[str, str, str]]:
    """Yield the object, path and text of each expression that turns a sketch about its origin."""
    origin, normal = world_matrix(sketch)[:3, [3, 2]].T
    for obj in reversed(chain(sketch)):
        offset = world_matrix(obj)[:3, 3] - origin
        if length(offset - (offset @ normal) * normal) < SAME_PLACE:
            entries = ((obj.Name, path.lstrip("."), text) for path, text in obj.ExpressionEngine)
            yield from (entry for entry in entries if ".Rotation" in entry[1])
