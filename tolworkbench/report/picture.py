"""Draws a picture of the model, with a requirement and its leading contributors marked on it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..model.display_mesh import DisplayMesh
from ..model.geometry import Array, cross, unit
from ..model.location import Location
from ..model.result import Contributor, RequirementResult
from .charts import Figure, Style
from .shading import Shaded, shade

_MOST_BALLOONS, _LEAST_PERCENT = 8, 1.0
_PIXELS_PER_MM = 10
# A part of which less than this share can be seen counts as hidden.
_LEAST_VISIBLE = 0.05
# These are the space around the model and the space that a balloon takes, in mm on the paper.
_MARGIN, _BALLOON_SPACE = 9.0, 11.0
# Dimension lines that run side by side are this far apart, in mm on the paper.
_LINE_SPACING = 3.0
_PLAIN, _HIGHLIGHT = np.array([228, 232, 238]), np.array([255, 176, 84])
_EDGE, _DIMENSION, _MEASURED = (52, 62, 74), "#1560b0", "#c81e5a"


class Balloon(NamedTuple):
    """A numbered balloon whose leader line runs from `centre` to `tip`.

    Both points are in mm from the lower left corner of the picture.
    """

    number: int
    tip: Array
    centre: Array


class _Mark(NamedTuple):
    """The line or dot that marks a dimension or a requirement, in paper coordinates.

    `ends` are its points. `extension_lines` has, for each end, the path from that end's feature to
    the end.
    """

    ends: Array
    extension_lines: Array


def leading(requirement: RequirementResult) -> list[Contributor]:
    """Return the largest contributors, which get a balloon. Each is numbered by its rank."""
    return [c for c in requirement.contributors[:_MOST_BALLOONS] if c.percent >= _LEAST_PERCENT]


class Picture:
    """One view of the model, which is shared by all the `requirements`.

    It is as large as fits in `max_size`, which is a width and a height in mm.
    """

    def __init__(
        self,
        display_mesh: DisplayMesh,
        requirements: Sequence[RequirementResult],
        max_size: tuple[float, float],
    ) -> None:
        self._display_mesh, self._requirements = display_mesh, requirements
        locations = [
            location
            for requirement in requirements
            for location in (requirement._location, *(c._location for c in leading(requirement)))
        ]
        model_points = [item.points for item in display_mesh.skins]
        model_points += [item.points for item in display_mesh.strokes]
        marked_points = [location.points for location in locations if location.points]
        points = np.vstack([*model_points, *marked_points])
        self._axes = _view_axes(points) if display_mesh.plane is None else display_mesh.plane
        projected = points @ self._axes.T
        extent = np.maximum(np.ptp(projected, axis=0)[:2], 1e-6)
        self._scale = float(((np.array(max_size) - 2 * _MARGIN) / extent).min())
        self.size = max_size[0], min(self._scale * float(extent[1]) + 4 * _MARGIN, max_size[1])
        middle = (projected.min(axis=0) + projected.max(axis=0)) / 2
        self._shift = np.array([*self.size, 0.0]) / 2 - self._scale * middle

    def on_paper(self, points: Any) -> Array:
        """Convert world points to mm on the paper, with z towards the viewer."""
        return self._scale * np.asarray(points) @ self._axes.T + self._shift

    def balloons(self, requirement: RequirementResult) -> list[Balloon]:
        """Return a balloon for each leading contributor that has a location.

        Each is placed as near to its dimension as it can be without covering the model or another
        balloon.
        """
        marks = self._marks(requirement)
        tips = {number: mark.ends.mean(axis=0) for number, mark in marks.items()}
        measured = tips.pop(0)
        across, up = (
            np.arange(_BALLOON_SPACE / 2, end - _BALLOON_SPACE / 2, 2.0) for end in self.size
        )
        spots = np.stack(np.meshgrid(across, up), axis=2).reshape(-1, 2)
        kept_clear = [*tips.values(), measured, np.full(2, 7.0)]
        base_cost = 60 * self._clutter(spots)
        placed: list[Balloon] = []
        for point in kept_clear:
            base_cost += 1e3 * (np.linalg.norm(spots - point, axis=1) < _BALLOON_SPACE)
        for number, tip in tips.items():
            lengths, direction = np.linalg.norm(spots - tip, axis=1), marks[number].ends[-1] - tip
            # A leader that runs along a dimension does not show where it ends.
            alignment = (
                (spots - tip) @ direction / np.maximum(lengths * math.hypot(*direction), 1e-9)
            )
            cost = base_cost + lengths + 30 * alignment**4
            for other in placed:
                cost += 1e4 * (np.linalg.norm(spots - other.centre, axis=1) < _BALLOON_SPACE)
                cost += 200 * (
                    _segment_distance(spots, other.tip, other.centre) < _BALLOON_SPACE / 2
                )
                cost += 200 * (_segment_distance(other.centre, tip, spots) < _BALLOON_SPACE / 2)
                cost += 30 * _segments_cross(tip, spots, other.tip, other.centre)
            placed.append(Balloon(number, tip, spots[cost.argmin()]))
        return placed

    def draw(
        self,
        requirement: RequirementResult | None,
        figure: Figure,
        style: Style,
        with_balloons: bool = True,
    ) -> None:
        """Draw the model with the marks of the requirement, or with no marks if that is None."""
        axes = figure.add_axes((0, 0, 1, 1), autoscale_on=False)
        axes.set(xlim=(0, self.size[0]), ylim=(0, self.size[1]))
        axes.set_axis_off()
        if self._display_mesh.skins:
            pixels = self._pixels(requirement.shares("part") if requirement else {})
            up, across = (
                (-0.5 / _PIXELS_PER_MM, (n - 0.5) / _PIXELS_PER_MM) for n in pixels.shape[:2]
            )
            axes.imshow(pixels[::-1], extent=(*across, *up), aspect="auto", interpolation="none")
        for points, is_construction in self._display_mesh.strokes:
            line_style = {"lw": 0.6, "ls": "--", "alpha": 0.6} if is_construction else {"lw": 1.1}
            marker = "." if len(points) == 1 else ""
            axes.plot(*self.on_paper(points).T[:2], color=style.ink, marker=marker, **line_style)
        self._draw_triad(axes, style)
        if requirement is None:
            return
        for number, (ends, extension_lines) in reversed(self._marks(requirement).items()):
            colour, marker, size = (_DIMENSION, "o", 3.2) if number else (_MEASURED, "D", 5)
            for line in extension_lines:
                axes.plot(*line.T, color=colour, lw=0.45, ls="--")
            axes.plot(*ends.T, color=colour, lw=1.2, marker=marker, ms=size, mec="white", mew=0.4)
        if not with_balloons:
            return
        for number, tip, centre in self.balloons(requirement):
            axes.plot(*np.array([tip, centre]).T, ".-", color=style.ink, lw=0.6, ms=4)
            axes.plot(*centre, "o", ms=15, mfc="white", mec=style.ink, mew=0.8)
            axes.text(*centre, number, size=9, color=style.ink, ha="center", va="center_baseline")

    def key(self) -> str:
        """Return the caption that explains the colours of the picture."""
        solids_key = " Orange: parts, by their share." if self._display_mesh.skins else ""
        if self._view[1]:
            solids_key += " Hatched: cut open."
        return f"Red: what is measured. Blue: the numbered contributors.{solids_key}"

    @cached_property
    def _view(self) -> tuple[Shaded, bool]:
        """The shaded image of the model, and whether it is a section view.

        The model is cut open through the measured point if that shows more of the parts to which
        the leading contributors belong.
        """
        skins = [
            skin._replace(points=self.on_paper(skin.points) * _PIXELS_PER_MM)
            for skin in self._display_mesh.skins
        ]
        width, height = (round(side * _PIXELS_PER_MM) for side in self.size)
        owners = {c.owner for r in self._requirements for c in leading(r)}

        def hidden_count(shaded: Shaded) -> int:
            visibility = zip(skins, shaded.in_sight, strict=True)
            return sum(
                skin.owner in owners and share < _LEAST_VISIBLE for skin, share in visibility
            )

        whole = shade(skins, width, height)
        if hidden_count(whole):
            normal = self._axes[:, np.abs(self._axes[2]).argmax()]
            measured_point = self.on_paper(self._requirements[0]._measured_point)
            # The cut is offset slightly, as the point may lie on a face that is square to the view.
            level = normal @ measured_point * _PIXELS_PER_MM - 0.37
            sectioned = shade(skins, width, height, np.append(-normal[:2], level) / normal[2])
            if hidden_count(sectioned) < hidden_count(whole):
                return sectioned, True
        return whole, False

    def _pixels(self, shares: dict[str, float]) -> Any:
        """Return the model's RGBA image, with each part tinted by its share of the variance."""
        shaded, largest = self._view[0], max(shares.values(), default=1.0)
        weights = np.array(
            [shares.get(skin.owner, 0.0) / largest for skin in self._display_mesh.skins]
        )
        colours = _PLAIN + np.sqrt(weights)[:, None] * (_HIGHLIGHT - _PLAIN)
        pixels = np.full((*shaded.skin.shape, 3), 255, dtype=np.uint8)
        is_part = shaded.skin >= 0
        pixels[is_part] = colours[shaded.skin[is_part]] * (
            0.62 + 0.38 * shaded.light[is_part, None]
        )
        # A contributing part may lie inside another, so its hidden outline is drawn too.
        for index in np.flatnonzero(weights > 0.05):
            pixels[shaded.outlines[index]] = 0.55 * _HIGHLIGHT
        pixels[shaded.is_edge] = _EDGE
        return np.dstack([pixels, np.uint8(255) * (is_part | shaded.is_edge)])

    def _clutter(self, spots: Array) -> Array:
        """Return, for each spot, a measure from 0 to 1 of how much a balloon there would cover.

        It is the square root of the fraction of the balloon's area that lies on the model.
        """
        is_used = self._view[0].skin[::_PIXELS_PER_MM, ::_PIXELS_PER_MM] >= 0
        last = np.array(is_used.shape[::-1]) - 1
        for stroke in self._display_mesh.strokes:
            points = self.on_paper(stroke.points)[:, :2]
            lengths = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
            steps = np.arange(0, lengths[-1] + 0.5, 0.5)
            x, y = (np.interp(steps, lengths, coordinates).astype(int) for coordinates in points.T)
            is_used[y, x] = True
        around = np.stack(np.meshgrid(*[np.arange(-5, 6)] * 2), axis=2).reshape(-1, 2)
        x, y = (spots.astype(int)[:, None] + around).clip(0, last).T
        return np.sqrt(is_used[y, x].mean(axis=0))

    def _marks(self, requirement: RequirementResult) -> dict[int, _Mark]:
        """Return the marks by their balloon numbers. The requirement's mark has the number 0.

        A mark that would lie on another is moved sideways. Otherwise all the marks of a stack along
        a shaft would lie on one line.
        """
        measured = requirement._location
        if not measured.points:
            measured = Location(points=(requirement._measured_point,))
        locations = [measured, *(c._location for c in leading(requirement))]
        marks: dict[int, _Mark] = {}
        for number, location in enumerate(locations):
            if not location.points:
                continue
            ends = self.on_paper(location.points)[:, :2]
            direction = ends[-1] - ends[0]
            sideways = np.array([-direction[1], direction[0]]) / (math.hypot(*direction) or 1.0)
            candidates = (
                ends + _LINE_SPACING * steps * sideways for steps in (0, 1, -1, 2, -2, 3, -3, 4, -4)
            )
            free = (p for p in candidates if not any(_lies_on(p, m.ends) for m in marks.values()))
            moved, feet = next(free, ends), self.on_paper(location.feet or location.points)[:, :2]
            marks[number] = _Mark(moved, np.stack([feet, ends, moved], axis=1))
        return marks

    def _draw_triad(self, axes: Any, style: Style) -> None:
        """Draw the directions of the world axes, because requirements are stated in those axes."""
        for name, arm in zip("xyz", self._axes.T[:, :2], strict=True):
            if (size := math.hypot(*arm)) > 0.1:
                axes.plot(*(7 + np.outer([0, 5], arm)).T, color=style.ink, lw=0.6)
                position = 7 + arm * (5 + 1.5 / size)
                axes.text(*position, name, size=7, color=style.ink, ha="center", va="center")


