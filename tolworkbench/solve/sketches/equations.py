"""States the equations of each of Sketcher's constraints once, as sums of gauges."""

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
    """An equation which says that the sum of `terms` equals `target`.

    An equation of angles holds to within half a turn. In the equation of a dimension, the target
    rises by `rate` per mm or radian of the dimension's value.
    """

    terms: Terms
    unit: str = MM
    target: float = 0.0
    rate: float = 1.0


def is_stated(constraint: Constraint) -> bool:
    """Return whether this module has equations for a constraint.

    Any other constraint is left to FreeCAD's solver.
    """
    if any(curve.form is Form.OTHER for curve in constraint.curves):
        return False
    return _pattern(constraint) in _PATTERNS.get(constraint.type, "").split()


def equations(constraint: Constraint, nodes: Nodes) -> list[SketchEquation]:
    """Return the equations of a constraint, except those that joined nodes already satisfy."""
    if constraint.type in DIMENSIONS:
        return [dimension_equation(constraint)]
    result = _GEOMETRIC[constraint.type](constraint, nodes)
    if joins_points(constraint) and len({nodes[pick] for pick in constraint.picks}) == 2:
        result += _zero_sum(constraint.picks, (1, -1))
    return result


def dimension_equation(constraint: Constraint) -> SketchEquation:
    """Return the equation of a dimensional constraint.

    Of the branches and signs that Sketcher allows, this takes those that give the stored value.
    """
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
    """Return the equations that a curve has by itself: the ends of an arc lie on its circle."""
    return (
        [SketchEquation(_signed_distance(end, curve)) for end in curve.ends]
        if curve.form is Form.ARC
        else []
    )


def coordinate(axis: Curve, sense: float, letter: str, start: Pick, end: Pick) -> Terms:
    """Return the terms of the X or Y distance from `start` to `end`, where X is along `axis`.

    A `sense` of -1 reverses Y, for a sketch that is seen from behind.
    """
    picks = (*axis.ends, start, end)
    return (SketchTerm(along, picks) if letter == "X" else SketchTerm(beside, picks, sense),)


def size(curve: Curve) -> Terms:
    """Return the terms of a line's length, or of the radius of a circle or an arc."""
    return (
        SketchTerm(first, (Pick(curve, Spot.RADIUS),))
        if curve.is_round
        else SketchTerm(span, curve.ends),
    )


def height(point: Pick, line: Curve) -> Terms:
    """Return the terms of a point's distance from a line, positive on its present side."""
    return _with_sign(_signed_distance(point, line))


def turn(a: Curve, b: Curve) -> Terms:
    """Return the terms of the anticlockwise angle from line `a` to line `b`."""
    return SketchTerm(bearing, b.ends), SketchTerm(bearing, a.ends, -1)


def _pattern(constraint: Constraint) -> str:
    """Return a letter for each pick of a constraint: Point, Line, Circle or Arc."""
    return "".join("P" if p.is_point else p.curve.form.name[0] for p in constraint.picks)


def _with_sign(terms: Terms, sign: float = 1.0) -> Terms:
    """Return the terms, negated if that gives their present value this sign."""
    present = value(terms)
    return scaled(terms, math.copysign(1, present * sign)) if abs(present) > 1e-7 else terms


def _signed_distance(point: Pick, curve: Curve) -> Terms:
    """Return the terms of a point's distance outside a circle, or to the left of a line."""
    if curve.is_round:
        return *_separation(curve.centre, point), *scaled(size(curve), -1)
    return (SketchTerm(beside, (*curve.ends, curve.ends[0], point)),)


def _separation(a: Pick, b: Pick) -> Terms:
    """Return the terms of the distance between two points, or no terms if they coincide.

    The distance between the centres of concentric circles has no direction, and stays zero.
    """
    term = SketchTerm(span, (a, b))
    return (term,) if value([term]) > SAME_PLACE / 10 else ()


def _gaps(a: Curve, b: Curve) -> list[Terms]:
    """Return the possible gaps between a circle and a line, or between two circles.

    Two circles can lie side by side or be nested. The likelier gap comes first.
    """
    a, b = sorted((a, b), key=lambda c: -value(size(c)) if c.is_round else math.inf)
    if not b.is_round:
        return [(*height(a.centre, b), *scaled(size(a), -1))]
    centres = _separation(a.centre, b.centre)
    outside = (*centres, *scaled(size(a) + size(b), -1))
    inside = (*size(a), *scaled(size(b) + centres, -1))
    return [outside, inside] if value(centres) >= value(size(a)) else [inside, outside]


def _distance(picks: Sequence[Pick], stored: float) -> Terms:
    """Return the terms of a Distance constraint, on the branch that gives its stored value."""
    if len(picks) == 1:
        return (SketchTerm(gauges.arc_length, _anticlockwise(picks[0].curve)),)
    a, b = picks
    if b.is_point:
        return (SketchTerm(span, (a, b)),)
    choices = [_signed_distance(a, b.curve)] if a.is_point else _gaps(a.curve, b.curve)
    fitting = (t for t in choices if abs(abs(value(t)) - abs(stored)) < SAME_PLACE)
    return _with_sign(next(fitting, choices[0]), stored or 1.0)


