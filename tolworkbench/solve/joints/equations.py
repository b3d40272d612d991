"""States the equations that each kind of pair keeps, and the freedoms that it leaves."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ...model.dimension import DEG, MM, Dimension, DimensionKind
from ...model.geometry import SAME_PLACE, ZERO, Array, across, cross, length, perpendicular, unit
from ...model.location import Location, location_of
from ...model.mechanism import Pair, Shape
from .gauges import Marks, Reading, Term, along, angle, apart, orbit, square, turn


class Equation(NamedTuple):
    """A sum of terms that a pair keeps at a target value.

    Attributes:
        terms: The weighted gauges that are added up.
        unit: The unit in which the user sees the sum.
        target: The value of the sum, or None to keep the value that it has in the saved pose.
        setting: The dimension for the joint's own value, and the rate at which it raises the
            target.
        growth: The rate at which the radius of each feature raises the target.
        is_shoulder: Whether the equation holds the pair along its axis.
        is_key: Whether the equation stops the pair from turning about its axis.
        is_lean: Whether the equation stops a screw from leaning in its hole. That decides whether
            the screw goes in, but it carries no load.
        is_ideal: Whether no face backs the equation, so that it only holds the parts as drawn.
    """

    terms: tuple[Term, ...]
    unit: str
    target: float | None = None
    setting: tuple[Dimension, float] | None = None
    growth: tuple[float, float] = (0.0, 0.0)
    is_shoulder: bool = False
    is_key: bool = False
    is_lean: bool = False
    is_ideal: bool = False


def spin_lock(pair: Pair, axis: Array) -> Equation:
    """Return the equation that stops the two parts of a pair from turning about `axis`."""
    return Equation((_spin(pair, axis),), DEG)


def centre(pair: Pair) -> Array:
    """Return the point midway between the origins of the pair's two frames."""
    return 0.5 * (pair.frames[0].origin + pair.frames[1].origin)


def pair_location(pair: Pair) -> Location:
    return location_of(pair.features, centre(pair))


def _term(pair: Pair, gauge: Callable[[Marks], Reading], marks: Marks, weight: float = 1) -> Term:
    return Term(gauge, *pair.features, marks, weight)


def _level(pair: Pair, axis: Array, origin: Array, point: Array) -> Equation:
    """Return the equation that keeps `point` level with `origin`, measured along `axis`."""
    return Equation((_term(pair, along, Marks(origin, axis, point=point)),), MM, 0.0)


def _right_angle(pair: Pair, axis: Array, pointer: Array) -> Equation:
    """Return the equation that keeps `pointer` at a right angle to `axis`."""
    return Equation((_term(pair, square, Marks(axis=axis, pointer=pointer)),), DEG, 0.0)


def _points_on_axes(pair: Pair) -> tuple[Array, Array]:
    """Return the point on each Z axis that is nearest to the pair's centre.

    With these points, it does not matter which end of the pair is the first.
    """
    middle = centre(pair)
    first, second = (middle - across(middle - f.origin, f.z) for f in pair.frames)
    return first, second


def parallel(pair: Pair) -> list[Equation]:
    """Return the two equations that keep the Z axes parallel."""
    a, b = pair.frames
    return [_right_angle(pair, a.x, b.z), _right_angle(pair, a.y, b.z)]


def _on_line(pair: Pair, origin: Array, point: Array) -> list[Equation]:
    """Return the two equations that keep `point` on the first frame's Z through `origin`."""
    a = pair.frames[0]
    return [_level(pair, a.x, origin, point), _level(pair, a.y, origin, point)]


def cylindrical(pair: Pair) -> list[Equation]:
    return [*_on_line(pair, *_points_on_axes(pair)), *parallel(pair)]


def bolt(pair: Pair) -> list[Equation]:
    leans = (equation._replace(is_lean=True) for equation in parallel(pair))
    return [*_on_line(pair, *_points_on_axes(pair)), *leans]


def cone(pair: Pair) -> list[Equation]:
    """Return the five equations of a cone in a cone, of which the first is the axial one.

    The pair's value is the tangent of half the cone's angle, and Z points out of the socket. A
    wider socket lets the plug sink, and a wider plug stands higher.
    """
    a, b = pair.frames
    growth = -1 / pair.value, 1 / pair.value
    return [_level(pair, a.z, a.origin, b.origin)._replace(growth=growth), *cylindrical(pair)]


def walls(pair: Pair) -> list[Equation]:
    """Return the equations that keep a tab or a pin midway between two walls.

    The first feature is one of the walls, with its normal along X. The growth of each feature is
    half that of its width. Of the two tilts, the first is the one along Z.
    """
    a, b = pair.frames
    is_flat = pair.features[1].shape is Shape.PLANE
    midway = _level(pair, a.x, a.origin, b.origin)._replace(growth=(1.0, -1.0 * is_flat))
    return [midway, _right_angle(pair, a.x, b.z), _right_angle(pair, a.x, b.y)]


