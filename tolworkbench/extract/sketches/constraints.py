"""Reads a sketch's constraints, and names each so that it outlasts edits of the others."""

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
    """Each with whether it is active. A Block is no constraint here, but a state of its curve."""
    sketch = plane.sketch
    expressions = {path.lstrip("."): text for path, text in sketch.ExpressionEngine}
    places: set[str] = set()
    for index, raw in enumerate(sketch.Constraints):
        if raw.Type == "Block":
            continue
        cited = f"constraint {index + 1} of {sketch.Name}"
        picks = _picks(plane, raw, cited)
        spelled = _spelled(picks, raw.Type, sketch.Name)
        place = f"{sketch.Name}.{spelled}.{_ending(picks, raw.Type)}"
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
            _check_current(sketch, path, expressions[path], cited)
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
            expression=_canonical(sketch, expressions.get(path, "")),
            label=name if is_named else f"{raw.Type} on {spelled}",
        )
        yield constraint, bool(raw.IsActive)


def _picks(plane: Plane, raw: Any, cited: str) -> tuple[Pick, ...]:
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


def _spelled(picks: Sequence[Pick], kind: str, sketch: str) -> str:
    if kind in DIMENSIONS and len(picks) > 1 and picks[0].name in ("origin", "XAxis"):
        picks = picks[kind in ("DistanceX", "DistanceY", "Angle") :]
    elif kind in _OF_TWO_POINTS and len(picks) == 2 and picks == picks[0].curve.ends:
        picks = [Pick(picks[0].curve)]
    return "-".join(pick.name if pick.curve.sketch == sketch else str(pick) for pick in picks)


def _ending(picks: Sequence[Pick], kind: str) -> str:
    is_own = len(picks) == 1 or (picks[0].curve.form is Form.LINE and picks == picks[0].curve.ends)
    return "length" if kind == "Distance" and is_own else _ENDINGS.get(kind, kind.lower())


def _canonical(sketch: DocumentObject, expression: str) -> str:
    """An expression that is only another dimension goes by the name of that one."""
    if not (match := _CITATION.fullmatch(expression)):
        return expression
    document, owner = sketch.Document, match[1] or match[2] or sketch.Name
    found = filter(None, [document.getObject(owner), *document.getObjectsByLabel(owner)])
    return f"{next(found, sketch).Name}.{match[3] or match[4]}"


def _check_current(sketch: DocumentObject, path: str, expression: str, cited: str) -> None:
    stored = value_of(Parameter(sketch, path))
    try:
        wanted = sketch.evalExpression(expression)
    except Exception:  # what it cites may need an addon; the stored value is then all there is
        return
    if stored and not math.isclose(getattr(wanted, "Value", wanted), stored[0], abs_tol=1e-7):
        raise ModelError(
            f"The {cited} is {stored[0]:g}, but its expression now gives {wanted}. Recompute "
            f"{title(sketch)}."
        )
