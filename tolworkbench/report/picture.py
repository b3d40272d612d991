"""A picture of the model, with a requirement and its leading contributors marked on it."""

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
_PIXELS_A_MM = 10
# A part of which less than this share can be seen counts as hidden.
_GLIMPSE = 0.05
# In mm on the paper: the room around the model, and that which a balloon takes.
_MARGIN, _BALLOON = 9.0, 11.0
_STEP = 3.0  # between dimension lines that run side by side
_PLAIN, _TO_BLAME = np.array([228, 232, 238]), np.array([255, 176, 84])
_EDGE, _DIMENSION, _MEASURED = (52, 62, 74), "#1560b0", "#c81e5a"


class Balloon(NamedTuple):
    """In mm from the picture's lower left corner."""

    number: int
    tip: Array
    centre: Array


class _Mark(NamedTuple):
    """On the paper: a line or a dot, and the way to each of its ends from that end's feature."""

    ends: Array
    feet: Array


def leading(r: RequirementResult) -> list[Contributor]:
    """Those that get a number, which is their rank."""
    return [c for c in r.contributors[:_MOST_BALLOONS] if c.percent >= _LEAST_PERCENT]


class Picture:
    """As large as fits in `room`, in mm. One view serves all the `requirements`."""

    def __init__(
        self,
        display_mesh: DisplayMesh,
        requirements: Sequence[RequirementResult],
        room: tuple[float, float],
    ) -> None:
        self._display_mesh, self._requirements = display_mesh, requirements
        locations = [
            s for r in requirements for s in (r._location, *(c._location for c in leading(r)))
        ]
        drawn = [s.points for s in display_mesh.skins] + [s.points for s in display_mesh.strokes]
        points = np.vstack(
            [*drawn, *(location.points for location in locations if location.points)]
        )
        self._axes = _viewpoint(points) if display_mesh.plane is None else display_mesh.plane
        seen = points @ self._axes.T
        extent = np.maximum(np.ptp(seen, axis=0)[:2], 1e-6)
        self._scale = float(((np.array(room) - 2 * _MARGIN) / extent).min())
        self.size = room[0], min(self._scale * float(extent[1]) + 4 * _MARGIN, room[1])
        middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
        self._shift = np.array([*self.size, 0.0]) / 2 - self._scale * middle

    def on_paper(self, points: Any) -> Array:
        return self._scale * np.asarray(points) @ self._axes.T + self._shift

    def balloons(self, r: RequirementResult) -> list[Balloon]:
        """Each as near to its place as it can be without covering the model or another."""
        marks = self._marks(r)
        tips = {number: mark.ends.mean(axis=0) for number, mark in marks.items()}
        measured = tips.pop(0)
        across, up = (np.arange(_BALLOON / 2, end - _BALLOON / 2, 2.0) for end in self.size)
        spots = np.stack(np.meshgrid(across, up), axis=2).reshape(-1, 2)
        kept_clear = [*tips.values(), measured, np.full(2, 7.0)]
        cost = 60 * self._clutter(spots)
        found: list[Balloon] = []
        for point in kept_clear:
            cost += 1e3 * (np.linalg.norm(spots - point, axis=1) < _BALLOON)
        for number, tip in tips.items():
            lengths, run = np.linalg.norm(spots - tip, axis=1), marks[number].ends[-1] - tip
            # A leader that runs along a dimension does not show where it ends.
            lean = (spots - tip) @ run / np.maximum(lengths * math.hypot(*run), 1e-9)
            own = cost + lengths + 30 * lean**4
            for other in found:
                own += 1e4 * (np.linalg.norm(spots - other.centre, axis=1) < _BALLOON)
                own += 200 * (_distance(spots, other.tip, other.centre) < _BALLOON / 2)
                own += 200 * (_distance(other.centre, tip, spots) < _BALLOON / 2)
                own += 30 * _do_cross(tip, spots, other.tip, other.centre)
            found.append(Balloon(number, tip, spots[own.argmin()]))
        return found

    def draw(
        self, r: RequirementResult | None, figure: Figure, style: Style, with_balloons: bool = True
    ) -> None:
        """With no requirement, it is the bare model."""
        axes = figure.add_axes((0, 0, 1, 1), autoscale_on=False)
        axes.set(xlim=(0, self.size[0]), ylim=(0, self.size[1]))
        axes.set_axis_off()
        if self._display_mesh.skins:
            pixels = self._pixels(r.shares("part") if r else {})
            up, across = ((-0.5 / _PIXELS_A_MM, (n - 0.5) / _PIXELS_A_MM) for n in pixels.shape[:2])
            axes.imshow(pixels[::-1], extent=(*across, *up), aspect="auto", interpolation="none")
        for points, is_construction in self._display_mesh.strokes:
            look = {"lw": 0.6, "ls": "--", "alpha": 0.6} if is_construction else {"lw": 1.1}
            marker = "." * (len(points) == 1)
            axes.plot(*self.on_paper(points).T[:2], color=style.ink, marker=marker, **look)
        self._draw_triad(axes, style)
        if r is None:
            return
        for number, (ends, feet) in reversed(self._marks(r).items()):
            colour, marker, size = (_DIMENSION, "o", 3.2) if number else (_MEASURED, "D", 5)
            for route in feet:
                axes.plot(*route.T, color=colour, lw=0.45, ls="--")
            axes.plot(*ends.T, color=colour, lw=1.2, marker=marker, ms=size, mec="white", mew=0.4)
        for number, tip, centre in self.balloons(r) if with_balloons else ():
            axes.plot(*np.array([tip, centre]).T, ".-", color=style.ink, lw=0.6, ms=4)
            axes.plot(*centre, "o", ms=15, mfc="white", mec=style.ink, mew=0.8)
            axes.text(*centre, number, size=9, color=style.ink, ha="center", va="center_baseline")

    def key(self) -> str:
        tint = " Orange: parts, by their share." * bool(self._display_mesh.skins)
        tint += " Hatched: cut open." * self._view[1]
        return f"Red: what is measured. Blue: the numbered contributors.{tint}"

    @cached_property
    def _view(self) -> tuple[Shaded, bool]:
        """And whether it is cut open, through what is measured, to show the parts that matter."""
        skins = [
            skin._replace(points=self.on_paper(skin.points) * _PIXELS_A_MM)
            for skin in self._display_mesh.skins
        ]
        width, height = (round(side * _PIXELS_A_MM) for side in self.size)
        owners = {c.owner for r in self._requirements for c in leading(r)}

        def hidden(shaded: Shaded) -> int:
            sights = zip(skins, shaded.in_sight, strict=True)
            return sum(skin.owner in owners and share < _GLIMPSE for skin, share in sights)

        whole = shade(skins, width, height)
        if hidden(whole):
            normal = self._axes[:, np.abs(self._axes[2]).argmax()]
            # Off by a hair, as the place may well lie on a face that is square to the view.
            level = (
                normal @ self.on_paper(self._requirements[0]._measured_point) * _PIXELS_A_MM - 0.37
            )
            opened = shade(skins, width, height, np.append(-normal[:2], level) / normal[2])
            if hidden(opened) < hidden(whole):
                return opened, True
        return whole, False

    def _pixels(self, shares: dict[str, float]) -> Any:
        shaded, most = self._view[0], max(shares.values(), default=1.0)
        blame = np.array([shares.get(skin.owner, 0.0) / most for skin in self._display_mesh.skins])
        colours = _PLAIN + np.sqrt(blame)[:, None] * (_TO_BLAME - _PLAIN)
        pixels = np.full((*shaded.skin.shape, 3), 255, dtype=np.uint8)
        is_part = shaded.skin >= 0
        pixels[is_part] = colours[shaded.skin[is_part]] * (
            0.62 + 0.38 * shaded.light[is_part, None]
        )
        # A part that matters may lie inside another.
        for index in np.flatnonzero(blame > 0.05):
            pixels[shaded.outlines[index]] = 0.55 * _TO_BLAME
        pixels[shaded.is_edge] = _EDGE
        return np.dstack([pixels, np.uint8(255) * (is_part | shaded.is_edge)])

    def _clutter(self, spots: Array) -> Array:
        """The share of a balloon at each spot that would cover something."""
        is_used = self._view[0].skin[::_PIXELS_A_MM, ::_PIXELS_A_MM] >= 0
        last = np.array(is_used.shape[::-1]) - 1
        for stroke in self._display_mesh.strokes:
            points = self.on_paper(stroke.points)[:, :2]
            lengths = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
            steps = np.arange(0, lengths[-1] + 0.5, 0.5)
            x, y = (np.interp(steps, lengths, own).astype(int) for own in points.T)
            is_used[y, x] = True
        around = np.stack(np.meshgrid(*[np.arange(-5, 6)] * 2), axis=2).reshape(-1, 2)
        x, y = (spots.astype(int)[:, None] + around).clip(0, last).T
        return np.sqrt(is_used[y, x].mean(axis=0))

    def _marks(self, r: RequirementResult) -> dict[int, _Mark]:
        """By number, with the requirement's as 0. One that would lie on another steps aside, as
        those of a stack along a shaft all would."""
        locations = [r._location if r._location.points else Location(points=(r._measured_point,))]
        marks: dict[int, _Mark] = {}
        for number, location in enumerate([*locations, *(c._location for c in leading(r))]):
            if not location.points:
                continue
            ends = self.on_paper(location.points)[:, :2]
            run = ends[-1] - ends[0]
            aside = np.array([-run[1], run[0]]) / (math.hypot(*run) or 1.0)
            places = (ends + _STEP * steps * aside for steps in (0, 1, -1, 2, -2, 3, -3, 4, -4))
            free = (p for p in places if not any(_lies_on(p, m.ends) for m in marks.values()))
            moved, feet = next(free, ends), self.on_paper(location.feet or location.points)[:, :2]
            marks[number] = _Mark(moved, np.stack([feet, ends, moved], axis=1))
        return marks

    def _draw_triad(self, axes: Any, style: Style) -> None:
        """Requirements are in world axes, so the reader must know which way those run."""
        for name, arm in zip("xyz", self._axes.T[:, :2], strict=True):
            if (size := math.hypot(*arm)) > 0.1:
                axes.plot(*(7 + np.outer([0, 5], arm)).T, color=style.ink, lw=0.6)
                place = 7 + arm * (5 + 1.5 / size)
                axes.text(*place, name, size=7, color=style.ink, ha="center", va="center")


