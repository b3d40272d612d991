"""A result as labels in the 3D view. They are stock objects, which show without the workbench."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...model.location import Point
from ...model.result import RequirementResult, Result
from .. import wording

_STALE = "OUT OF DATE"
_LEADING = 3
# The height of a line, as a share of the model's size when that fills the view.
_LINE = 0.03


class _Label(NamedTuple):
    shows: str
    name: str
    title: str
    lines: list[str]
    point: Point


def write_labels(output: Callable[[str, str, str], Any], result: Result, box: Any) -> None:
    """`output` gives the object for what a label shows, its name and its title.

    They stand in a column beside the model's `box`. That leans, so that they are apart from above
    as well as from the sides.
    """
    # Made in their own order, which their names follow, and then stacked as their points are.
    made = [(label, output(label.shows, label.name, label.title)) for label in _labels(result)]
    made.sort(key=lambda entry: round(sum(entry[0].point[1:]), 6))
    size = box.DiagonalLength if box.isValid() else 0.0
    corner = np.array([box.XMax, box.YMax, box.Center.z] if size else [0.0] * 3) + size / 30
    heights = np.cumsum([0, *(len(label.lines) + 1 for label, _ in made)]) * _LINE * size
    if size and box.ZLength < box.YLength / 4:  # it is flat, and will be seen from above
        corner[1] = box.Center.y - heights[-1] / 2
    places = corner + np.outer(heights[:-1], [0, 1, 1])
    for (label, obj), place in zip(made, places, strict=True):
        # One that still points at the same place stays wherever the user has dragged it.
        if not (obj.TextPosition.Length and np.allclose(tuple(obj.BasePosition), label.point)):
            obj.TextPosition = tuple((place - label.point).tolist())
        obj.LabelText, obj.BasePosition = label.lines, label.point


def set_stale(label: Any, stale: bool) -> None:
    name, *lines = label.LabelText or [""]
    label.LabelText = [name, *(line for line in lines if line != _STALE), *[_STALE] * stale]
    label.purgeTouched()


def _labels(result: Result) -> Iterator[_Label]:
    """Only one requirement has its dimensions labelled: the first that fails, or else the first."""
    for r in result.requirements:
        yield _Label(r._key, "StackUpLabel", f"{r.name} label", list(_lines(r)), r._measured_point)
    for r in sorted(result.requirements, key=lambda r: r.passed is not False)[:1]:
        for rank, c in enumerate(r.contributors[:_LEADING], 1):
            if c.percent >= 1 and (middle := c._location.middle):
                tolerance = c.tolerance + ", assumed" * (c.origin == "general")
                lines = [c.name, f"{tolerance}: {c.percent:.1f} % of {r.name}"]
                yield _Label(
                    f":{rank}", "ContributorLabel", f"Contributor {rank} label", lines, middle
                )


def _lines(r: RequirementResult) -> Iterator[str]:
    yield r.name
    yield f"{wording.headline(r)} ({wording.spread(r)})"
    yield from filter(None, [wording.grounds(r)])
    if r.sweep:
        yield wording.worst_pose(r, r.sweep)
    if r.limits:
        yield wording.verdict_and_limits(r)