def _key(pair: Pair) -> Equation:
    """Return the equation that stops the pair from turning about Z."""
    return _right_angle(pair, pair.frames[0].y, pair.frames[1].x)._replace(is_key=True)


def ball(pair: Pair) -> list[Equation]:
    a, b = pair.frames
    return [_level(pair, axis, a.origin, b.origin) for axis in (a.x, a.y, a.z)]


def revolute(pair: Pair) -> list[Equation]:
    """Return the five equations of a revolute joint.

    An axial offset between the two features becomes a dimension that can take a tolerance.
    """
    *radial, axial = ball(pair)
    gap = float((pair.features[1].origin - pair.features[0].origin) @ pair.frames[0].z)
    if abs(gap) > SAME_PLACE:
        description = f"axial offset of {pair}"
        offset = Dimension(
            f"{pair.name}.offset",
            DimensionKind.DRIVER,
            pair.name,
            abs(gap),
            MM,
            description,
            location=pair_location(pair),
        )
        axial = axial._replace(setting=(offset, math.copysign(1, gap)))
    return [*radial, axial._replace(is_shoulder=True), *parallel(pair)]


def fixed(pair: Pair) -> list[Equation]:
    return [*revolute(pair), _key(pair)]


def slider(pair: Pair) -> list[Equation]:
    return [*cylindrical(pair), _key(pair)]


def at_right_angles(pair: Pair) -> list[Equation]:
    return [_right_angle(pair, pair.frames[0].z, pair.frames[1].z)]


def at_angle(pair: Pair) -> list[Equation]:
    """Return the equation that keeps the angle between the Z axes at the pair's value."""
    description = f"angle set in {pair}"
    dimension = Dimension(
        pair.name,
        DimensionKind.DRIVER,
        pair.name,
        math.degrees(pair.value),
        DEG,
        description,
        location=pair_location(pair),
    )
    term = _term(pair, angle, Marks(axis=pair.frames[0].z, pointer=pair.frames[1].z))
    return [Equation((term,), DEG, pair.value, (dimension, math.radians(1)))]


def _separation(pair: Pair) -> float:
    """Return the distance between the two frames: that between the surfaces, plus the radii."""
    return pair.value + sum(pair.radii)


def _at_separation(pair: Pair, equation: Equation, growth: tuple[float, float]) -> Equation:
    """Return the equation with the pair's separation as its target.

    The distance of a joint becomes a dimension that can take a tolerance. No other pair has one.
    """
    dimension = Dimension(
        pair.name,
        DimensionKind.DRIVER,
        pair.name,
        pair.value,
        MM,
        f"distance set in {pair}",
        location=pair_location(pair),
    )
    setting = (dimension, 1.0) if pair.is_joint else None
    return equation._replace(target=_separation(pair), setting=setting, growth=growth)


def _above_plane(pair: Pair, origin: Array, point: Array) -> Equation:
    """Return the equation that keeps `point` at the pair's separation from the first plane."""
    # FreeCAD always adds the radius, so a roller behind the plane's Z is drawn with a negative
    # distance. A larger roller still moves away from the plane, whichever side it is on.
    height = _separation(pair)
    side = 0.0 if abs(height) < SAME_PLACE else math.copysign(1, height)
    return _at_separation(pair, _level(pair, pair.frames[0].z, origin, point), (0.0, side))


def plane_plane(pair: Pair) -> list[Equation]:
    origin, point = (f.origin + across(centre(pair) - f.origin, f.z) for f in pair.frames)
    return [_above_plane(pair, origin, point), *parallel(pair)]


def plane_point(pair: Pair) -> list[Equation]:
    return [_above_plane(pair, pair.frames[0].origin, pair.frames[1].origin)]


def plane_axis(pair: Pair) -> list[Equation]:
    return [*plane_point(pair), *at_right_angles(pair)]


def _radial(pair: Pair, origin: Array, axis: Array, point: Array) -> list[Equation]:
    """Return the equation that keeps `point` at the pair's separation from a line.

    The line passes through `origin` along `axis`. If `axis` is zero, the distance is from `origin`.
    """
    first_radius, second_radius = pair.radii
    # A pin inside a hole is also drawn with a negative distance. It touches from within, so a
    # larger pin brings the centres together.
    nested = _separation(pair) < max(first_radius, second_radius)
    growth = (
        ((1.0, -1.0) if first_radius >= second_radius else (-1.0, 1.0)) if nested else (1.0, 1.0)
    )
    if length(across(point - origin, axis)) < SAME_PLACE:
        # The joint is open and has no radial direction. Any direction can measure the opening.
        return [_at_separation(pair, _level(pair, pair.frames[0].x, origin, point), growth)]
    term = _term(pair, apart, Marks(origin, axis, point=point))
    return [_at_separation(pair, Equation((term,), MM), growth)]


