"""Describes each feature of a train as an error on which the forces do work, or as a gap."""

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

# For each dimension of a drawing, this has the motion of each bearing per unit, by bearing name.
Distances = Mapping[Dimension, Mapping[str, Array]]


class Error(NamedTuple):
    """An error of a feature, with the work that the forces do on it.

    Each of `rows` gives the work on one independent component of the error. The error turns with
    the shaft `body`, or stands still if that is empty. A gear that has runout is also tilted, by
    its runout divided by its width; `tilt` gives the work on that tilt.
    """

    dimension: Dimension
    rows: Array
    body: str = ""
    tilt: Array | None = None

    @property
    def is_radial(self) -> bool:
        return bool(self.dimension.gearing and self.dimension.gearing.is_radial)


class Gap(NamedTuple):
    """A clearance that the forces take up.

    `terms` picks forces from the force vector, and has the shape (terms, 2, forces). Each of those
    forces takes up the radial clearance, which is half of the clearance. `rates` has the change of
    the clearance per unit of each dimension. If the gap is a seat, its gear is clamped there, and
    turns with the shaft `body`.
    """

    terms: Array
    rates: Mapping[Dimension, float]
    fit: Fit | None = None
    is_seat: bool = False
    body: str = ""


class Place(NamedTuple):
    """A section of a shaft for which a sensitivity is reported.

    Its load is the sum of the magnitudes of the forces that `terms` picks. With `is_loose`, each
    load case takes up the clearance again. Otherwise the forces of the cases add as vectors.
    """

    name: str
    kind: str
    shaft: str
    terms: Array
    is_loose: bool = False
    unit: str = MM


