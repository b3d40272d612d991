"""How each feature acts on a train's forces: as an error that they work on, or as a gap."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...model.dimension import DEG, MM, UNIT_SIZE, Dimension
from ...model.fit import Fit
from ...model.geometry import Array
from ...model.train import BEVEL, RACK, Bearing, Gear
from .features import seats_of
from .statics import RADIAL_FORCE, SIDES, THRUST, TILT, TORQUE, Flank, TrainStatics

# How far a drawing's dimension moves each bearing, by its name, per unit.
Distances = Mapping[Dimension, Mapping[str, Array]]


class Error(NamedTuple):
    """Each of `rows` gives the work of the forces on one independent part of it.

    It turns with the shaft `body`, or stands still if that is empty. A gear that runs out is also
    tilted, by its runout over its width; `tilt` gives the work on that.
    """

    dimension: Dimension
    rows: Array
    body: str = ""
    tilt: Array | None = None

    @property
    def is_radial(self) -> bool:
        return bool(self.dimension.gearing and self.dimension.gearing.is_radial)


class Gap(NamedTuple):
    """Half its clearance is taken up by each of the forces that `terms` pick: (terms, 2, forces).

    The gear of a seat is clamped there, and turns with the shaft `body`.
    """

    terms: Array
    rates: Mapping[Dimension, float]
    fit: Fit | None = None
    is_seat: bool = False
    body: str = ""


class Place(NamedTuple):
    """A section. Its load is the sum of the sizes of `terms`. Where it `is_loose`, each load case
    takes it up anew; elsewhere the cases' forces add as vectors."""

    name: str
    kind: str
    shaft: str
    terms: Array
    is_loose: bool = False
    unit: str = MM


