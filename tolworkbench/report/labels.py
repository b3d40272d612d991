"""A requirement's result as a label in the 3D view."""

from __future__ import annotations

import math
from typing import Any

from ..model.result import RequirementResult
from . import wording

_STALE = "OUT OF DATE"


def write_label(label: Any, requirement: RequirementResult, model_size: float) -> None:
    lines = [requirement.name, f"{wording.headline(requirement)} ({wording.spread(requirement)})"]
    if requirement.sweep:
        lines.append(wording.worst_pose(requirement, requirement.sweep))
    if requirement.limits:
        lines.append(f"{wording.verdict(requirement)}: {wording.limits(requirement)}")
    label.LabelText = lines
    label.BasePosition = requirement._location
    # Clear of what it points at, unless the user has dragged it somewhere.
    if not label.TextPosition.Length and math.isfinite(model_size):
        label.TextPosition = (0, 0, model_size / 4)


def set_stale(label: Any, stale: bool) -> None:
    name, *lines = label.LabelText or [""]
    label.LabelText = [name, *(line for line in lines if line != _STALE), *[_STALE] * stale]
    label.purgeTouched()
