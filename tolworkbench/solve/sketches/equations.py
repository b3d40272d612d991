"""What each of Sketcher's constraints holds, stated once, as sums of gauges."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...model.dimension import DEG, MM, RATIO
from ...model.geometry import SAME_PLACE
from ...model.sketch import DIMENSIONS, Constraint, Curve, Form, Pick, Spot
from . import gauges
from .gauges import SketchTerm, along, bearing, beside, first, scaled, second, span, value
from .nodes import Nodes, joins_points

Terms = tuple[SketchTerm, ...]


class SketchEquation(NamedTuple):
    """The sum of `terms` is `target`; for angles, to within half a turn.

    In the equation of a dimension, the target rises by `rate` per mm or radian of its value.
    """

    terms: Terms
    unit: str = MM
    target: float = 0.0
    rate: float = 1.0


def is_stated(constraint: Constraint) -> bool:
    """Whether this module knows the constraint. FreeCAD's solver has to follow any other."""
    if any(curve.form is Form.OTHER for curve in constraint.curves):
        return False
    return _pattern(constraint) in _PATTERNS.get(constraint.type, "").split()


def equations(constraint: Constraint, nodes: Nodes) -> list[SketchEquation]:
    if constraint.type in DIMENSIONS:
        return [dimension_equation(constraint)]
    found = _GEOMETRIC[constraint.type](constraint, nodes)
    if joins_points(constraint) and len({nodes[pick] for pick in constraint.picks}) == 2:
        found += _balanced(constraint.picks, (1, -1))
    return found


def dimension_equation(constraint: Constraint) -> SketchEquation:
    """Of the branches and signs that Sketcher allows, this takes those that give its value."""
    picks, stored = constraint.picks, constraint.value
    if constraint.type == "SnellsLaw":
        return _refraction(constraint)
    if constraint.type == "Angle":
        terms, offset = _angle(constraint)
        offset += math.pi * round((stored - offset - value(terms)) / math.pi)
        return SketchEquation(terms, DEG, stored - offset)
    if constraint.type == "Distance":
        terms = _distance(picks, stored)
    elif constraint.type in ("Radius", "Diameter"):
        terms = scaled(size(picks[0].curve), 1 + (constraint.type == "Diameter"))
    else:
        terms = coordinate(constraint.axis, constraint.sense, constraint.type[-1], *picks)
    return SketchEquation(terms, MM, stored)


def rules(curve: Curve) -> list[SketchEquation]:
    """An arc's ends lie on its circle."""
    return (
        [SketchEquation(_off(end, curve)) for end in curve.ends] if curve.form is Form.ARC else []
    )


def coordinate(axis: Curve, sense: float, letter: str, start: Pick, end: Pick) -> Terms:
    picks = (*axis.ends, start, end)
    return (SketchTerm(along, picks) if letter == "X" else SketchTerm(beside, picks, sense),)


def size(curve: Curve) -> Terms:
    """A line's length, or a radius."""
    return (
        SketchTerm(first, (Pick(curve, Spot.RADIUS),))
        if curve.is_round
        else SketchTerm(span, curve.ends),
    )


def height(point: Pick, line: Curve) -> Terms:
    """The distance of a point from a line, positive on the side where it is now."""
    return _positive(_off(point, line))


def turn(a: Curve, b: Curve) -> Terms:
    return SketchTerm(bearing, b.ends), SketchTerm(bearing, a.ends, -1)


def _pattern(constraint: Constraint) -> str:
    """A letter for each pick: Point, Line, Circle or Arc."""
    return "".join("P" if p.is_point else p.curve.form.name[0] for p in constraint.picks)


def _positive(terms: Terms, sign: float = 1.0) -> Terms:
    present = value(terms)
    return scaled(terms, math.copysign(1, present * sign)) if abs(present) > 1e-7 else terms


def _off(point: Pick, curve: Curve) -> Terms:
    if curve.is_round:
        return *_apart(curve.centre, point), *scaled(size(curve), -1)
    return (SketchTerm(beside, (*curve.ends, curve.ends[0], point)),)


def _apart(a: Pick, b: Pick) -> Terms:
    """The distance between concentric circles' centres has no direction, and stays nil."""
    term = SketchTerm(span, (a, b))
    return (term,) if value([term]) > SAME_PLACE / 10 else ()


def _gaps(a: Curve, b: Curve) -> list[Terms]:
    """The gap between a circle and a line; or another circle, beside it or nested."""
    a, b = sorted((a, b), key=lambda c: -value(size(c)) if c.is_round else math.inf)
    if not b.is_round:
        return [(*height(a.centre, b), *scaled(size(a), -1))]
    centres = _apart(a.centre, b.centre)
    outside = (*centres, *scaled(size(a) + size(b), -1))
    inside = (*size(a), *scaled(size(b) + centres, -1))
    return [outside, inside] if value(centres) >= value(size(a)) else [inside, outside]


def _distance(picks: Sequence[Pick], stored: float) -> Terms:
    if len(picks) == 1:
        return (SketchTerm(gauges.arc_length, _anticlockwise(picks[0].curve)),)
    a, b = picks
    if b.is_point:
        return (SketchTerm(span, (a, b)),)
    choices = [_off(a, b.curve)] if a.is_point else _gaps(a.curve, b.curve)
    fitting = (t for t in choices if abs(abs(value(t)) - abs(stored)) < SAME_PLACE)
    return _positive(next(fitting, choices[0]), stored or 1.0)


def _anticlockwise(arc: Curve) -> tuple[Pick, ...]:
    return arc.centre, *arc.ends[:: int(arc.sense)]


