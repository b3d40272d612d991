"""Sketches a cantilever truss with a hundred bars."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

import tolworkbench as tw

from ..examples.sketching import END, ORIGIN, START, Y_AXIS, SketchBuilder

_BARS = 100


def build(document: Any) -> tw.Study:
    """Draw the truss, and return a study of the height of its tip.

    Each joint is connected to the two joints before it, so every length affects the tip.
    """
    draw = SketchBuilder(document)
    count = _BARS // 2 + 2
    joints = [(20.0 * n * (n > 1), 60.0 * (n % 2)) for n in range(count)]
    ends = defaultdict(list)
    bars = [(joint - back, joint) for joint in range(2, count) for back in (2, 1)]
    for bar in bars:
        line = draw.line(joints[bar[0]], joints[bar[1]])
        for joint, end in zip(bar, (START, END), strict=True):
            ends[joint].append((line, end))
    for coincident_ends in ends.values():
        draw.join(*coincident_ends)
    draw.join(ends[0][0], ORIGIN)
    draw.constrain("PointOnObject", ends[1][0], Y_AXIS)
    draw.constrain("DistanceY", ends[1][0], value=joints[1][1])
    for line, bar in enumerate(bars):
        draw.constrain("Distance", line, value=math.dist(*(joints[joint] for joint in bar)))
    draw.refer("DistanceY", ends[count - 1][0], value=joints[-1][1], name="Tip")
    study = tw.create_study(draw.finish())
    study.add_requirement(f"{draw.sketch.Name}.Tip")
    return study
