"""What each choice of the 3D view shows of a requirement."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from ...model.dimension import DimensionKind
from ...model.displaced_shape import DisplacedShape, DisplacedShapes, Displacement
from ...model.geometry import SAME_PLACE, Array, length
from ...model.location import Location
from ...model.result import Contributor, Force, RequirementResult, Sweep
from ...report import wording
from .. import units
from ..scene.marks import (
    BLUE,
    GREY,
    INK,
    PICKED,
    SHARES,
    VERDICTS,
    Copy,
    Key,
    Label,
    Picture,
    Stroke,
    share_colour,
)
from ..text import translate
from . import words

_LOAD, _DRIVER, _DISPLACED = "#8e44ad", "#d9730d", "#2f8be0"
# Of the model's size. An arrow that would be shorter than the least is drawn dashed, at that.
_LONGEST_ARROW, _LEAST_ARROW = 0.22, 0.03


def shares(
    r: RequirementResult, parts: Collection[str], curves: Mapping[str, Array], leading: int
) -> Picture:
    """A sketch's `curves` are tinted by the shares of their own dimensions."""
    by_curve = dict.fromkeys(curves, 0.0)
    for c in r.contributors:
        if (curve := _curve_of(c._location)) in curves and c.kind != DimensionKind.DRIVER:
            by_curve[curve] += c.percent
    by_part = {name: own for name, own in r.shares("part").items() if name in parts}
    picture, largest = Picture(), max([*by_part.values(), *by_curve.values()], default=0.0)
    if largest:
        picture.copies = [Copy(name, share_colour(own, largest)) for name, own in by_part.items()]
        picture.strokes = [
            Stroke(curves[name], share_colour(own, largest), 10.0)
            for name, own in by_curve.items()
            if own
        ]
        title = (
            translate("Tolerance", "Share of each part")
            if parts
            else translate("Tolerance", "Share of each curve")
        )
        picture.key = Key(title, "0 %", words.share(largest))
    _add_requirement(picture, r)
    for c in r.contributors[:leading]:
        if round(c.percent, 1):
            _add_dimension(picture, r, c, INK)
    return picture


def pick(
    picture: Picture, r: RequirementResult, c: Contributor | None, curves: Mapping[str, Array]
) -> None:
    """Highlight a contributor, or with None the requirement's own features."""
    location = (c or r)._location
    picture.picked = location.elements
    picture.strokes += [Stroke(curves[e], PICKED, 4.0) for e in location.elements if e in curves]
    if c:
        picture.labels = [label for label in picture.labels if label.title != c.name]
        _add_dimension(picture, r, c, PICKED)
        # It must not be the one for which no room is left.
        picture.labels.sort(key=lambda label: label.colour != PICKED)


def forces(r: RequirementResult, body: str | None, size: float, leading: int) -> Picture:
    """Those on one body, or on all without the small ones and with the largest labelled."""
    own = [f for f in r.free_body if f.point and body in (None, f.on)]
    own.sort(key=lambda f: (f.kind != "load", not any(f.force or ()), -round(f.value, 9)))
    picture = Picture(copies=[Copy(body, SHARES[1])] if body else [])
    vectors = np.array([(f.force, f.moment) for f in own]).reshape(-1, 2, 3)
    # A moment is drawn as long as the force that would make it with a quarter of the model as arm.
    vectors = vectors / [[1.0], [size / 4]]
    scale = _LONGEST_ARROW * size / (np.linalg.norm(vectors, axis=2).max(initial=0) or 1.0)
    labelled: set[str] = set()
    for force, arrows in zip(own, vectors * scale, strict=True):
        point = np.array(force.point)
        colour = {"load": _LOAD, "driver": _DRIVER}.get(force.kind, BLUE)
        for heads, arrow in enumerate(arrows, 1):
            if length(arrow) > (1e-4 if body or force.kind == "load" else _LEAST_ARROW) * size:
                stretch = max(_LEAST_ARROW * size / length(arrow), 1.0)
                ends = np.array([point, point + stretch * arrow])
                picture.strokes.append(Stroke(ends, colour, 2.5, (0, heads), stretch > 1))
        if body or (force.name not in labelled and len(labelled) <= leading):
            labelled.add(force.name)
            title = translate("Tolerance", "Unit load") if force.kind == "load" else force.name
            picture.labels.append(
                Label(point + arrows[0] / 2, "", colour, title, [_force_words(force)])
            )
    return picture