class Effects:
    """The errors, gaps and sections of a train, each in terms of the train's force vector.

    `nominal_backlash` gives the work on the backlash that the model has at its nominal sizes.
    """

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
        self.nominal_backlash: Array = np.zeros(statics.size)
        for flank in statics.flanks:
            self.nominal_backlash += flank.mesh.modelled_backlash / 2 * rows(flank)[0]
        for bearing in dict.fromkeys(support.bearing for support in statics.supports):
            self._add_bearing(bearing)
        for gear in train.gears:
            self._add_gear(gear)
        for seat, gears in seats_of(train).items():
            shaft, on_seat = gears[0].shaft, np.sum([rows(g, RADIAL_FORCE) for g in gears], axis=0)
            self._add_error(f"{seat.name}.journal_runout", on_seat, shaft)
            fit = fits[seat.name]
            self.gaps.append(Gap(on_seat[None], fit.rates, fit, is_seat=True, body=shaft))
            if all(seat.name != gear.name for gear in gears):
                self.places.append(Place(seat.name, "gear", shaft, on_seat[None]))
            self._add_key(seat.name, shaft, np.sum([rows(g, TORQUE) for g in gears], axis=0))
        for journal in train.journals:
            on_journal = rows(journal, RADIAL_FORCE)
            self._add_error(f"{journal.name}.runout", on_journal, journal.shaft)
            self.places.append(Place(journal.name, "journal", journal.shaft, on_journal[None]))
            self._add_key(journal.name, journal.shaft, rows(journal, TORQUE))
        for dimension, motions in distances.items():
            work = np.zeros((1, statics.size))
            for support in (s for s in statics.supports if s.bearing.name in motions):
                frame, motion = statics.frame(support), motions[support.bearing.name]
                work += np.array([frame.x @ motion, frame.y @ motion]) @ rows(support, RADIAL_FORCE)
            self.errors.append(Error(dimension, work))

    def strained_by(self, stresses: Array) -> set[Dimension]:
        """Return the dimensions whose errors do work against any of these self-stresses."""
        works = ((e.dimension, np.abs(e.rows @ stresses.T).max(initial=0)) for e in self.errors)
        return {dimension for dimension, work in works if work > 1e-7}

    def _add_error(self, name: str, rows: Array, body: str = "", tilt: Array | None = None) -> None:
        if name in self._dimensions:
            self.errors.append(Error(self._dimensions[name], rows, body, tilt))

    def _add_gap(self, name: str, terms: Array) -> None:
        if fit := self._fits.get(name):
            self.gaps.append(Gap(terms, fit.rates, fit))

    def _add_bearing(self, bearing: Bearing) -> None:
        supports = [support for support in self.statics.supports if support.bearing is bearing]
        terms = np.array([self.statics.rows(support, RADIAL_FORCE) for support in supports])
        self._add_error(f"{bearing.name}.position", terms.sum(axis=0), bearing.host)
        self._add_error(
            f"{bearing.name}.eccentricity",
            terms.sum(axis=0),
            bearing.shaft if bearing.is_inverted else bearing.host,
        )
        self._add_gap(bearing.name, terms)
        self._add_gap(f"{bearing.name}.clearance", terms)
        self.places.append(Place(bearing.name, "bearing", bearing.shaft, terms, is_loose=True))
        if f"{bearing.name}.end_float" in self._fits:
            thrust = _as_terms(self.statics.rows(supports[0], THRUST))
            self._add_gap(f"{bearing.name}.end_float", thrust)
            self.places.append(
                Place(f"{bearing.name}.axial", "axial", bearing.shaft, thrust, is_loose=True)
            )

    def _add_gear(self, gear: Gear) -> None:
        rows, train = self.statics.rows, self.statics.train
        radial, tilt = rows(gear, RADIAL_FORCE), rows(gear, TILT)
        # A bevel gear's runout is measured square to its cone, so it already includes the tilt.
        is_tilted = bool(gear.width) and gear.form not in (BEVEL, RACK)
        self._add_error(
            f"{gear.name}.runout", radial, gear.shaft, tilt / gear.width if is_tilted else None
        )
        self.places.append(Place(gear.name, "gear", gear.shaft, radial[None]))
        if is_tilted:
            self.places.append(Place(f"{gear.name}.tilt", "tilt", gear.shaft, tilt[None], unit=DEG))
        flanks = np.array(list(self._flank_rows(gear))).reshape(-1, self.statics.size)
        if len(flanks):
            self._add_error(f"{gear.name}.thickness", -flanks.sum(axis=0, keepdims=True) / 2)
            self._add_error(f"{gear.name}.profile", flanks)
            self.places.append(
                Place(f"{gear.name}.pitch", "pitch point", gear.shaft, _as_terms(flanks))
            )
        if f"{gear.name}.mounting" in self._dimensions:
            # A greater mounting distance draws a bevel gear back from its apex.
            contact_points = (
                m.point for m in self.statics.meshes if gear in m.gears and gear.form == BEVEL
            )
            axis = train.shaft(gear.shaft).axis
            sense = next(
                (np.sign((train.point(gear) - p) @ axis) or 1.0 for p in contact_points), 1.0
            )
            self._add_error(f"{gear.name}.mounting", sense * rows(gear, THRUST))
            self.places.append(
                Place(f"{gear.name}.axial", "axial", gear.shaft, _as_terms(rows(gear, THRUST)))
            )

    def _flank_rows(self, gear: Gear) -> Iterator[Array]:
        """Yield the row that picks each flank's tangential force, taken at the pitch circle."""
        for mesh in (mesh for mesh in self.statics.meshes if gear in mesh.gears):
            for side in SIDES:
                yield mesh.scales[mesh.gears.index(gear)] * self.statics.rows(Flank(mesh, side))[0]

    def _add_key(self, name: str, shaft: str, torque: Array) -> None:
        key, terms = self._dimensions[f"{name}.keyway"], _as_terms(torque)
        self.gaps.append(Gap(terms * UNIT_SIZE[DEG], {key: 1.0}))
        self.places.append(Place(f"{name}.torsion", "torsion", shaft, terms, True, DEG))


def _as_terms(rows: Array) -> Array:
    """Return each row as a term of two components, of which the second is zero."""
    return np.stack([rows, np.zeros(rows.shape)], axis=1)


def total_magnitude(terms: Array, forces: Array) -> float:
    """Return the sum of the magnitudes of the forces that the terms pick."""
    return float(np.hypot(*(terms @ forces).T).sum())