def _view_axes(points: Array) -> Array:
    """Return the paper's axes as rows: to the right, upwards, and towards the viewer.

    The view is nearly along the direction in which the model is thinnest. If no direction is
    clearly the thinnest, the view is from the front.
    """
    sides = np.ptp(points, axis=0) * [1.1, 1.0, 3.0]
    ahead, up = np.array(
        [[(1, 0, 0), (0, 0, 1)], [(0, -1, 0), (0, 0, 1)], [(0, 0, 1), (0, 1, 0)]], dtype=float
    )[sides.argmin()]
    towards = unit(ahead + 0.36 * cross(up, ahead) + 0.3 * up)
    right = unit(cross(up, towards))
    return np.array([right, cross(towards, right), towards])


def _segment_distance(point: Array, start: Array, end: Array) -> Array:
    """Return the distances from points to line segments. Any argument may be an array of points."""
    direction = end - start
    length_squared = np.maximum((direction * direction).sum(-1), 1e-9)
    along = ((point - start) * direction).sum(-1) / length_squared
    return np.linalg.norm(point - start - along.clip(0, 1)[:, None] * direction, axis=-1)


def _lies_on(line: Array, other: Array) -> bool:
    """Return whether most of the shorter line runs along the longer one."""
    short, long = sorted((line, other), key=lambda ends: math.dist(ends[0], ends[-1]))
    probes = np.linspace(short[0], short[-1], 9)
    is_near = _segment_distance(probes, long[0], long[-1]) < _LINE_SPACING / 2
    return math.dist(short[0], short[-1]) > _LINE_SPACING / 2 and bool(is_near.mean() > 0.55)


def _segments_cross(a: Array, b: Array, c: Array, d: Array) -> Any:
    """Return whether the segment from `a` to `b` crosses the segment from `c` to `d`."""

    def side(start: Array, end: Array, point: Array) -> Array:
        direction, arm = (end - start).T, (point - start).T
        return direction[0] * arm[1] - direction[1] * arm[0]

    return (side(a, b, c) * side(a, b, d) < 0) & (side(c, d, a) * side(c, d, b) < 0)