def _is_centred(pair: Pair) -> bool:
    """Return whether the two axes or centres are meant to coincide."""
    return abs(_separation(pair)) < SAME_PLACE


def axis_axis(pair: Pair) -> list[Equation]:
    if _is_centred(pair):
        return cylindrical(pair)
    origin, point = _points_on_axes(pair)
    return [*_radial(pair, origin, pair.frames[0].z, point), *parallel(pair)]


def axis_point(pair: Pair) -> list[Equation]:
    a, b = pair.frames
    if _is_centred(pair):
        return _on_line(pair, a.origin, b.origin)
    return _radial(pair, a.origin, a.z, b.origin)


def point_point(pair: Pair) -> list[Equation]:
    a, b = pair.frames
    return ball(pair) if _is_centred(pair) else _radial(pair, a.origin, ZERO, b.origin)


def gears(pair: Pair) -> list[Equation]:
    """Return the equation that couples the rotations of two wheels.

    Each rotation is measured from the line of centres, so the carrier may move too.
    """
    a, b = pair.frames
    line = b.origin - a.origin
    scale = length(line) / (abs(pair.value) + 1)
    first = Marks(a.origin, a.z, unit(across(line, a.z)), b.origin)
    second = Marks(b.origin, b.z, unit(across(-line, b.z)), a.origin)
    terms = (
        _term(pair, orbit, first, pair.value * scale),
        Term(orbit, pair.features[1], pair.features[0], second, scale),
    )
    return [Equation(terms, MM)]


def _travel(pair: Pair) -> Term:
    """Return the term that measures the pair's travel along the first frame's Z."""
    a, b = pair.frames
    return _term(pair, along, Marks(a.origin, a.z, point=b.origin))


def _spin(pair: Pair, axis: Array, weight: float = 1) -> Term:
    """Return the term that measures the pair's rotation about `axis` from the saved pose."""
    zero = perpendicular(axis)
    return _term(pair, turn, Marks(axis=axis, zero=zero, pointer=zero), weight)


def rack_pinion(pair: Pair) -> list[Equation]:
    return [Equation((_travel(pair), _spin(pair, pair.frames[1].z, pair.value)), MM)]


def screw(pair: Pair) -> list[Equation]:
    return [Equation((_travel(pair), _spin(pair, pair.frames[0].z, -pair.value / math.tau)), MM)]


def coordinate(pair: Pair, name: str) -> Equation:
    """Return the equation that would hold the pair's `angle` about Z, or its `travel` along Z."""
    if name == "travel":
        return Equation((_travel(pair),), MM)
    a, b = pair.frames
    return Equation((_term(pair, turn, Marks(axis=a.z, zero=a.x, pointer=b.x)),), DEG)


def unnamed_freedoms(
    slides: str, spins: str, symmetric: bool = False
) -> Callable[..., dict[str, Equation]]:
    """Return a function that gives the equations to hold freedoms that have no coordinate.

    Each letter of `slides` names a direction of translation, and each letter of `spins` an axis of
    rotation:

    - x, y and z are the axes of the first frame.
    - w is the Z axis of the second frame.
    - u and v lie across the line between the two features.

    For a `symmetric` pair, the first frame is that of the part whose name comes first, so that it
    does not matter which end was picked first.
    """

    def build(pair: Pair) -> dict[str, Equation]:
        if symmetric and pair.bodies[0].name > pair.bodies[1].name:
            pair = replace(pair, features=pair.features[::-1], frames=pair.frames[::-1])
        a, b = pair.frames
        directions = {"x": a.x, "y": a.y, "z": a.z, "w": b.z}
        line = b.origin - a.origin
        if "v" in slides and length(line) > SAME_PLACE:
            radial = unit(line)
            side = max((across(axis, radial) for axis in (a.x, a.y)), key=lambda v: length(v) > 0.5)
            directions.update(u=unit(side), v=cross(radial, unit(side)))
        elif "u" in slides and length(across(line, a.z)) > SAME_PLACE:
            directions["u"] = unit(cross(a.z, line))
        point = centre(pair) if symmetric else b.origin
        holding = {n: _level(pair, directions[n], point, point) for n in slides if n in directions}
        holding |= {f"r{n}": spin_lock(pair, directions[n]) for n in spins}
        return {name: equation._replace(target=None) for name, equation in holding.items()}

    return build
