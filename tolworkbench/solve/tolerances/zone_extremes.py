"""How far a weighted sum can go while its terms keep within their geometric tolerances."""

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

_ROUNDS = 60
_CLOSE = 1e-7
# A face can rise and tilt two ways. With more unknowns, a zone has too many corners to list.
_FACE_UNKNOWNS = (2, 3)


class ZoneExtreme(NamedTuple):
    """The largest value, and its rate with the half-width of each bound, and the members there."""

    value: float
    rates: Array
    point: Array


def _bonus(modifier: str, dimension: Dimension, size: Tolerance) -> tuple[float, float]:
    """The zone's extra half-width, as a constant and a rate with the deviation of its size."""
    rate = 1.0 if dimension.kind == DimensionKind.RADIUS else 0.5
    # A hole has most material when it is smallest, a shaft when it is largest.
    from_below = bool(dimension.is_hole) == (modifier == "MMC")
    return (-rate * size.lower, rate) if from_below else (rate * size.upper, -rate)


class Cluster:
    """Bounds that share members, as a position and the perpendicularity that refines it do.

    The unknowns are `members`, then `sizes` that give a bonus, then each zone's free motions.
    """

    def __init__(self, bounds: Sequence[Bound], tolerances: Mapping[str, Tolerance]) -> None:
        self.bounds = bounds
        self.members = list(dict.fromkeys(name for bound in bounds for name in bound.members))
        self.sizes = list(dict.fromkeys(b.size.name for b in bounds if b.modifier and b.size))
        self._limits = [(tolerances[n].lower, tolerances[n].upper) for n in self.sizes]
        names = [*self.members, *self.sizes]
        count = len(names) + sum(b.rows.shape[2] - len(b.members) for b in bounds)
        self._rows: list[Array] = []
        # Each zone's half-width is `_half + _growth @ unknowns`.
        self._half, self._growth = np.zeros(len(bounds)), np.zeros((len(bounds), count))
        start = len(names)
        for index, bound in enumerate(bounds):
            free = bound.rows.shape[2] - len(bound.members)
            rows = np.zeros((*bound.rows.shape[:2], count))
            rows[..., [*map(names.index, bound.members), *range(start, start + free)]] = bound.rows
            self._rows.append(rows)
            start += free
            self._half[index] = tolerances[bound.dimension.name].upper
            if bound.modifier and bound.size:
                constant, rate = _bonus(bound.modifier, bound.size, tolerances[bound.size.name])
                self._half[index] += constant
                self._growth[index, names.index(bound.size.name)] = rate
        self._flat = np.vstack([rows.reshape(-1, count) for rows in self._rows])

    def limited(self) -> list[Array]:
        """Each zone's rows, on the members and the free motions."""
        sizes = np.arange(len(self.sizes)) + len(self.members)
        return [np.delete(rows, sizes, -1) for rows in self._rows]

    def half_widths(self, sizes: Sequence[float] | Array) -> Array:
        """Of each zone, when `sizes` are the deviations of the sizes."""
        return self._half + self._growth[:, len(self.members) :][:, : len(sizes)] @ np.array(sizes)

    def widest(self) -> Array:
        ends = (self.half_widths([limits[side] for limits in self._limits]) for side in (0, 1))
        return np.maximum(*ends)

    def boxes(self) -> Array:
        """For each member, a half-range that it cannot leave. It is quick, and may be generous."""
        return np.array([self._shared_evenly(load)[0].value for load in np.eye(len(self.members))])

    def reach(self, on_members: Array, on_sizes: Array) -> ZoneExtreme:
        """A linear programme, in which a round zone is cut by tangents until they touch it."""
        flat = self._flat
        if not self.sizes and (found := self._directly(on_members)):
            return found
        load = np.zeros(flat.shape[1])
        load[: len(on_members) + len(on_sizes)] = [*on_members, *on_sizes]
        scale = np.abs(load).max()
        if not scale:
            return ZoneExtreme(0.0, np.zeros(len(self.bounds)), 0 * on_members)
        cuts = [
            (index, row)
            for index, rows in enumerate(self._rows)
            for row in np.vstack([rows, -rows]).reshape(-1, len(load))
        ]
        # In units of the widest zone, so that the solver's own tolerance is a relative one.
        unit = float(self.widest().max()) or 1.0
        limits: list[tuple[float | None, float | None]] = [(None, None)] * len(load)
        limits[len(self.members) : len(self.members) + len(self.sizes)] = [
            (lower / unit, upper / unit) for lower, upper in self._limits
        ]
        for _ in range(_ROUNDS):
            owners = np.array([index for index, _ in cuts])
            linear_model = require("scipy.optimize").linprog(
                -load / scale,
                np.array([row for _, row in cuts]) - self._growth[owners],
                self._half[owners] / unit,
                bounds=limits,
                options={"primal_feasibility_tolerance": _CLOSE / 100},
            )
            if linear_model.status:
                names = ", ".join(bound.dimension.name for bound in self.bounds)
                raise ModelError(f"The zones {names} do not limit their feature. Add a datum.")
            if not (more := self._tangents(linear_model.x, self._half / unit)):
                break
            cuts += more
        rates = np.bincount(owners, -linear_model.ineqlin.marginals, len(self.bounds)) * scale
        point = linear_model.x[: len(self.members)] * unit
        return ZoneExtreme(float(-linear_model.fun * scale * unit), rates.astype(float), point)

    def farthest(self, on_members: Array, sizes: Mapping[str, float]) -> Array:
        """The members where the sum is greatest, with some of the sizes at these deviations."""
        if not set(self.sizes) <= set(sizes):
            return self.reach(on_members, np.zeros(len(self.sizes))).point
        return (
            self._at_sizes(tuple(sizes[name] for name in self.sizes))
            .reach(on_members, ZERO[:0])
            .point
        )

    def _at_sizes(self, sizes: Sequence[float]) -> Cluster:
        """The same zones with the bonus of these sizes, and no more."""
        if not sizes:
            return self
        fixed, columns = copy.copy(self), np.arange(len(sizes)) + len(self.members)
        fixed.sizes, fixed._limits, fixed._half = [], [], self.half_widths(sizes)
        fixed._rows = self.limited()
        fixed._flat, fixed._growth = (np.delete(m, columns, -1) for m in (self._flat, self._growth))
        return fixed

    def _directly(self, on_members: Array) -> ZoneExtreme | None:
        """The answer where it needs no programme. A search for misfit asks thousands of times."""
        count, unknowns = self._flat.shape
        if count == unknowns:
            return self._shared_evenly(on_members)[0]
        if len(self.bounds) > 1 or not (self._is_closed and on_members.any()):
            return None
        (rows,), (half,) = self._rows, self._half
        if rows.shape[1] == 1 and unknowns in _FACE_UNKNOWNS:
            values = self._corners @ on_members
            best = int(values.argmax())
            return ZoneExtreme(
                float(half * values[best]), values[[best]], half * self._corners[best]
            )
        found, state = self._shared_evenly(on_members)
        # An upper bound that a state within the zone attains is the answer.
        is_within = np.linalg.norm(rows @ state, axis=1).max() <= half * (1 + _CLOSE)
        is_attained = on_members @ found.point >= found.value * (1 - _CLOSE)
        return found if half and is_within and is_attained else None

    @cached_property
    def _is_closed(self) -> bool:
        """Whether every motion moves some limited point."""
        singular = np.linalg.svd(self._flat, compute_uv=False)
        return bool((singular > _CLOSE * singular[0]).sum() == self._flat.shape[1])

    @cached_property
    def _corners(self) -> Array:
        """The members at each corner of one flat zone of unit half-width: one for each facet of
        the hull of its rows, which are made orthonormal so that their units do not matter."""
        rows, scaling = np.linalg.qr(self._flat)
        facets = require("scipy.spatial").ConvexHull(np.vstack([rows, -rows])).equations
        corners = np.linalg.solve(scaling, facets[:, :-1].T / -facets[:, -1])
        return corners[: len(self.members)].T.astype(float)

    def _tangents(self, unknowns: Array, half: Array) -> list[tuple[int, Array]]:
        cuts = []
        for index, rows in enumerate(self._rows):
            offsets = rows @ unknowns
            sizes = np.linalg.norm(offsets, axis=1)
            beyond = np.flatnonzero(sizes > half[index] + self._growth[index] @ unknowns + _CLOSE)
            cuts += [(index, offsets[point] / sizes[point] @ rows[point]) for point in beyond]
        return cuts

    def _shared_evenly(self, on_members: Array) -> tuple[ZoneExtreme, Array]:
        """The load, shared among the limited points by least norm. Any way to share it gives an
        upper bound, and where there is only one way it is the answer. With all the unknowns."""
        flat = self._flat
        load = np.append(on_members, np.zeros(flat.shape[1] - len(on_members)))
        forces = np.linalg.lstsq(flat.T, load, rcond=None)[0]
        ends = np.cumsum([rows.shape[0] * rows.shape[1] for rows in self._rows])[:-1]
        shared = [
            own.reshape(r.shape[:2])
            for own, r in zip(np.split(forces, ends), self._rows, strict=True)
        ]
        sizes = [np.linalg.norm(own, axis=1, keepdims=True) for own in shared]
        rates, widest = np.array([own.sum() for own in sizes]), self.widest()
        offsets = [
            half * own / (size + 1e-300)
            for half, own, size in zip(widest, shared, sizes, strict=True)
        ]
        point = np.linalg.lstsq(flat, np.concatenate([own.ravel() for own in offsets]), rcond=None)[
            0
        ]
        return ZoneExtreme(float(rates @ widest), rates, point[: len(on_members)]), point


def clusters(bounds: Sequence[Bound], tolerances: Mapping[str, Tolerance]) -> list[Cluster]:
    groups: list[list[Bound]] = []
    for bound in bounds:
        joined = [g for g in groups if any(_unknowns(bound) & _unknowns(other) for other in g)]
        groups = [g for g in groups if not any(g is other for other in joined)]
        groups.append([*(other for group in joined for other in group), bound])
    return [Cluster(group, tolerances) for group in groups]


def _unknowns(bound: Bound) -> set[str]:
    return {*bound.members, *([bound.size.name] if bound.modifier and bound.size else [])}
