"""Turns a requirement on a sketch into gauges, whose gradient is the unit load."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...model.dimension import DEG, MM, RATIO
from ...model.geometry import SAME_DIRECTION, SAME_PLACE, Array, length
from ...model.requirement import ROTATIONS, TRANSLATIONS
from ...model.sketch import Constraint, Form, Layout, Pick, SketchRequirement, Spot
from .equations import dimension_equation, height, is_stated, turn
from .gauges import SketchTerm, bearing, first, scaled, second, span, value
from .nodes import Nodes


class SketchMeasure(NamedTuple):
    """The value of a requirement, as `offset` plus the sum of `terms`.

    If there are no terms, only FreeCAD's solver can find the value.
    """

    description: str
    unit: str
    terms: tuple[SketchTerm, ...]
    offset: float = 0.0


def measure(requirement: SketchRequirement, layout: Layout, nodes: Nodes) -> SketchMeasure:
    """Return the measure of a requirement, or raise an error if it cannot be measured."""
    picks, component = requirement.picks, requirement.component
    if requirement.constraint:
        if component:
            raise InputError(f"'{requirement.name}' is a dimension. Leave ':{component}' out.")
        return _of_dimension(requirement.constraint, nodes)
    if component in TRANSLATIONS:
        return _coordinate(requirement, layout)
    if component in ROTATIONS:
        return _rotation(requirement, layout)
    if component == "angle":
        return _angle(requirement, layout)
    if len(picks) == 2 and not component:
        return _distance(*picks)
    if _is_line(picks[0]) and not component:
        return SketchMeasure(f"length of {picks[0]}", MM, (SketchTerm(span, picks[0].curve.ends),))
    raise InputError(
        f"'{requirement.name}' does not say what to measure. Add :x, :y or :z, or name two "
        "elements for a distance or an :angle."
    )


def measured_point(requirement: SketchRequirement, layout: Layout) -> Array:
    """Return the point in the world at which the result is shown."""
    picks = [pick for pick in requirement.picks if not pick.curve.is_axis] or requirement.picks
    middles = [
        pick.at if pick.is_point else np.mean([p.at for p in pick.curve.points], axis=0)
        for pick in picks
        if pick.curve.points
    ]
    return layout.in_world(np.mean(middles, axis=0) if middles else np.zeros(2))


def _of_dimension(constraint: Constraint, nodes: Nodes) -> SketchMeasure:
    unit = constraint.unit
    if unit == RATIO:
        raise InputError(f"The {constraint} is a ratio. Measure a length or an angle.")
    if not is_stated(constraint):
        return SketchMeasure(str(constraint), unit, (), constraint.value)
    if constraint.type == "Distance" and len(constraint.picks) == 2:
        ends = [
            p.curve.centre if p.curve.is_round and not p.is_point else p for p in constraint.picks
        ]
        is_concentric = (
            all(end.is_point for end in ends) and length(ends[0].at - ends[1].at) < SAME_PLACE
        )
        if is_concentric and (nodes[ends[0]] != nodes[ends[1]] or ends == list(constraint.picks)):
            raise _no_direction(*ends)
    equation = dimension_equation(constraint)
    return SketchMeasure(str(constraint), unit, equation.terms, constraint.value - equation.target)


def _is_line(pick: Pick) -> bool:
    return not pick.is_point and pick.curve.form is Form.LINE


def _centre_points(pick: Pick) -> list[Pick]:
    """Return the points whose mean stands for a pick."""
    if pick.is_point:
        return [pick]
    if _is_line(pick):
        return list(pick.curve.ends)
    if Spot.CENTRE not in pick.curve.spots:
        raise InputError(f"{pick} is free-form and has no centre. Pick a point of it.")
    return [pick.curve.centre]


def _words(pick: Pick) -> str:
    return str(pick) if pick.is_point else f"the centre of {pick}"


def _signed_picks(picks: tuple[Pick, ...]) -> list[tuple[Pick, float]]:
    """Return each pick with its sign in a measurement.

    A single pick is measured from the world. Of two picks, the second is measured from the first.
    """
    return list(zip(picks, (-1.0, 1.0)[-len(picks) :], strict=True))


def _coordinate(requirement: SketchRequirement, layout: Layout) -> SketchMeasure:
    letter = requirement.component
    x, y, normal, origin = layout.placement[TRANSLATIONS.index(letter)].tolist()
    if math.hypot(x, y) < SAME_DIRECTION:
        others = " or :".join(other for other in TRANSLATIONS if other != letter)
        raise InputError(f"World {letter} is square to {layout.name}. Use :{others}.")
    terms = tuple(
        SketchTerm(gauge, (point,), sign * rate / len(_centre_points(pick)))
        for pick, sign in _signed_picks(requirement.picks)
        for point in _centre_points(pick)
        for gauge, rate in ((first, x), (second, y))
    )
    offset = sum(s * (origin + normal * p.curve.depth) for p, s in _signed_picks(requirement.picks))
    words = " to ".join(map(_words, requirement.picks))
    start = "of" if len(requirement.picks) == 1 else "from"
    return SketchMeasure(f"world {letter} {start} {words}", MM, terms, offset)


def _check_lines(requirement: SketchRequirement) -> None:
    for pick in requirement.picks:
        if not _is_line(pick):
            raise InputError(f"{pick} has no direction, so it makes no angle. Pick a line.")


def _rotation(requirement: SketchRequirement, layout: Layout) -> SketchMeasure:
    _check_lines(requirement)
    index = ROTATIONS.index(requirement.component)
    rate = float(layout.placement[index, 2])
    if abs(rate) < SAME_DIRECTION:
        best = ROTATIONS[int(np.abs(layout.placement[:3, 2]).argmax())]
        raise InputError(f"Nothing in {layout.name} turns about that axis. Use :{best}.")
    terms = tuple(
        SketchTerm(bearing, p.curve.ends, s * rate) for p, s in _signed_picks(requirement.picks)
    )
    words = " relative to ".join(map(str, reversed(requirement.picks)))
    description = f"rotation of {words} about world {TRANSLATIONS[index]}, from the saved pose"
    return SketchMeasure(description, DEG, terms, -value(terms))


def _angle(requirement: SketchRequirement, layout: Layout) -> SketchMeasure:
    _check_lines(requirement)
    lines = [pick.curve for pick in requirement.picks]
    if len(lines) == 1:
        axis = next(c for c in layout.curves if c.is_axis and c.sketch == lines[0].sketch)
        terms = scaled(turn(axis, lines[0]), axis.sense)
        offset = math.remainder(value(terms), math.tau) - value(terms)
        return SketchMeasure(f"angle of {lines[0]} from the sketch's X axis", DEG, terms, offset)
    terms = turn(*lines)
    acute = math.remainder(value(terms), math.pi)
    if abs(acute) < SAME_DIRECTION:
        raise InputError(
            f"{lines[0]} and {lines[1]} are parallel, so their angle grows whichever way they "
            "turn. Say which way: use :rx, :ry or :rz."
        )
    terms = scaled(terms, math.copysign(1, acute))
    words = f"acute angle between {lines[0]} and {lines[1]}"
    return SketchMeasure(words, DEG, terms, abs(acute) - value(terms))


def _distance(*picks: Pick) -> SketchMeasure:
    a, b = sorted(picks, key=lambda pick: not _is_line(pick))
    if _is_line(b) and abs(math.sin(value(turn(a.curve, b.curve)))) > SAME_DIRECTION:
        raise InputError(
            f"{a} and {b} are not parallel, so they have no one distance. Measure to a point, or "
            "ask for their :angle."
        )
    if _is_line(b):
        terms, words = _between_lines(a, b), f"{a} and {b}, at the middle of their overlap"
    elif _is_line(a):
        terms, words = height(_centre_points(b)[0], a.curve), f"{a} and {_words(b)}"
    else:
        terms = (SketchTerm(span, (*_centre_points(a), *_centre_points(b))),)
        words = f"{_words(a)} and {_words(b)}"
    if abs(value(terms)) < SAME_PLACE:
        raise _no_direction(a, b)
    return SketchMeasure(f"distance between {words}", MM, terms)


def _between_lines(a: Pick, b: Pick) -> tuple[SketchTerm, ...]:
    """Return the terms of the distance between parallel lines, at the middle of their overlap."""
    start, end = b.curve.ends
    run = end.at - start.at
    low, high = sorted(float((p.at - start.at) @ run / (run @ run)) for p in a.curve.ends)
    middle = (max(low, 0.0) + min(high, 1.0)) / 2
    return scaled(height(start, a.curve), 1 - middle) + scaled(height(end, a.curve), middle)


def _no_direction(a: Pick, b: Pick) -> InputError:
    """Return the error for a distance that is nominally zero."""
    return InputError(
        f"The distance between {a} and {b} is nominally zero, so it grows whichever way they "
        f"move. Say which way: measure {a},{b} with :x, :y or :z."
    )