def _anticlockwise(arc: Curve) -> tuple[Pick, ...]:
    """Return the centre of an arc, and then its ends in anticlockwise order."""
    return arc.centre, *arc.ends[:: int(arc.sense)]


def _heading(curve: Curve, point: Pick | None) -> tuple[SketchTerm, float]:
    """Return a term and a constant angle whose sum is the direction of a curve at a point."""
    if curve.is_round and point:
        return SketchTerm(bearing, (curve.centre, point)), math.pi / 2
    return SketchTerm(bearing, curve.ends), 0.0


def _angle_between(a: Curve, b: Curve, point: Pick | None) -> tuple[Terms, float]:
    """Return terms and a constant whose sum is the angle from curve `a` to `b` at a point."""
    (start, before), (end, after) = _heading(a, point), _heading(b, point)
    return (end, start._replace(weight=-1)), after - before


def _angle(constraint: Constraint) -> tuple[Terms, float]:
    """Return terms and a constant whose sum is the angle that an Angle constraint measures."""
    picks = constraint.picks
    if len(picks) == 1:
        return (SketchTerm(gauges.sweep, _anticlockwise(picks[0].curve)),), 0.0
    terms, offset = _angle_between(picks[0].curve, picks[1].curve, picks[-1])
    return scaled(terms, constraint.sense), offset


def _refraction(constraint: Constraint) -> SketchEquation:
    """Return the equation of Snell's law.

    The components of the two rays along the boundary are in the ratio of the constraint's value.
    """
    entering, leaving, boundary = constraint.picks
    tangent = _heading(boundary.curve, entering)[0].picks
    gauge = gauges.sine if boundary.curve.is_round else gauges.cosine

    def inward(ray: Pick) -> Terms:
        line = ray.curve.ends[:: 1 if ray.spot is Spot.END else -1]
        return (SketchTerm(gauge, (*tangent, *line)),)

    terms = (*inward(entering), *scaled(inward(leaving), constraint.value))
    return SketchEquation(terms, RATIO, rate=-value(inward(leaving)))


def _zero_sum(points: Sequence[Pick], weights: Sequence[float]) -> list[SketchEquation]:
    """Return the equations which say that a weighted sum of points is zero in x and in y."""
    return [
        SketchEquation(
            tuple(SketchTerm(gauge, (p,), w) for p, w in zip(points, weights, strict=True))
        )
        for gauge in (first, second)
    ]


def _axis_aligned(constraint: Constraint, _nodes: Nodes) -> list[SketchEquation]:
    letter = "Y" if constraint.type == "Horizontal" else "X"
    return [SketchEquation(coordinate(constraint.axis, 1.0, letter, *constraint.picks))]


def _tangent_or_perpendicular(constraint: Constraint, nodes: Nodes) -> list[SketchEquation]:
    """Return the equations of a Tangent or a Perpendicular constraint.

    The constraint may be between two edges, at a point, or from an end to an edge.
    """
    a, b, *via = constraint.picks
    angle = 0.0 if constraint.type == "Tangent" else math.pi / 2
    point = via[0] if via else a if a.is_point else None
    is_straight = a.curve.form is b.curve.form is Form.LINE
    if point is None and not angle:
        # With a point held on both curves, the gap between them has a double root. The angle at
        # that point states the same condition, and has a simple root.
        point = next(iter(nodes.meeting(a.curve, b.curve)), None)
    if point or (is_straight and angle):
        terms, offset = _angle_between(a.curve, b.curve, point)
        on_edge = (
            [SketchEquation(_signed_distance(a, b.curve))] if a.is_point and not b.is_point else []
        )
        return [SketchEquation(terms, DEG, angle - offset), *on_edge]
    if is_straight:
        slider, guide = sorted((a.curve, b.curve), key=lambda c: (c.is_axis, value(size(c))))
        return [SketchEquation(_signed_distance(end, guide)) for end in slider.ends]
    if not angle:
        return [SketchEquation(min(_gaps(a.curve, b.curve), key=lambda terms: abs(value(terms))))]
    line, circle = sorted((a.curve, b.curve), key=lambda curve: curve.is_round)
    return [SketchEquation(_signed_distance(circle.centre, line))]


def _symmetric(constraint: Constraint, _nodes: Nodes) -> list[SketchEquation]:
    a, b, mirror = constraint.picks
    if mirror.is_point:
        return _zero_sum(constraint.picks, (0.5, 0.5, -1))
    return [
        SketchEquation(
            scaled(_signed_distance(a, mirror.curve) + _signed_distance(b, mirror.curve), 0.5)
        ),
        SketchEquation((SketchTerm(along, (*mirror.curve.ends, a, b)),)),
    ]


_GEOMETRIC: dict[str, Callable[[Constraint, Nodes], list[SketchEquation]]] = {
    "Coincident": lambda _c, _nodes: [],
    "PointOnObject": lambda c, _: [SketchEquation(_signed_distance(c.picks[0], c.picks[1].curve))],
    "Horizontal": _axis_aligned,
    "Vertical": _axis_aligned,
    "Parallel": lambda c, _: [SketchEquation(turn(*(pick.curve for pick in c.picks)), DEG)],
    "Tangent": _tangent_or_perpendicular,
    "Perpendicular": _tangent_or_perpendicular,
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