def worst_case(
    r: RequirementResult, value: float, displaced: Displacement, factor: float
) -> Picture:
    saved, displaced_shape = displaced.magnified(0), displaced.magnified(factor)
    picture = _displaced_shape(displaced_shape)
    for ends in zip(saved.points, displaced_shape.points, strict=True):
        picture.strokes.append(Stroke(np.array(ends), INK, 2.0, (0, 1)))
    change = f"{'+' * (value > r.nominal)}{words.amount(r, value - r.nominal)}"
    lines = [
        translate("Tolerance", "{}, which is {} from nominal").format(
            words.amount(r, value), change
        ),
        translate("Tolerance", "Displacements are drawn ×{:,}").format(factor),
    ]
    picture.labels.append(Label(displaced_shape.points.mean(axis=0), "", BLUE, r.name, lines))
    return picture


def paths(displaced_shapes: DisplacedShapes, sweep: Sweep) -> list[Stroke]:
    """Of the measured point, through the poses that follow each other along the last driver."""
    runs: list[list[Array]] = [[]]
    others = [value[:-1] if isinstance(value, tuple) else () for value in sweep.values]
    for index, posture in enumerate(sweep._postures):
        if posture is None or others[index] != others[index - 1]:
            runs.append([])
        if posture is not None:
            runs[-1].append(displaced_shapes.posed(posture).points[-1])
    return [Stroke(np.array(run), GREY, 1.5, is_dashed=True) for run in runs if len(run) > 1]


def pose(
    r: RequirementResult,
    sweep: Sweep,
    index: int,
    displaced_shapes: DisplacedShapes,
    trail: Sequence[Stroke],
) -> Picture:
    posture, rss = sweep._postures[index], sweep.rss[index]
    displaced_shape = None if posture is None else displaced_shapes.posed(posture)
    picture = _displaced_shape(displaced_shape) if displaced_shape else Picture()
    picture.strokes[:0] = trail
    passed = sweep._passed[index]
    lines = [
        words.about_middle(r, rss) if rss else words.status(sweep, index),
        words.pose(r, sweep, index),
    ]
    anchor = displaced_shape.points[-1] if displaced_shape else np.array(r._measured_point)
    picture.labels.append(Label(anchor, words.verdict(passed), VERDICTS[passed], r.name, lines))
    return picture


def _curve_of(location: Location) -> str:
    """The one curve that a dimension is on, or between whose points it runs."""
    if len(location.elements) == 1:
        return location.elements[0]
    owners = {element.rpartition(".")[0] for element in location.elements}
    return owners.pop() if len(owners) == 1 else ""


def _displaced_shape(displaced_shape: DisplacedShape) -> Picture:
    moved = {
        n: m for n, m in displaced_shape.motions.items() if not np.allclose(m, np.eye(4), atol=1e-9)
    }
    return Picture(
        [Stroke(points, BLUE, 2.5) for points in displaced_shape.strokes.values()],
        copies=[Copy(name, _DISPLACED, motion) for name, motion in moved.items()],
    )


def _add_requirement(picture: Picture, r: RequirementResult) -> None:
    lines = [f"{words.about_middle(r, r.rss)} ({wording.spread(r)})"]
    if r.sweep:
        lines[0] = translate("Tolerance", "{} at this pose").format(lines[0])
    lines += filter(None, [words.grounds(r)])
    if r.limits:
        text = (
            translate("Tolerance", "Limits {}, over the sweep")
            if r.sweep
            else translate("Tolerance", "Limits {}")
        )
        lines.append(text.format(words.limits(r)) + r._criterion)
    colour = BLUE if r.passed is None else VERDICTS[r.passed]
    picture.strokes += _dimension_lines(r._location, colour)
    anchor = np.array(r._location.middle or r._measured_point)
    picture.labels.append(Label(anchor, words.verdict(r.passed), colour, r.name, lines))


def _add_dimension(picture: Picture, r: RequirementResult, c: Contributor, colour: str) -> None:
    if middle := c._location.middle:
        size = f"{words.nominal(c)} {words.tolerance(c)}".strip()
        if not c.tolerance:
            size = translate("Tolerance", "No tolerance")
        elif words.is_assumed(c):
            size = translate("Tolerance", "{}, assumed").format(size)
        picture.strokes += _dimension_lines(c._location, colour)
        picture.labels.append(
            Label(np.array(middle), words.share(c.percent), colour, c.name, [size])
        )


def _dimension_lines(location: Location, colour: str) -> Iterator[Stroke]:
    for ends in np.array(list(zip(location.feet, location.points, strict=False))):
        if length(ends[1] - ends[0]) > SAME_PLACE:
            yield Stroke(ends, colour, 1.0, is_dashed=True)
    if len(location.points) == 2:
        yield Stroke(np.array(location.points), colour, 2.0, (1, 1))


def _force_words(force: Force) -> str:
    pull, turn = (length(np.array(vector)) for vector in (force.force, force.moment))
    arm = units.shown("mm")
    texts = f"{pull:.3g} N" * bool(pull), f"{turn / arm.size:,.4g} N·{arm.symbol}" * (turn > 1e-4)
    return ", ".join(filter(None, texts))
