"""The loads that measure where shafts stand: a centre distance, an offset, an angle."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...model.geometry import (
    SAME_PLACE,
    Array,
    across,
    cross,
    force,
    is_parallel,
    length,
    moment,
    perpendicular,
    unit,
)
from ...model.train import Bearing, Gear, Journal, Named, Shaft, Train
from .meshes import Mesh
from .statics import RADIAL_FORCE, TrainStatics


class Gauging(NamedTuple):
    """The forces under a unit load, and that load on each shaft. A nominal that `is_nil` has no
    direction of its own, so the load has the one in which the shafts yield most."""

    forces: Array
    nominal: float
    description: str
    points: Sequence[Array]
    loads: Sequence[tuple[str, Array]]
    is_nil: bool = False


class _End(NamedTuple):
    shaft: Shaft
    point: Array
    words: str
    section: Gear | Journal | None = None


def centre_distance(statics: TrainStatics, mesh: Mesh) -> Gauging:
    if mesh.centres is None:
        raise InputError(
            f"{mesh} are bevel gears, which have no centre distance. Ask for the offset or the "
            "angle of their shafts."
        )
    line = mesh.centres[1] - mesh.centres[0]
    wrench = force(unit(line), mesh.centres[1])
    loads = list(zip(mesh.shafts, (-wrench, wrench), strict=True))
    forces = statics.between(mesh.gears, wrench)
    return Gauging(forces, length(line), f"centre distance of {mesh}", mesh.centres, loads)


def offset(statics: TrainStatics, named: Sequence[Named]) -> Gauging:
    a, b = ends = [_end(statics.train, own) for own in named]
    line, words = b.point - a.point, f"offset between {a.words} and {b.words}"

    def along(direction: Array) -> Gauging:
        loads = [
            (e.shaft.name, force(s * direction, e.point))
            for e, s in zip(ends, (-1, 1), strict=True)
        ]
        forces = statics.under(loads)
        for end, (_, wrench) in zip(ends, loads, strict=True):
            forces = forces + (statics.placed(end.section, wrench) if end.section else 0.0)
        return Gauging(forces, float(line @ direction), words, (a.point, b.point), loads)

    if not is_parallel(a.shaft.axis, b.shaft.axis):
        normal = cross(a.shaft.axis, b.shaft.axis)
        # Two axes that cross are offset where they come nearest.
        a, b = ends = [
            _End(
                e.shaft,
                e.point + e.shaft.axis * (cross(line, o.shaft.axis) @ normal) / (normal @ normal),
                "",
            )
            for e, o in (ends, ends[::-1])
        ]
        words = f"offset between the axes of {a.shaft.name} and {b.shaft.name}"
        return along(unit(normal) * (-1 if line @ normal < -SAME_PLACE else 1))
    if length(apart := across(line, a.shaft.axis)) > SAME_PLACE:
        return along(unit(apart))
    return _weakest(statics, a.shaft.axis, along)


def angle(statics: TrainStatics, named: Sequence[Named]) -> Gauging:
    a, b = ends = [_end(statics.train, own) for own in named]
    journals = [end.words if isinstance(end.section, Journal) else end.shaft.name for end in ends]
    normal = cross(a.shaft.axis, b.shaft.axis)
    nominal = math.atan2(length(normal), a.shaft.axis @ b.shaft.axis)

    def about(direction: Array) -> Gauging:
        loads = [(e.shaft.name, moment(s * direction)) for e, s in zip(ends, (-1, 1), strict=True)]
        forces = statics.under(loads)
        for end, (_, wrench) in zip(ends, loads, strict=True):
            if isinstance(journal := end.section, Journal):
                # A journal that runs out is bent from the nearest bearing.
                steps = [journal.at - own.at for own in statics.train.bearings_of(journal.shaft)]
                if abs(overhang := min(steps, key=abs, default=0.0)) > SAME_PLACE:
                    push = cross(wrench[3:], end.shaft.axis) / overhang
                    forces = forces + statics.placed(journal, force(push, end.point))
        words = f"angle between {journals[0]} and {journals[1]}"
        return Gauging(forces, nominal, words, (b.point,), loads)

    if not is_parallel(a.shaft.axis, b.shaft.axis):
        return about(unit(normal))
    return _weakest(statics, a.shaft.axis, about)


def _weakest(statics: TrainStatics, axis: Array, gauge: Callable[[Array], Gauging]) -> Gauging:
    sides = np.array([perpendicular(axis), cross(axis, perpendicular(axis))])
    picks = np.vstack([statics.rows(support, RADIAL_FORCE) for support in statics.supports])
    _, singular, right = np.linalg.svd(picks @ np.array([gauge(side).forces for side in sides]).T)
    direction = right[0] @ sides if singular[0] > (1 + 1e-6) * singular[1] else sides[0]
    return gauge(direction)._replace(nominal=0.0, is_nil=True)


def _end(train: Train, named: Named) -> _End:
    """A shaft stands for its end journal, or with none for its axis between its bearings."""
    if isinstance(named, Shaft):
        journals = [journal for journal in train.journals if journal.shaft == named.name]
        if journals[1:]:
            names = " or ".join(journal.name for journal in journals)
            raise InputError(f"{named.name} has several end journals. Name {names}.")
        if journals:
            return _end(train, journals[0])
        places = [own.at for own in train.bearings_of(named.name)]
        middle = float(np.mean(places or [g.at for g in train.gears if g.shaft == named.name] or 0))
        return _End(named, named.point(middle), f"{named.name} amid its bearings")
    section = None if isinstance(named, Bearing) else named
    return _End(train.shaft(named.shaft), train.point(named), named.name, section)
