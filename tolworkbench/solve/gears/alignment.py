"""Makes the unit loads that measure a centre distance, an offset or an angle between shafts."""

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
    """A unit load that measures where shafts stand, and the forces that it causes.

    `loads` has that load on each shaft. If the nominal `is_zero`, it defines no direction, so the
    load acts in the direction in which the shafts yield most.
    """

    forces: Array
    nominal: float
    description: str
    points: Sequence[Array]
    loads: Sequence[tuple[str, Array]]
    is_zero: bool = False


class _End(NamedTuple):
    """One end of a measurement: a point on a shaft, and the section that takes the load, if any."""

    shaft: Shaft
    point: Array
    words: str
    section: Gear | Journal | None = None


def centre_distance(statics: TrainStatics, mesh: Mesh) -> Gauging:
    """Return the gauging of the centre distance of a mesh."""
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
    """Return the gauging of the radial offset between two shafts, or of their shortest distance."""
    a, b = ends = [_end(statics.train, item) for item in named]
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
                e.point
                + e.shaft.axis * (cross(line, other.shaft.axis) @ normal) / (normal @ normal),
                "",
            )
            for e, other in (ends, ends[::-1])
        ]
        words = f"offset between the axes of {a.shaft.name} and {b.shaft.name}"
        return along(unit(normal) * (-1 if line @ normal < -SAME_PLACE else 1))
    if length(apart := across(line, a.shaft.axis)) > SAME_PLACE:
        return along(unit(apart))
    return _in_weakest_direction(statics, a.shaft.axis, along)


def angle(statics: TrainStatics, named: Sequence[Named]) -> Gauging:
    """Return the gauging of the angle between two shafts."""
    a, b = ends = [_end(statics.train, item) for item in named]
    names = [end.words if isinstance(end.section, Journal) else end.shaft.name for end in ends]
    normal = cross(a.shaft.axis, b.shaft.axis)
    nominal = math.atan2(length(normal), a.shaft.axis @ b.shaft.axis)

    def about(direction: Array) -> Gauging:
        loads = [(e.shaft.name, moment(s * direction)) for e, s in zip(ends, (-1, 1), strict=True)]
        forces = statics.under(loads)
        for end, (_, wrench) in zip(ends, loads, strict=True):
            if isinstance(journal := end.section, Journal):
                # A journal that runs out is bent from the nearest bearing.
                overhangs = [
                    journal.at - bearing.at for bearing in statics.train.bearings_of(journal.shaft)
                ]
                if abs(overhang := min(overhangs, key=abs, default=0.0)) > SAME_PLACE:
                    push = cross(wrench[3:], end.shaft.axis) / overhang
                    forces = forces + statics.placed(journal, force(push, end.point))
        words = f"angle between {names[0]} and {names[1]}"
        return Gauging(forces, nominal, words, (b.point,), loads)

    if not is_parallel(a.shaft.axis, b.shaft.axis):
        return about(unit(normal))
    return _in_weakest_direction(statics, a.shaft.axis, about)


def _in_weakest_direction(
    statics: TrainStatics, axis: Array, gauge: Callable[[Array], Gauging]
) -> Gauging:
    """Return the gauging in the direction across `axis` that loads the bearings most."""
    sides = np.array([perpendicular(axis), cross(axis, perpendicular(axis))])
    support_rows = np.vstack([statics.rows(support, RADIAL_FORCE) for support in statics.supports])
    _, singular, right = np.linalg.svd(
        support_rows @ np.array([gauge(side).forces for side in sides]).T
    )
    direction = right[0] @ sides if singular[0] > (1 + 1e-6) * singular[1] else sides[0]
    return gauge(direction)._replace(nominal=0.0, is_zero=True)


def _end(train: Train, named: Named) -> _End:
    """Return the end of a measurement at a named shaft or section.

    A shaft stands for its end journal. If it has none, it stands for the point of its axis in the
    middle of its bearings.
    """
    if isinstance(named, Shaft):
        journals = [journal for journal in train.journals if journal.shaft == named.name]
        if journals[1:]:
            names = " or ".join(journal.name for journal in journals)
            raise InputError(f"{named.name} has several end journals. Name {names}.")
        if journals:
            return _end(train, journals[0])
        places = [bearing.at for bearing in train.bearings_of(named.name)]
        middle = float(np.mean(places or [g.at for g in train.gears if g.shaft == named.name] or 0))
        return _End(named, named.point(middle), f"{named.name} amid its bearings")
    section = None if isinstance(named, Bearing) else named
    return _End(train.shaft(named.shaft), train.point(named), named.name, section)
