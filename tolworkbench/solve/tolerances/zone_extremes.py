"""Finds the extremes of a weighted sum whose terms stay within their geometric tolerances."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import ModelError
from ...libraries import require
from ...model.dimension import Bound, Dimension, DimensionKind, Tolerance
from ...model.geometry import ZERO, Array

_MOST_ROUNDS = 60
_ACCURACY = 1e-7
# A face can rise and tilt two ways. With more unknowns, a zone has too many corners to list.
_FACE_UNKNOWNS = (2, 3)


class ZoneExtreme(NamedTuple):
    """The greatest value of a weighted sum within a cluster of zones.

    `rates` has the rate of `value` with the half-width of each bound. `point` has the deviations of
    the members that give the value.
    """

    value: float
    rates: Array
    point: Array


def _bonus(modifier: str, dimension: Dimension, size: Tolerance) -> tuple[float, float]:
    """Return a zone's extra half-width, as a constant and a rate with its size's deviation."""
    rate = 1.0 if dimension.kind == DimensionKind.RADIUS else 0.5
    # A hole has most material when it is smallest, a shaft when it is largest.
    grows_with_size = bool(dimension.is_hole) == (modifier == "MMC")
    return (-rate * size.lower, rate) if grows_with_size else (rate * size.upper, -rate)


class Cluster:
    """A group of bounds that share members, or share a size that gives a bonus.

    An example is a position and the perpendicularity that refines it. The unknowns are `members`,
    then the `sizes` that give a bonus, then the free motions of each zone.
    """

    def __init__(self, bounds: Sequence[Bound], tolerances: Mapping[str, Tolerance]) -> None:
        self.bounds = bounds
        self.members = list(dict.fromkeys(name for bound in bounds for name in bound.members))
        self.sizes = list(dict.fromkeys(b.size.name for b in bounds if b.modifier and b.size))
        self._size_limits = [(tolerances[n].lower, tolerances[n].upper) for n in self.sizes]
        names = [*self.members, *self.sizes]
        count = len(names) + sum(b.rows.shape[2] - len(b.members) for b in bounds)
        self._rows: list[Array] = []
        # Each zone's half-width is `_base_half + _bonus_rates @ unknowns`.
        self._base_half = np.zeros(len(bounds))
        self._bonus_rates = np.zeros((len(bounds), count))
        start = len(names)
        for index, bound in enumerate(bounds):
            free_count = bound.rows.shape[2] - len(bound.members)
            rows = np.zeros((*bound.rows.shape[:2], count))
            columns = [*map(names.index, bound.members), *range(start, start + free_count)]
            rows[..., columns] = bound.rows
            self._rows.append(rows)
            start += free_count
            self._base_half[index] = tolerances[bound.dimension.name].upper
            if bound.modifier and bound.size:
                constant, rate = _bonus(bound.modifier, bound.size, tolerances[bound.size.name])
                self._base_half[index] += constant
                self._bonus_rates[index, names.index(bound.size.name)] = rate
        self._all_rows = np.vstack([rows.reshape(-1, count) for rows in self._rows])

    def limited(self) -> list[Array]:
        """Return each zone's rows for the members and the free motions, without the sizes."""
        size_columns = np.arange(len(self.sizes)) + len(self.members)
        return [np.delete(rows, size_columns, -1) for rows in self._rows]

    def half_widths(self, sizes: Sequence[float] | Array) -> Array:
        """Return the half-width of each zone, when the sizes have these deviations."""
        per_size = self._bonus_rates[:, len(self.members) :][:, : len(sizes)]
        return self._base_half + per_size @ np.array(sizes)

    def widest(self) -> Array:
        """Return the half-width of each zone with its greatest bonus."""
        ends = (self.half_widths([limits[side] for limits in self._size_limits]) for side in (0, 1))
        return np.maximum(*ends)

    def boxes(self) -> Array:
        """Return for each member a half-range that it cannot leave.

        The estimate is quick, and may be wider than the true range.
        """
        return np.array(
            [self._least_norm_bound(load)[0].value for load in np.eye(len(self.members))]
        )

    def extreme(self, on_members: Array, on_sizes: Array) -> ZoneExtreme:
        """Return the greatest value of the sum that has these weights on the members and sizes.

        In general this is a linear programme. A round zone is approximated by tangents, which are
        added until the solution lies within the zone.
        """
        all_rows = self._all_rows
        if not self.sizes and (extreme := self._closed_form_extreme(on_members)):
            return extreme
        load = np.zeros(all_rows.shape[1])
        load[: len(on_members) + len(on_sizes)] = [*on_members, *on_sizes]
        scale = np.abs(load).max()
        if not scale:
            return ZoneExtreme(0.0, np.zeros(len(self.bounds)), 0 * on_members)
        cuts = [
            (index, row)
            for index, rows in enumerate(self._rows)
            for row in np.vstack([rows, -rows]).reshape(-1, len(load))
        ]
        # The unit of length is the widest zone, so that the solver's tolerance is a relative one.
        unit = float(self.widest().max()) or 1.0
        limits: list[tuple[float | None, float | None]] = [(None, None)] * len(load)
        limits[len(self.members) : len(self.members) + len(self.sizes)] = [
            (lower / unit, upper / unit) for lower, upper in self._size_limits
        ]
        for _ in range(_MOST_ROUNDS):
            cut_zones = np.array([index for index, _ in cuts])
            solution = require("scipy.optimize").linprog(
                -load / scale,
                np.array([row for _, row in cuts]) - self._bonus_rates[cut_zones],
                self._base_half[cut_zones] / unit,
                bounds=limits,
                options={"primal_feasibility_tolerance": _ACCURACY / 100},
            )
            if solution.status:
                names = ", ".join(bound.dimension.name for bound in self.bounds)
                raise ModelError(f"The zones {names} do not limit their feature. Add a datum.")
            if not (new_cuts := self._tangents(solution.x, self._base_half / unit)):
                break
            cuts += new_cuts
        rates = np.bincount(cut_zones, -solution.ineqlin.marginals, len(self.bounds)) * scale
        point = solution.x[: len(self.members)] * unit
        return ZoneExtreme(float(-solution.fun * scale * unit), rates.astype(float), point)

    def farthest(self, on_members: Array, sizes: Mapping[str, float]) -> Array:
        """Return the deviations of the members that make the sum greatest.

        If `sizes` has a deviation for every size of the cluster, those set the bonus. Otherwise
        every size is free within its tolerance.
        """
        if not set(self.sizes) <= set(sizes):
            return self.extreme(on_members, np.zeros(len(self.sizes))).point
        fixed = self._at_sizes(tuple(sizes[name] for name in self.sizes))
        return fixed.extreme(on_members, ZERO[:0]).point

    def _at_sizes(self, sizes: Sequence[float]) -> Cluster:
        """Return a cluster of the same zones, whose bonus is fixed at that of these sizes."""
        if not sizes:
            return self
        fixed, columns = copy.copy(self), np.arange(len(sizes)) + len(self.members)
        fixed.sizes, fixed._size_limits, fixed._base_half = [], [], self.half_widths(sizes)
        fixed._rows = self.limited()
        fixed._all_rows, fixed._bonus_rates = (
            np.delete(m, columns, -1) for m in (self._all_rows, self._bonus_rates)
        )
        return fixed

    def _closed_form_extreme(self, on_members: Array) -> ZoneExtreme | None:
        """Return the extreme if it needs no linear programme, and otherwise None.

        This matters for speed, because a search for misfit asks for thousands of extremes.
        """
        row_count, unknown_count = self._all_rows.shape
        if row_count == unknown_count:
            return self._least_norm_bound(on_members)[0]
        if len(self.bounds) > 1 or not (self._is_bounded and on_members.any()):
            return None
        (rows,), (half,) = self._rows, self._base_half
        if rows.shape[1] == 1 and unknown_count in _FACE_UNKNOWNS:
            values = self._corners @ on_members
            best = int(values.argmax())
            return ZoneExtreme(
                float(half * values[best]), values[[best]], half * self._corners[best]
            )
        extreme, state = self._least_norm_bound(on_members)
        # An upper bound that a state within the zone attains is the true extreme.
        is_within = np.linalg.norm(rows @ state, axis=1).max() <= half * (1 + _ACCURACY)
        is_attained = on_members @ extreme.point >= extreme.value * (1 - _ACCURACY)
        return extreme if half and is_within and is_attained else None

    @cached_property
    def _is_bounded(self) -> bool:
        """Whether every motion moves some limited point."""
        singular = np.linalg.svd(self._all_rows, compute_uv=False)
        return bool((singular > _ACCURACY * singular[0]).sum() == self._all_rows.shape[1])

    @cached_property
    def _corners(self) -> Array:
        """The members at each corner of a single flat zone of unit half-width.

        There is one corner for each facet of the convex hull of the zone's rows. The rows are first
        made orthonormal, so that their units do not matter.
        """
        rows, scaling = np.linalg.qr(self._all_rows)
        facets = require("scipy.spatial").ConvexHull(np.vstack([rows, -rows])).equations
        corners = np.linalg.solve(scaling, facets[:, :-1].T / -facets[:, -1])
        return corners[: len(self.members)].T.astype(float)

    def _tangents(self, unknowns: Array, half_widths: Array) -> list[tuple[int, Array]]:
        """Return a tangent cut, with its zone's index, for each point that is outside its zone."""
        cuts = []
        for index, rows in enumerate(self._rows):
            offsets = rows @ unknowns
            distances = np.linalg.norm(offsets, axis=1)
            beyond = np.flatnonzero(
                distances > half_widths[index] + self._bonus_rates[index] @ unknowns + _ACCURACY
            )
            cuts += [(index, offsets[point] / distances[point] @ rows[point]) for point in beyond]
        return cuts

    def _least_norm_bound(self, on_members: Array) -> tuple[ZoneExtreme, Array]:
        """Return an upper bound on the extreme, and the values of all the unknowns for it.

        The load is shared among the limited points by least norm. Any way of sharing it gives an
        upper bound. Where there is only one way, the bound is the true extreme.
        """
        all_rows = self._all_rows
        load = np.append(on_members, np.zeros(all_rows.shape[1] - len(on_members)))
        forces = np.linalg.lstsq(all_rows.T, load, rcond=None)[0]
        ends = np.cumsum([rows.shape[0] * rows.shape[1] for rows in self._rows])[:-1]
        point_forces = [
            part.reshape(rows.shape[:2])
            for part, rows in zip(np.split(forces, ends), self._rows, strict=True)
        ]
        magnitudes = [np.linalg.norm(force, axis=1, keepdims=True) for force in point_forces]
        rates, widest = np.array([magnitude.sum() for magnitude in magnitudes]), self.widest()
        # A point that carries no load stays put, and is not sent wherever rounding errors point.
        noise = _ACCURACY / 10 * max(magnitude.max() for magnitude in magnitudes)
        offsets = [
            half * force * (magnitude > noise) / (magnitude + 1e-300)
            for half, force, magnitude in zip(widest, point_forces, magnitudes, strict=True)
        ]
        all_offsets = np.concatenate([offset.ravel() for offset in offsets])
        point = np.linalg.lstsq(all_rows, all_offsets, rcond=None)[0]
        return ZoneExtreme(float(rates @ widest), rates, point[: len(on_members)]), point


def clusters(bounds: Sequence[Bound], tolerances: Mapping[str, Tolerance]) -> list[Cluster]:
    """Group the bounds into clusters, so that no two clusters share an unknown."""
    groups: list[list[Bound]] = []
    for bound in bounds:
        joined = [g for g in groups if any(_unknowns(bound) & _unknowns(other) for other in g)]
        groups = [g for g in groups if not any(g is other for other in joined)]
        groups.append([*(other for group in joined for other in group), bound])
    return [Cluster(group, tolerances) for group in groups]


def _unknowns(bound: Bound) -> set[str]:
    """Return the names of a bound's members, and of its size if that gives a bonus."""
    return {*bound.members, *([bound.size.name] if bound.modifier and bound.size else [])}