def _viewpoint(points: Array) -> Array:
    """The paper's axes: nearly along the model's thinnest side, and from the front if in doubt."""
    sides = np.ptp(points, axis=0) * [1.1, 1.0, 3.0]
    ahead, up = np.array(
        [[(1, 0, 0), (0, 0, 1)], [(0, -1, 0), (0, 0, 1)], [(0, 0, 1), (0, 1, 0)]], dtype=float
    )[sides.argmin()]
    towards = unit(ahead + 0.36 * cross(up, ahead) + 0.3 * up)
    right = unit(cross(up, towards))
    return np.array([right, cross(towards, right), towards])


def _distance(point: Array, start: Array, end: Array) -> Array:
    """From a segment. Any of the three may be a row of points."""
    run = end - start
    along = ((point - start) * run).sum(-1) / np.maximum((run * run).sum(-1), 1e-9)
    return np.linalg.norm(point - start - along.clip(0, 1)[:, None] * run, axis=-1)


def _lies_on(line: Array, other: Array) -> bool:
    """Whether most of the shorter runs along the longer."""
    short, long = sorted((line, other), key=lambda own: math.dist(own[0], own[-1]))
    probes = np.linspace(short[0], short[-1], 9)
    is_near = _distance(probes, long[0], long[-1]) < _STEP / 2
    return math.dist(short[0], short[-1]) > _STEP / 2 and bool(is_near.mean() > 0.55)


def _do_cross(a: Array, b: Array, c: Array, d: Array) -> Any:
    def side(start: Array, end: Array, point: Array) -> Array:
        run, arm = (end - start).T, (point - start).T
        return run[0] * arm[1] - run[1] * arm[0]

    return (side(a, b, c) * side(a, b, d) < 0) & (side(c, d, a) * side(c, d, b) < 0)