class Effects:
    """`drawn` gives the work on the backlash that the model has at its nominal sizes."""

    def __init__(
        self,
        statics: TrainStatics,
        dimensions: Mapping[str, Dimension],
        fits: Mapping[str, Fit],
        distances: Distances,
    ) -> None:
        self.statics, self._dimensions, self._fits = statics, dimensions, fits
        self.errors: list[Error] = []
        self.gaps: list[Gap] = []
        self.places: list[Place] = []
        train, rows = statics.train, statics.rows
        self.drawn: Array = np.zeros(statics.size)
        for flank in statics.flanks:
            self.drawn += flank.mesh.gap / 2 * rows(flank)[0]
        for bearing in dict.fromkeys(support.bearing for support in statics.supports):
            self._add_bearing(bearing)
        for gear in train.gears:
            self._add_gear(gear)
        for seat, gears in seats_of(train).items():
            shaft, own = gears[0].shaft, np.sum([rows(g, RADIAL_FORCE) for g in gears], axis=0)
            self._error(f"{seat.name}.journal_runout", own, shaft)
            fit = fits[seat.name]
            self.gaps.append(Gap(own[None], fit.rates, fit, is_seat=True, body=shaft))
            if all(seat.name != gear.name for gear in gears):
                self.places.append(Place(seat.name, "gear", shaft, own[None]))
            self._add_key(seat.name, shaft, np.sum([rows(g, TORQUE) for g in gears], axis=0))
        for journal in train.journals:
            own = rows(journal, RADIAL_FORCE)
            self._error(f"{journal.name}.runout", own, journal.shaft)
            self.places.append(Place(journal.name, "journal", journal.shaft, own[None]))
            self._add_key(journal.name, journal.shaft, rows(journal, TORQUE))
        for dimension, motions in distances.items():
            work = np.zeros((1, statics.size))
            for support in (
                support for support in statics.supports if support.bearing.name in motions
            ):
                frame, motion = statics.frame(support), motions[support.bearing.name]
                work += np.array([frame.x @ motion, frame.y @ motion]) @ rows(support, RADIAL_FORCE)
            self.errors.append(Error(dimension, work))

    def strained_by(self, stresses: Array) -> set[Dimension]:
        """The errors that work against any of these self-stresses."""
        works = ((e.dimension, np.abs(e.rows @ stresses.T).max(initial=0)) for e in self.errors)
        return {dimension for dimension, work in works if work > 1e-7}

    def _error(self, name: str, rows: Array, body: str = "", tilt: Array | None = None) -> None:
        if name in self._dimensions:
            self.errors.append(Error(self._dimensions[name], rows, body, tilt))

    def _gap(self, name: str, terms: Array) -> None:
        if fit := self._fits.get(name):
            self.gaps.append(Gap(terms, fit.rates, fit))

    def _add_bearing(self, b: Bearing) -> None:
        supports = [support for support in self.statics.supports if support.bearing is b]
        terms = np.array([self.statics.rows(support, RADIAL_FORCE) for support in supports])
        self._error(f"{b.name}.position", terms.sum(axis=0), b.host)
        self._error(
            f"{b.name}.eccentricity", terms.sum(axis=0), b.shaft if b.is_inverted else b.host
        )
        self._gap(b.name, terms)
        self._gap(f"{b.name}.clearance", terms)
        self.places.append(Place(b.name, "bearing", b.shaft, terms, is_loose=True))
        if f"{b.name}.end_float" in self._fits:
            thrust = _single(self.statics.rows(supports[0], THRUST))
            self._gap(f"{b.name}.end_float", thrust)
            self.places.append(Place(f"{b.name}.axial", "axial", b.shaft, thrust, is_loose=True))

    def _add_gear(self, g: Gear) -> None:
        rows, train = self.statics.rows, self.statics.train
        own, tilt = rows(g, RADIAL_FORCE), rows(g, TILT)
        # A bevel gear's runout is measured square to its cone, so it has the tilt in it.
        is_tilted = bool(g.width) and g.form not in (BEVEL, RACK)
        self._error(f"{g.name}.runout", own, g.shaft, tilt / g.width if is_tilted else None)
        self.places.append(Place(g.name, "gear", g.shaft, own[None]))
        if is_tilted:
            self.places.append(Place(f"{g.name}.tilt", "tilt", g.shaft, tilt[None], unit=DEG))
        flanks = np.array(list(self._flanks(g))).reshape(-1, self.statics.size)
        if len(flanks):
            self._error(f"{g.name}.thickness", -flanks.sum(axis=0, keepdims=True) / 2)
            self._error(f"{g.name}.profile", flanks)
            self.places.append(Place(f"{g.name}.pitch", "pitch point", g.shaft, _single(flanks)))
        if f"{g.name}.mounting" in self._dimensions:
            # A greater mounting distance draws a bevel gear back from its apex.
            mates = (m.point for m in self.statics.meshes if g in m.gears and g.form == BEVEL)
            axis = train.shaft(g.shaft).axis
            sense = next((np.sign((train.point(g) - p) @ axis) or 1.0 for p in mates), 1.0)
            self._error(f"{g.name}.mounting", sense * rows(g, THRUST))
            self.places.append(Place(f"{g.name}.axial", "axial", g.shaft, _single(rows(g, THRUST))))

    def _flanks(self, gear: Gear) -> Iterator[Array]:
        for mesh in (mesh for mesh in self.statics.meshes if gear in mesh.gears):
            for side in SIDES:
                yield mesh.scales[mesh.gears.index(gear)] * self.statics.rows(Flank(mesh, side))[0]

    def _add_key(self, name: str, shaft: str, torque: Array) -> None:
        key, terms = self._dimensions[f"{name}.keyway"], _single(torque)
        self.gaps.append(Gap(terms * UNIT_SIZE[DEG], {key: 1.0}))
        self.places.append(Place(f"{name}.torsion", "torsion", shaft, terms, True, DEG))


def _single(rows: Array) -> Array:
    """Each row as a term, which has two parts."""
    return np.stack([rows, np.zeros(rows.shape)], axis=1)


def sizes(terms: Array, forces: Array) -> float:
    """The sum of the sizes of the forces that the terms pick."""
    return float(np.hypot(*(terms @ forces).T).sum())
