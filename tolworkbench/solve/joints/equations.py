"""What each kind of pair holds, as equations, and what it leaves free."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ...model.dimension import DEG, MM, Dimension, DimensionKind
from ...model.geometry import SAME_PLACE, ZERO, Array, across, cross, length, perpendicular, unit
from ...model.location import Location, location_of
from ...model.mechanism import Pair
from .gauges import Marks, Reading, Term, along, angle, apart, orbit, square, turn


class Equation(NamedTuple):
    """A sum of terms that a pair keeps at `target`, or at its saved value if that is None.

    `setting` is the joint's own value with the rate at which it raises the target, and `growth`
    the rate at which each feature's radius does. A shoulder holds a pair along its axis, and a
    key stops it from turning.
    """

    terms: tuple[Term, ...]
    unit: str
    target: float | None = None
    setting: tuple[Dimension, float] | None = None
    growth: tuple[float, float] = (0.0, 0.0)
    is_shoulder: bool = False
    is_key: bool = False


def spin_lock(pair: Pair, axis: Array) -> Equation:
    """The equation that stops the two parts of a pair from turning about `axis`."""
    return Equation((_spin(pair, axis),), DEG)


def centre(pair: Pair) -> Array:
    return 0.5 * (pair.frames[0].origin + pair.frames[1].origin)


def pair_location(pair: Pair) -> Location:
    return location_of(pair.features, centre(pair))


def _term(pair: Pair, gauge: Callable[[Marks], Reading], marks: Marks, weight: float = 1) -> Term:
    return Term(gauge, *pair.features, marks, weight)


def _level(pair: Pair, axis: Array, origin: Array, point: Array) -> Equation:
    return Equation((_term(pair, along, Marks(origin, axis, point=point)),), MM, 0.0)


def _square(pair: Pair, axis: Array, pointer: Array) -> Equation:
    return Equation((_term(pair, square, Marks(axis=axis, pointer=pointer)),), DEG, 0.0)


def _on_axes(pair: Pair) -> tuple[Array, Array]:
    """Each axis' point beside the pair's centre, so that it does not matter which end is first."""
    middle = centre(pair)
    first, second = (middle - across(middle - f.origin, f.z) for f in pair.frames)
    return first, second


def parallel(pair: Pair) -> list[Equation]:
    a, b = pair.frames
    return [_square(pair, a.x, b.z), _square(pair, a.y, b.z)]


def _on_line(pair: Pair, origin: Array, point: Array) -> list[Equation]:
    a = pair.frames[0]
    return [_level(pair, a.x, origin, point), _level(pair, a.y, origin, point)]


def cylindrical(pair: Pair) -> list[Equation]:
    return [*_on_line(pair, *_on_axes(pair)), *parallel(pair)]


def _keyed(pair: Pair) -> Equation:
    return _square(pair, pair.frames[0].y, pair.frames[1].x)._replace(is_key=True)


def ball(pair: Pair) -> list[Equation]:
    a, b = pair.frames
    return [_level(pair, axis, a.origin, b.origin) for axis in (a.x, a.y, a.z)]


def revolute(pair: Pair) -> list[Equation]:
    *radial, axial = ball(pair)
    gap = float((pair.features[1].origin - pair.features[0].origin) @ pair.frames[0].z)
    if abs(gap) > SAME_PLACE:
        words = f"axial offset of {pair}"
        offset = Dimension(
            f"{pair.name}.offset",
            DimensionKind.DRIVER,
            pair.name,
            abs(gap),
            MM,
            words,
            location=pair_location(pair),
        )
        axial = axial._replace(setting=(offset, math.copysign(1, gap)))
    return [*radial, axial._replace(is_shoulder=True), *parallel(pair)]


def fixed(pair: Pair) -> list[Equation]:
    return [*revolute(pair), _keyed(pair)]


def slider(pair: Pair) -> list[Equation]:
    return [*cylindrical(pair), _keyed(pair)]


def at_right_angles(pair: Pair) -> list[Equation]:
    return [_square(pair, pair.frames[0].z, pair.frames[1].z)]


def at_angle(pair: Pair) -> list[Equation]:
    words = f"angle set in {pair}"
    value = Dimension(
        pair.name,
        DimensionKind.DRIVER,
        pair.name,
        math.degrees(pair.value),
        DEG,
        words,
        location=pair_location(pair),
    )
    term = _term(pair, angle, Marks(axis=pair.frames[0].z, pointer=pair.frames[1].z))
    return [Equation((term,), DEG, pair.value, (value, math.radians(1)))]


def _separation(pair: Pair) -> float:
    return pair.value + sum(pair.radii)


def _spaced(pair: Pair, equation: Equation, growth: tuple[float, float]) -> Equation:
    value = Dimension(
        pair.name,
        DimensionKind.DRIVER,
        pair.name,
        pair.value,
        MM,
        f"distance set in {pair}",
        location=pair_location(pair),
    )
    setting = None if pair.is_contact else (value, 1.0)
    return equation._replace(target=_separation(pair), setting=setting, growth=growth)


def _above_plane(pair: Pair, origin: Array, point: Array) -> Equation:
    # FreeCAD always adds the radius, so a roller behind the plane's Z is drawn with a negative
    # distance. A larger roller still moves away from the plane, whichever side it is on.
    height = _separation(pair)
    side = 0.0 if abs(height) < SAME_PLACE else math.copysign(1, height)
    return _spaced(pair, _level(pair, pair.frames[0].z, origin, point), (0.0, side))


def plane_plane(pair: Pair) -> list[Equation]:
    origin, point = (f.origin + across(centre(pair) - f.origin, f.z) for f in pair.frames)
    return [_above_plane(pair, origin, point), *parallel(pair)]


def plane_point(pair: Pair) -> list[Equation]:
    return [_above_plane(pair, pair.frames[0].origin, pair.frames[1].origin)]


def plane_axis(pair: Pair) -> list[Equation]:
    return [*plane_point(pair), *at_right_angles(pair)]


def _radial(pair: Pair, origin: Array, axis: Array, point: Array) -> list[Equation]:
    first, second = pair.radii
    # A pin inside a hole is also drawn with a negative distance. It touches from within, so a
    # larger pin brings the centres together.
    nested = _separation(pair) < max(first, second)
    growth = ((1.0, -1.0) if first >= second else (-1.0, 1.0)) if nested else (1.0, 1.0)
    if length(across(point - origin, axis)) < SAME_PLACE:
        # The joint is open and has no direction; any will do to measure by how much.
        return [_spaced(pair, _level(pair, pair.frames[0].x, origin, point), growth)]
    gauge = _term(pair, apart, Marks(origin, axis, point=point))
    return [_spaced(pair, Equation((gauge,), MM), growth)]


def _is_centred(pair: Pair) -> bool:
    return abs(_separation(pair)) < SAME_PLACE


def axis_axis(pair: Pair) -> list[Equation]:
    if _is_centred(pair):
        return cylindrical(pair)
    origin, point = _on_axes(pair)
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
    """Each wheel's turn counts from the line of centres, so the carrier may move too."""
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
    a, b = pair.frames
    return _term(pair, along, Marks(a.origin, a.z, point=b.origin))


def _spin(pair: Pair, axis: Array, weight: float = 1) -> Term:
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
    """Freedoms with no coordinate of their own, along and about lettered directions.

    x, y and z are the first frame's, w is the second frame's Z, and u and v lie across the line
    between the two features. Those of a symmetric pair go by the part whose name comes first, so
    that it does not matter which end was picked first.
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
        at = centre(pair) if symmetric else b.origin
        free = {n: _level(pair, directions[n], at, at) for n in slides if n in directions}
        free |= {f"r{n}": spin_lock(pair, directions[n]) for n in spins}
        return {name: equation._replace(target=None) for name, equation in free.items()}

    return build
