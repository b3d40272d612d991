"""Builds the picture of a requirement for each choice of the 3D view."""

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
# These lengths are fractions of the model's size. An arrow that would be shorter than the least
# length is drawn at that length, and dashed.
_LONGEST_ARROW, _LEAST_ARROW = 0.22, 0.03


def shares(
    requirement: RequirementResult,
    parts: Collection[str],
    curves: Mapping[str, Array],
    leading: int,
) -> Picture:
    """Return a picture that tints each part by its share of the variance.

    Each of a sketch's `curves` is tinted by the shares of its dimensions. The requirement and its
    `leading` largest contributors are labelled.
    """
    by_curve = dict.fromkeys(curves, 0.0)
    for contributor in requirement.contributors:
        curve = _curve_of(contributor._location)
        if curve in curves and contributor.kind != DimensionKind.DRIVER:
            by_curve[curve] += contributor.percent
    by_part = {name: share for name, share in requirement.shares("part").items() if name in parts}
    picture, largest = Picture(), max([*by_part.values(), *by_curve.values()], default=0.0)
    if largest:
        picture.copies = [
            Copy(name, share_colour(share, largest)) for name, share in by_part.items()
        ]
        picture.strokes = [
            Stroke(curves[name], share_colour(share, largest), 10.0)
            for name, share in by_curve.items()
            if share
        ]
        title = (
            translate("Tolerance", "Share of each part")
            if parts
            else translate("Tolerance", "Share of each curve")
        )
        picture.key = Key(title, "0 %", words.share(largest))
    _add_requirement(picture, requirement)
    for contributor in requirement.contributors[:leading]:
        if round(contributor.percent, 1):
            _add_dimension(picture, requirement, contributor, INK)
    return picture


def pick(
    picture: Picture,
    requirement: RequirementResult,
    contributor: Contributor | None,
    curves: Mapping[str, Array],
) -> None:
    """Highlight a contributor in the picture, or the requirement's features if it is None."""
    location = (contributor or requirement)._location
    picture.picked = location.elements
    picture.strokes += [Stroke(curves[e], PICKED, 4.0) for e in location.elements if e in curves]
    if contributor:
        picture.labels = [label for label in picture.labels if label.title != contributor.name]
        _add_dimension(picture, requirement, contributor, PICKED)
        # The picked label goes first, so that there is always room for it.
        picture.labels.sort(key=lambda label: label.colour != PICKED)


def forces(requirement: RequirementResult, body: str | None, size: float, leading: int) -> Picture:
    """Return a picture of the forces on one body, or on all bodies if `body` is None.

    For all bodies, small forces are left out and only the largest are labelled. `size` is the size
    of the model, in mm.
    """
    shown_forces = [f for f in requirement.free_body if f.point and body in (None, f.on)]
    shown_forces.sort(key=lambda f: (f.kind != "load", not any(f.force or ()), -round(f.value, 9)))
    picture = Picture(copies=[Copy(body, SHARES[1])] if body else [])
    vectors = np.array([(f.force, f.moment) for f in shown_forces]).reshape(-1, 2, 3)
    # A moment is drawn as long as the force that gives it on an arm of a quarter of the model.
    vectors = vectors / [[1.0], [size / 4]]
    scale = _LONGEST_ARROW * size / (np.linalg.norm(vectors, axis=2).max(initial=0) or 1.0)
    labelled: set[str] = set()
    for force, arrows in zip(shown_forces, vectors * scale, strict=True):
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
    requirement: RequirementResult, value: float, displacement: Displacement, factor: float
) -> Picture:
    """Return a picture of the model at a worst case, with displacements magnified by `factor`."""
    saved_shape, shape = displacement.magnified(0), displacement.magnified(factor)
    picture = _displaced_picture(shape)
    for ends in zip(saved_shape.points, shape.points, strict=True):
        picture.strokes.append(Stroke(np.array(ends), INK, 2.0, (0, 1)))
    sign = "+" if value > requirement.nominal else ""
    change = f"{sign}{words.amount(requirement, value - requirement.nominal)}"
    lines = [
        translate("Tolerance", "{}, which is {} from nominal").format(
            words.amount(requirement, value), change
        ),
        translate("Tolerance", "Displacements are drawn ×{:,}").format(factor),
    ]
    picture.labels.append(Label(shape.points.mean(axis=0), "", BLUE, requirement.name, lines))
    return picture


def paths(displaced_shapes: DisplacedShapes, sweep: Sweep) -> list[Stroke]:
    """Return the paths of the measured point along a sweep.

    Each path joins the poses that follow each other along the last driver.
    """
    segments: list[list[Array]] = [[]]
    outer_values = [value[:-1] if isinstance(value, tuple) else () for value in sweep.values]
    for index, posture in enumerate(sweep._postures):
        if posture is None or outer_values[index] != outer_values[index - 1]:
            segments.append([])
        if posture is not None:
            segments[-1].append(displaced_shapes.posed(posture).points[-1])
    return [
        Stroke(np.array(points), GREY, 1.5, is_dashed=True)
        for points in segments
        if len(points) > 1
    ]


