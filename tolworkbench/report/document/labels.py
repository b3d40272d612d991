"""Shows a result as labels in the 3D view.

The labels are standard FreeCAD objects, so they also show without the workbench.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...model.location import Point
from ...model.result import RequirementResult, Result
from .. import wording

_STALE = "OUT OF DATE"
_LABELLED_CONTRIBUTORS = 3
# A line of text is this fraction of the model's size, when the model fills the view.
_LINE_HEIGHT = 0.03


class _Label(NamedTuple):
    """The contents of one label.

    `key` identifies what it shows. `name` and `title` are the Name and Label of its object, and
    `point` is where it points.
    """

    key: str
    name: str
    title: str
    lines: list[str]
    point: Point


def write_labels(get_object: Callable[[str, str, str], Any], result: Result, box: Any) -> None:
    """Write the labels of a result, in a column beside the model's bounding `box`.

    `get_object` returns the object for a label, from the label's key, name and title. The column is
    slanted, so that the labels are apart when seen from above as well as from the sides.
    """
    # The objects are created before sorting, so that their names follow the order of the result.
    # They are then stacked in the order of the points that they refer to.
    labels = [(label, get_object(label.key, label.name, label.title)) for label in _labels(result)]
    labels.sort(key=lambda entry: round(sum(entry[0].point[1:]), 6))
    size = box.DiagonalLength if box.isValid() else 0.0
    corner = np.array([box.XMax, box.YMax, box.Center.z] if size else [0.0] * 3) + size / 30
    heights = np.cumsum([0, *(len(label.lines) + 1 for label, _ in labels)]) * _LINE_HEIGHT * size
    if size and box.ZLength < box.YLength / 4:  # A flat model will be seen from above.
        corner[1] = box.Center.y - heights[-1] / 2
    positions = corner + np.outer(heights[:-1], [0, 1, 1])
    for (label, obj), position in zip(labels, positions, strict=True):
        # A label that still points at the same place stays wherever the user has dragged it.
        if not (obj.TextPosition.Length and np.allclose(tuple(obj.BasePosition), label.point)):
            obj.TextPosition = tuple((position - label.point).tolist())
        obj.LabelText, obj.BasePosition = label.lines, label.point


def set_stale(label: Any, stale: bool) -> None:
    """Add or remove the line that says that a label is out of date."""
    name, *lines = label.LabelText or [""]
    lines = [line for line in lines if line != _STALE]
    if stale:
        lines.append(_STALE)
    label.LabelText = [name, *lines]
    label.purgeTouched()


def _labels(result: Result) -> Iterator[_Label]:
    """Yield a label for each requirement, and for the leading contributors of one requirement.

    That requirement is the first that fails or, if none fails, the first of all.
    """
    for requirement in result.requirements:
        title, lines = f"{requirement.name} label", list(_lines(requirement))
        yield _Label(requirement._key, "StackUpLabel", title, lines, requirement._measured_point)
    for requirement in sorted(result.requirements, key=lambda r: r.passed is not False)[:1]:
        for rank, contributor in enumerate(requirement.contributors[:_LABELLED_CONTRIBUTORS], 1):
            if contributor.percent >= 1 and (middle := contributor._location.middle):
                tolerance = contributor.tolerance
                if contributor.origin == "general":
                    tolerance += ", assumed"
                lines = [
                    contributor.name,
                    f"{tolerance}: {contributor.percent:.1f} % of {requirement.name}",
                ]
                yield _Label(
                    f":{rank}", "ContributorLabel", f"Contributor {rank} label", lines, middle
                )


def _lines(requirement: RequirementResult) -> Iterator[str]:
    yield requirement.name
    yield f"{wording.headline(requirement)} ({wording.spread(requirement)})"
    yield from filter(None, [wording.deciding_figures(requirement)])
    if requirement.sweep:
        yield wording.worst_pose(requirement, requirement.sweep)
    if requirement.limits:
        yield wording.verdict_and_limits(requirement)
    if requirement.warnings:
        yield f"{wording.warning_count(requirement)} in the stack-up sheet"
