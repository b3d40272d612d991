"""Reads a sketch's constraints, and gives each a name that survives edits of the others."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from ...cad.compat import DocumentObject
from ...cad.paths import title
from ...errors import ModelError
from ...model.sketch import DIMENSIONS, Constraint, Form, Pick
from ..tolerances.perturbation import Parameter, value_of
from .plane import Plane

_UNUSED = -2000
_OF_TWO_POINTS = ("Horizontal", "Vertical", "Distance", "DistanceX", "DistanceY")
_ENDINGS = {"DistanceX": "x", "DistanceY": "y", "SnellsLaw": "ratio"}
_CITATION = re.compile(r"(?:<<(.+)>>\.|(\w+)\.|\.)?Constraints\.(?:<<(.+)>>|(\w+))")


def read_constraints(plane: Plane) -> Iterator[tuple[Constraint, bool]]:
    """Yield each constraint of a sketch, and whether it is active.

    A Block is not a constraint here, but a state of its curve.
    """
    sketch = plane.sketch
    expressions = {path.lstrip("."): text for path, text in sketch.ExpressionEngine}
    places: set[str] = set()
    for index, raw in enumerate(sketch.Constraints):
        if raw.Type == "Block":
            continue
        cited = f"constraint {index + 1} of {sketch.Name}"
        picks = _picks(plane, raw, cited)
        geometry_name = _geometry_name(picks, raw.Type, sketch.Name)
        place = f"{sketch.Name}.{geometry_name}.{_ending(picks, raw.Type)}"
        while place in places:
            place += "_"
        places.add(place)
        name = f"{sketch.Name}.{raw.Name}" if raw.Name else place
        spellings = (
            f"Constraints[{index}]",
            f"Constraints.{raw.Name}",
            f"Constraints.<<{raw.Name}>>",
        )
        path = next((path for path in spellings if path in expressions), "")
        if path and raw.Driving and raw.IsActive:
            _check_up_to_date(sketch, path, expressions[path], cited)
        is_named = bool(raw.Name) or raw.Type in DIMENSIONS
        constraint = Constraint(
            raw.Type,
            picks,
            sketch.Name,
            cited,
            plane.x_axis,
            plane.sense,
            raw.Value,
            name,
            place,
            index,
            is_driving=raw.Driving or raw.Type not in (*DIMENSIONS, "Weight"),
            setter=(sketch.Name, path),
            expression=_canonical_expression(sketch, expressions.get(path, "")),
            label=name if is_named else f"{raw.Type} on {geometry_name}",
        )
        yield constraint, bool(raw.IsActive)


def _picks(plane: Plane, raw: Any, cited: str) -> tuple[Pick, ...]:
    """Return the picks of a Sketcher constraint, including an origin or axis that it implies."""
    slots = [(raw.First, raw.FirstPos), (raw.Second, raw.SecondPos), (raw.Third, raw.ThirdPos)]
    slots = [slot for slot in slots if slot[0] != _UNUSED]
    if raw.Type == "Angle" or (len(slots) == 3 and raw.Type in ("Tangent", "Perpendicular")):
        # A position here only says which way a curve runs, which changes an angle by half a turn.
        slots[:2] = [(index, 0) for index, _ in slots[:2]]
    whole = plane.pick(*slots[0]) if len(slots) == 1 else None
    is_line = whole is not None and not whole.is_point and whole.curve.form is Form.LINE
    if is_line and raw.Type in _OF_TWO_POINTS:
        slots = [(raw.First, 1), (raw.First, 2)]
    picks = [plane.pick(*slot) for slot in slots]
    if not picks or None in picks:
        raise ModelError(f"The {cited} cites geometry that is gone. Edit the sketch and delete it.")
    if len(picks) == 1 and raw.Type in ("DistanceX", "DistanceY"):
        picks.insert(0, plane.origin)
    elif is_line and raw.Type == "Angle":
        picks.insert(0, Pick(plane.x_axis))
    return tuple(filter(None, picks))


def _geometry_name(picks: Sequence[Pick], kind: str, sketch: str) -> str:
    """Return the part of a constraint's name that says which geometry it is on."""
    if kind in DIMENSIONS and len(picks) > 1 and picks[0].name in ("origin", "XAxis"):
        picks = picks[kind in ("DistanceX", "DistanceY", "Angle") :]
    elif kind in _OF_TWO_POINTS and len(picks) == 2 and picks == picks[0].curve.ends:
        picks = [Pick(picks[0].curve)]
    return "-".join(pick.name if pick.curve.sketch == sketch else str(pick) for pick in picks)


def _ending(picks: Sequence[Pick], kind: str) -> str:
    """Return the last part of a constraint's name, such as `length` or `angle`."""
    is_whole_curve = len(picks) == 1 or (
        picks[0].curve.form is Form.LINE and picks == picks[0].curve.ends
    )
    return "length" if kind == "Distance" and is_whole_curve else _ENDINGS.get(kind, kind.lower())


def _canonical_expression(sketch: DocumentObject, expression: str) -> str:
    """Return an expression, or the full name of the dimension if it only cites that dimension."""
    if not (match := _CITATION.fullmatch(expression)):
        return expression
    document, owner = sketch.Document, match[1] or match[2] or sketch.Name
    owners = filter(None, [document.getObject(owner), *document.getObjectsByLabel(owner)])
    return f"{next(owners, sketch).Name}.{match[3] or match[4]}"


def _check_up_to_date(sketch: DocumentObject, path: str, expression: str, cited: str) -> None:
    """Raise an error if a constraint's stored value differs from that of its expression."""
    stored = value_of(Parameter(sketch, path))
    try:
        evaluated = sketch.evalExpression(expression)
    except Exception:  # The expression may need an addon. Only the stored value is then known.
        return
    if stored and not math.isclose(getattr(evaluated, "Value", evaluated), stored[0], abs_tol=1e-7):
        raise ModelError(
            f"The {cited} is {stored[0]:g}, but its expression now gives {evaluated}. Recompute "
            f"{title(sketch)}."
        )