def pose(
    requirement: RequirementResult,
    sweep: Sweep,
    index: int,
    displaced_shapes: DisplacedShapes,
    trail: Sequence[Stroke],
) -> Picture:
    """Return a picture of one pose of a sweep, with the `trail` of the measured point."""
    posture, rss = sweep._postures[index], sweep.rss[index]
    shape = None if posture is None else displaced_shapes.posed(posture)
    picture = _displaced_picture(shape) if shape else Picture()
    picture.strokes[:0] = trail
    passed = None if requirement.passed is None else sweep._passed[index]
    lines = [
        words.about_middle(requirement, rss) if rss else words.status(sweep, index),
        words.pose(requirement, sweep, index),
    ]
    anchor = shape.points[-1] if shape else np.array(requirement._measured_point)
    picture.labels.append(
        Label(anchor, words.verdict(requirement, index), VERDICTS[passed], requirement.name, lines)
    )
    return picture


def _curve_of(location: Location) -> str:
    """Return the one curve that a dimension is on, or whose points it runs between.

    Return an empty text if there is no single such curve.
    """
    if len(location.elements) == 1:
        return location.elements[0]
    owners = {element.rpartition(".")[0] for element in location.elements}
    return owners.pop() if len(owners) == 1 else ""


def _displaced_picture(shape: DisplacedShape) -> Picture:
    """Return a picture of a displaced shape, with its curves and each part that has moved."""
    moved = {n: m for n, m in shape.motions.items() if not np.allclose(m, np.eye(4), atol=1e-9)}
    return Picture(
        [Stroke(points, BLUE, 2.5) for points in shape.strokes.values()],
        copies=[Copy(name, _DISPLACED, motion) for name, motion in moved.items()],
    )


def _add_requirement(picture: Picture, requirement: RequirementResult) -> None:
    """Add the dimension lines and the label of a requirement to a picture."""
    lines = [f"{words.about_middle(requirement, requirement.rss)} ({wording.spread(requirement)})"]
    if requirement.sweep:
        lines[0] = translate("Tolerance", "{} at this pose").format(lines[0])
    lines += filter(None, [words.deciding_figures(requirement)])
    if requirement.limits:
        text = (
            translate("Tolerance", "Limits {}, over the sweep")
            if requirement.sweep
            else translate("Tolerance", "Limits {}")
        )
        lines.append(text.format(words.limits(requirement)) + requirement._criterion)
    lines += filter(None, [words.warning_count(requirement)])
    colour = BLUE if requirement.passed is None else VERDICTS[requirement.passed]
    picture.strokes += _dimension_lines(requirement._location, colour)
    anchor = np.array(requirement._location.middle or requirement._measured_point)
    picture.labels.append(
        Label(anchor, words.verdict(requirement), colour, requirement.name, lines)
    )


def _add_dimension(
    picture: Picture, requirement: RequirementResult, contributor: Contributor, colour: str
) -> None:
    """Add the dimension lines and the label of a contributor, if it has a location."""
    if middle := contributor._location.middle:
        text = f"{words.nominal(contributor)} {words.tolerance(contributor)}".strip()
        if not contributor.tolerance:
            text = translate("Tolerance", "No tolerance")
        elif words.is_assumed(contributor):
            text = translate("Tolerance", "{}, assumed").format(text)
        picture.strokes += _dimension_lines(contributor._location, colour)
        picture.labels.append(
            Label(
                np.array(middle), words.share(contributor.percent), colour, contributor.name, [text]
            )
        )


def _dimension_lines(location: Location, colour: str) -> Iterator[Stroke]:
    """Yield the dashed extension lines of a location, and the arrow between its two points."""
    for ends in np.array(list(zip(location.feet, location.points, strict=False))):
        if length(ends[1] - ends[0]) > SAME_PLACE:
            yield Stroke(ends, colour, 1.0, is_dashed=True)
    if len(location.points) == 2:
        yield Stroke(np.array(location.points), colour, 2.0, (1, 1))


def _force_words(force: Force) -> str:
    """Return the magnitudes of a force and its moment as text, without any that is zero."""
    force_size, moment_size = (length(np.array(vector)) for vector in (force.force, force.moment))
    length_unit = units.shown("mm")
    texts = []
    if force_size:
        texts.append(f"{force_size:.3g} N")
    if moment_size > 1e-4:
        texts.append(f"{moment_size / length_unit.size:,.4g} N·{length_unit.symbol}")
    return ", ".join(texts)
