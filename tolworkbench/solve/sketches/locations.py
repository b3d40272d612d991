"""Finds where the dimensions and the requirements of a sketch are in the world."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from ...model.dimension import DimensionKind
from ...model.geometry import SAME_PLACE, Array, length
from ...model.location import Location
from ...model.requirement import TRANSLATIONS
from ...model.sketch import Constraint, Curve, Form, Layout, Pick, SketchRequirement, Spot

_UNIT_X = np.array([1.0, 0.0])


def location_at(
    layout: Layout, picks: Sequence[Pick], points: Sequence[Array] = (), feet: Sequence[Array] = ()
) -> Location:
    """Return the location of some picks, with `points` and `feet` placed in the world.

    If there are no points, the location is in the middle of the picks.
    """
    drawn = [pick for pick in picks if not pick.curve.is_axis]
    depth = (drawn or picks)[0].curve.depth
    rows = layout.placement[:3].tolist()

    def placed(point: Array) -> tuple[float, ...]:
        x, y = point.tolist()
        return tuple([a * x + b * y + c * depth + d for a, b, c, d in rows])

    points = points or [np.mean([_middle(pick) for pick in drawn or picks], axis=0)]
    named = (pick if pick.is_point else pick.curve for pick in drawn)
    return Location(tuple(map(str, named)), tuple(map(placed, points)), tuple(map(placed, feet)))


def size_location(layout: Layout, curve: Curve, kind: DimensionKind) -> Location:
    """Return the location of a curve's length, radius or diameter."""
    if curve.form is Form.LINE:
        return location_at(layout, [Pick(curve)], [end.at for end in curve.ends])
    if not curve.is_round or kind == DimensionKind.LENGTH:
        return location_at(layout, [Pick(curve)])
    centre = curve.centre.at
    arm = curve.ends[0].at - centre if curve.form is Form.ARC else curve.spots[Spot.RADIUS]
    return location_at(
        layout, [Pick(curve)], [centre - arm * (kind == DimensionKind.DIAMETER), centre + arm]
    )


def constraint_location(layout: Layout, constraint: Constraint) -> Location:
    picks, kind = constraint.picks, constraint.type
    if kind in ("Radius", "Diameter"):
        return size_location(layout, picks[0].curve, DimensionKind(kind.lower()))
    if kind in ("DistanceX", "DistanceY"):
        start, end = (pick.at for pick in constraint.axis.ends)
        x, y = (end - start) / length(end - start)
        return _along(layout, picks, np.array([x, y] if kind == "DistanceX" else [-y, x]))
    if kind == "Distance" and len(picks) == 2:
        return _between(layout, picks, abs(constraint.value))
    return _at_corner(layout, picks)


def requirement_location(layout: Layout, requirement: SketchRequirement) -> Location:
    picks, component = requirement.picks, requirement.component
    if requirement.constraint:
        return constraint_location(layout, requirement.constraint)
    if component in TRANSLATIONS and len(picks) == 2:
        direction = layout.placement[TRANSLATIONS.index(component), :2]
        return _along(layout, picks, direction / length(direction))
    if component:
        return _at_corner(layout, picks)
    if len(picks) == 1:
        return size_location(layout, picks[0].curve, DimensionKind.LENGTH)
    return _between(layout, picks, None)


def _middle(pick: Pick) -> Array:
    if pick.is_point:
        return pick.at
    spots = pick.curve.spots
    if Spot.CENTRE in spots:
        return spots[Spot.CENTRE]
    return np.mean(list(spots.values()), axis=0) if spots else np.zeros(2)


def _is_line(pick: Pick) -> bool:
    return not pick.is_point and pick.curve.form is Form.LINE


def _along(layout: Layout, picks: Sequence[Pick], direction: Array) -> Location:
    """Return the location of the distance between two picks, measured along a direction."""
    start, end = map(_middle, picks)
    ends = end - direction * ((end - start) @ direction), end
    return location_at(layout, picks, ends, (start, end))


def _between(layout: Layout, picks: Sequence[Pick], size: float | None) -> Location:
    """Return the location of the distance between two picks.

    With a `size`, an end on a round curve is put on the side of its rim that gives that size.
    """
    if all(pick.is_point for pick in picks):
        return location_at(layout, picks, [pick.at for pick in picks])
    first, second = sorted(picks, key=lambda pick: not _is_line(pick))
    start, end = _middle(first), _middle(second)
    if _is_line(first):
        run = first.curve.ends[1].at - first.curve.ends[0].at
        start = start + run * ((end - start) @ run) / (run @ run)
    radii = [
        p.curve.spots[Spot.RADIUS][0] if p.curve.is_round and not p.is_point else 0.0
        for p in (first, second)
    ]
    if size is not None and any(radii):
        distance = length(end - start)
        direction = (end - start) / distance if distance > SAME_PLACE else _UNIT_X
        sides = itertools.product(*((radius, -radius) for radius in radii))
        near, far = min(sides, key=lambda side: abs(abs(distance + side[1] - side[0]) - size))
        start, end = start + near * direction, end + far * direction
    return location_at(layout, picks, (start, end))


def _at_corner(layout: Layout, picks: Sequence[Pick]) -> Location:
    """Return the location where two lines meet, or else the middle of the picks.

    The corner is used only if it is near an end of one of the lines.
    """
    if len(picks) == 2 and all(map(_is_line, picks)):
        (a, b), (c, d) = ([end.at for end in pick.curve.ends] for pick in picks)
        runs = np.array([b - a, c - d]).T
        if abs(np.linalg.det(runs)) > SAME_PLACE:
            corner = a + (b - a) * np.linalg.solve(runs, c - a)[0]
            if min(length(corner - end) for end in (a, b, c, d)) < layout.size / 4:
                return location_at(layout, picks, [corner])
    return location_at(layout, picks)