def _heading(curve: Curve, point: Pick | None) -> tuple[SketchTerm, float]:
    """The direction of a curve at a point is this term plus this angle."""
    if curve.is_round and point:
        return SketchTerm(bearing, (curve.centre, point)), math.pi / 2
    return SketchTerm(bearing, curve.ends), 0.0


def _crossing(a: Curve, b: Curve, point: Pick | None) -> tuple[Terms, float]:
    (start, before), (end, after) = _heading(a, point), _heading(b, point)
    return (end, start._replace(weight=-1)), after - before


def _angle(constraint: Constraint) -> tuple[Terms, float]:
    picks = constraint.picks
    if len(picks) == 1:
        return (SketchTerm(gauges.sweep, _anticlockwise(picks[0].curve)),), 0.0
    terms, offset = _crossing(picks[0].curve, picks[1].curve, picks[-1])
    return scaled(terms, constraint.sense), offset


def _refraction(constraint: Constraint) -> SketchEquation:
    """The rays' parts along the boundary are in the ratio of the value."""
    entering, leaving, boundary = constraint.picks
    tangent = _heading(boundary.curve, entering)[0].picks
    gauge = gauges.sine if boundary.curve.is_round else gauges.cosine

    def inward(ray: Pick) -> Terms:
        line = ray.curve.ends[:: 1 if ray.spot is Spot.END else -1]
        return (SketchTerm(gauge, (*tangent, *line)),)

    terms = (*inward(entering), *scaled(inward(leaving), constraint.value))
    return SketchEquation(terms, RATIO, rate=-value(inward(leaving)))


def _balanced(points: Sequence[Pick], weights: Sequence[float]) -> list[SketchEquation]:
    return [
        SketchEquation(
            tuple(SketchTerm(gauge, (p,), w) for p, w in zip(points, weights, strict=True))
        )
        for gauge in (first, second)
    ]


def _level(constraint: Constraint, _nodes: Nodes) -> list[SketchEquation]:
    letter = "Y" if constraint.type == "Horizontal" else "X"
    return [SketchEquation(coordinate(constraint.axis, 1.0, letter, *constraint.picks))]


def _meeting(constraint: Constraint, nodes: Nodes) -> list[SketchEquation]:
    """Tangent and Perpendicular, whether of two edges, at a point, or from an end to an edge."""
    a, b, *via = constraint.picks
    wanted = 0.0 if constraint.type == "Tangent" else math.pi / 2
    point = via[0] if via else a if a.is_point else None
    is_straight = a.curve.form is b.curve.form is Form.LINE
    if point is None and not wanted:
        # With a point held on both curves, the gap between them has a double root. The angle at
        # that point says the same, and has a simple one.
        point = next(iter(nodes.meeting(a.curve, b.curve)), None)
    if point or (is_straight and wanted):
        terms, offset = _crossing(a.curve, b.curve, point)
        reaches = [SketchEquation(_off(a, b.curve))] if a.is_point and not b.is_point else []
        return [SketchEquation(terms, DEG, wanted - offset), *reaches]
    if is_straight:
        slider, guide = sorted((a.curve, b.curve), key=lambda c: (c.is_axis, value(size(c))))
        return [SketchEquation(_off(end, guide)) for end in slider.ends]
    if not wanted:
        return [SketchEquation(min(_gaps(a.curve, b.curve), key=lambda terms: abs(value(terms))))]
    line, circle = sorted((a.curve, b.curve), key=lambda curve: curve.is_round)
    return [SketchEquation(_off(circle.centre, line))]


def _symmetric(constraint: Constraint, _nodes: Nodes) -> list[SketchEquation]:
    a, b, mirror = constraint.picks
    if mirror.is_point:
        return _balanced(constraint.picks, (0.5, 0.5, -1))
    return [
        SketchEquation(scaled(_off(a, mirror.curve) + _off(b, mirror.curve), 0.5)),
        SketchEquation((SketchTerm(along, (*mirror.curve.ends, a, b)),)),
    ]


_GEOMETRIC: dict[str, Callable[[Constraint, Nodes], list[SketchEquation]]] = {
    "Coincident": lambda _c, _nodes: [],
    "PointOnObject": lambda c, _: [SketchEquation(_off(c.picks[0], c.picks[1].curve))],
    "Horizontal": _level,
    "Vertical": _level,
    "Parallel": lambda c, _: [SketchEquation(turn(*(pick.curve for pick in c.picks)), DEG)],
    "Tangent": _meeting,
    "Perpendicular": _meeting,
    "Equal": lambda c, _: [
        SketchEquation(size(c.picks[0].curve) + scaled(size(c.picks[1].curve), -1))
    ],
    "Symmetric": _symmetric,
}
_ROUND_PAIRS = "CC CA AC AA"
_MIXED_PAIRS = "LC LA CL AL"
_EDGE_PAIRS = f"LL {_ROUND_PAIRS} {_MIXED_PAIRS}"
_VIA_POINT = " ".join(f"{pair}P" for pair in _EDGE_PAIRS.split())
_PATTERNS = {
    **dict.fromkeys(("Coincident", "Horizontal", "Vertical", "DistanceX", "DistanceY"), "PP"),
    "Tangent": f"PP PL PC PA {_EDGE_PAIRS} {_VIA_POINT}",
    "Perpendicular": f"PP PL PC PA LL {_MIXED_PAIRS} {_VIA_POINT}",
    **dict.fromkeys(("Radius", "Diameter"), "C A"),
    "PointOnObject": "PL PC PA",
    "Parallel": "LL",
    "Equal": f"LL {_ROUND_PAIRS}",
    "Symmetric": "PPL PPP",
    "Distance": f"A PP PL PC PA {_ROUND_PAIRS} {_MIXED_PAIRS}",
    "Angle": f"A LL {_VIA_POINT}",
    "SnellsLaw": "PPL PPC PPA",
}
