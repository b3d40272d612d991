"""Gives a gear train's features their tolerances from drawings, picked faces and fits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...model.callout import Callout, Callouts, Zone
from ...model.dimension import Dimension, DimensionKind, Specification
from ...model.geometry import SAME_PLACE, Array, across, length
from ...model.mechanism import Feature
from ...model.train import Bearing, Train
from ...model.words import listed
from ...solve.gears.features import dimension_train, pin_name, seats_of
from ...standards.fit_text import FitText
from ...standards.gear_text import ROUND_ZONES
from .bore_distances import BoreDistances
from .general_distances import ROUND_SHAPES, GeneralDistances

# A face that is not a bore has this small weight, so that a dimension moves the bores if it can.
_FACE_WEIGHT = 1e-4


class TrainTolerances:
    """The dimensions of a gear train, to which fits and callouts add their specifications.

    `distances` has the dimensions that move bearings, each with the motion of those bearings per
    unit of the dimension. `fitted` has the lower-case names of the fits that belong to the train.
    `bores` has the centre distances that `add_centre_distances` may add.
    """

    def __init__(self, train: Train) -> None:
        self._train = train
        self.dimensions = dimension_train(train)
        self.distances: dict[Dimension, dict[str, Array]] = {}
        self.bores = BoreDistances(train)
        self._zones: dict[str, Zone] = {}
        self.fitted: set[str] = set()
        self.notes: list[str] = []

    def add_fits(self, texts: Mapping[str, FitText]) -> None:
        """Give each bearing and gear seat the fit under its own name, or else that of its joint."""
        train = self._train
        sections = [(b.name, b.joints, pin_name(b)) for b in train.bearings]
        sections += [(seat.name, seat.joints, f"{seat.name}.journal") for seat in seats_of(train)]
        for name, joints, pin in sections:
            keys = [key for key in map(str.lower, (name, *joints)) if key in texts]
            self.fitted.update(keys)
            if keys:
                is_section_fit = keys[0] == name.lower() and name not in joints
                self._add_fit(name, pin, texts[keys[0]], is_section_fit)

        for b in train.bearings:
            for joint in (joint for joint in b.tight_joints if joint.lower() in texts):
                self.fitted.add(joint.lower())
                self.notes.append(
                    f"The fit of {joint} is not used in the gear train: that side of {b.name} is "
                    f"taken as tight. Give {b.name} its fit, or {b.name}.clearance a tolerance."
                )

    def add_callouts(self, callouts: Callouts, bores: Mapping[Feature, Bearing]) -> None:
        """Apply the sizes, zones and distances of the callouts, and note those that are not used.

        `bores` has the features on which the motions of the parameters were read, each with its
        bearing.
        """
        used = {*self._add_sizes(callouts), *self._add_zones(callouts)}
        by_part: defaultdict[str, list[Callout]] = defaultdict(list)
        for callout in callouts.dimensions:
            d = callout.dimension
            is_exact = d.specification and d.specification.is_exact
            if (
                callout.wrenches
                and d.kind in (DimensionKind.LENGTH, DimensionKind.POSITION)
                and not is_exact
            ):
                by_part[callout.body.name].append(callout)
        for part, part_callouts in by_part.items():
            bearings = [
                b for b in self._train.bearings if part in (s.part for s in (b.carrying, *b.mounts))
            ]
            self._add_distances(part_callouts, bearings)
        for d in callouts.parameters:
            moves: defaultdict[str, Array] = defaultdict(lambda: np.zeros(3))
            for feature, b in bores.items():
                if (twist := d.motions.get(feature)) is not None:
                    moves[b.name] += twist[:3] + np.cross(twist[3:], self._train.point(b))
            self._add_distance(d, moves)
        used |= {d.name for d in self.distances}
        parts = {d.owner for d in self.dimensions.values()}
        parts |= {line.part for line in self.bores.lines}
        specified = [*(c.dimension for c in callouts.dimensions), *callouts.parameters]
        names = [
            d.name
            for d in specified
            if d.owner in parts and d.specification and d.specification.text
        ]
        names += [zone.name for zone in callouts.zones if zone.feature.body.name in parts]
        if unused := [name for name in names if name not in used]:
            self.notes.append(
                "These tolerances set no feature of the gear train, and do not count in its "
                f"requirements: {listed(unused)}."
            )

    def add_centre_distances(self, named: Collection[str], parameters: Collection[str]) -> None:
        """Add the centre distances that the bores' own tolerances leave open. Call this last.

        `named` has the dimensions and the types of feature that were given a tolerance by name.
        """
        positions: dict[str, Sequence[Feature]] = {}
        for bearing in self._train.bearings:
            position = self.dimensions[f"{bearing.name}.position"]
            if zone := self._zones.get(position.name):
                positions[bearing.name] = [feature for datum in zone.datums for feature in datum]
            elif any(name in named for name in (position.name, *position.shares)):
                positions[bearing.name] = []
        general = GeneralDistances(self.bores, self.distances, parameters, positions, named)
        self.distances = general.distances
        self.notes += general.notes

    def _add_fit(self, name: str, pin_name: str, text: FitText, is_section_fit: bool) -> None:
        """Specify the bore, the pin and the end play of one section from the text of a fit.

        `is_section_fit` says that the fit was specified for the section itself, and not for a
        joint.
        """
        hole, pin = self.dimensions[f"{name}.bore"], self.dimensions[pin_name]
        if is_section_fit and set(text.options) - {"axial"}:
            raise InputError(
                f"The fit of {name} takes only sizes and axial=. Give its width and its place in "
                "the gear layout."
            )
        if text.hole:
            pin = self.dimensions[pin_name] = text.of_pin(pin)
        if text.hole or text.clearance:
            self.dimensions[hole.name] = text.of_hole(hole, pin.nominal, 1.0)
        end_play = self.dimensions.get(f"{name}.end_float")
        if (
            is_section_fit
            and "axial" in text.options
            and not end_play
            and any(g.has_thrust for g in self._train.gears)
        ):
            raise InputError(
                f"{name} does not take its shaft's thrust, so it has no axial play. Give axial= to "
                "the bearing that does, or make this one locating in the gear layout."
            )
        if "axial" in text.options and end_play:
            size = f"{text.options['axial']:.9f}".rstrip("0").rstrip(".")
            specification = replace(text.specification, text=size)
            self.dimensions[end_play.name] = replace(
                end_play, specification=specification, shares=()
            )

    def _specify(self, d: Dimension, specification: Specification, name: str) -> None:
        """Give a dimension the specification of the callout with this name."""
        self.dimensions[d.name] = replace(d, specification=specification, shares=(name, *d.shares))

    def _add_sizes(self, callouts: Callouts) -> Iterator[str]:
        """Apply the toleranced diameters, and yield the name of each one that is used.

        A diameter on another land of the same bore or journal counts too, as `2× ⌀47 H7` means. One
        on the face itself is preferred.
        """
        sizes = [
            (feature, c.dimension)
            for c in callouts.dimensions
            if c.dimension.kind == DimensionKind.DIAMETER
            and c.dimension.specification
            and c.dimension.specification.text
            for feature in c.radii
        ]
        for d in [
            d for d in self.dimensions.values() if d.kind == DimensionKind.DIAMETER and d.gearing
        ]:
            shaft = self._train.shaft(d.gearing.shaft if d.gearing else "")
            matches = [
                (feature.element not in d.location.elements, size)
                for feature, size in sizes
                if size.owner == d.owner and abs(size.nominal - d.nominal) < SAME_PLACE
                if shaft.is_on(feature.origin, feature.direction)
                and feature.is_hole in (None, d.is_hole)
            ]
            if matches and (size := min(matches, key=lambda match: match[0])[1]).specification:
                self._specify(d, size.specification, size.name)
                yield size.name

    def _add_zones(self, callouts: Callouts) -> Iterator[str]:
        """Apply the round zones to the radial dimensions on their faces, and yield their names.

        A bearing whose own bore has no zone takes that of the bore which holds its sleeve or cap.
        """
        zones = [zone for zone in callouts.zones if zone.characteristic in ROUND_ZONES]
        mounts = {f"{b.name}.position": b.mounts for b in self._train.bearings}
        for d in [d for d in self.dimensions.values() if d.gearing and d.gearing.is_radial]:
            faces = [d.location.elements, *(mount.elements for mount in mounts.get(d.name, ()))]
            on_faces = ([zone for zone in zones if zone.feature.element in f] for f in faces)
            for zone in next(filter(None, on_faces), []):
                self._specify(self.dimensions[d.name], zone.specification, zone.name)
                self._zones[d.name] = zone
                if zone.modifier:
                    self.notes.append(f"The bonus of {zone.name} is not counted in {d.name}.")
                yield zone.name

    def _add_distances(self, callouts: Sequence[Callout], bearings: Sequence[Bearing]) -> None:
        """Find how each linear dimension of one part moves the bearings in that part.

        Each dimension moves what it must while the others keep their values. Bores on one axis move
        together. A dimension that follows from the earlier ones is left out.
        """
        shafts = [self._train.shaft(bearing.shaft) for bearing in bearings]

        def shaft_index(origin: Array, axis: Array) -> int | None:
            return next((n for n, shaft in enumerate(shafts) if shaft.is_on(origin, axis)), None)

        features = list(dict.fromkeys(f for callout in callouts for f in callout.wrenches))
        shaft_indices = {
            f: shaft_index(f.origin, f.direction) if f.shape in ROUND_SHAPES else None
            for f in features
        }
        rows = np.zeros((len(callouts), len(shafts) + len(features), 3))
        for row, callout in zip(rows, callouts, strict=True):
            for feature, wrench in callout.wrenches.items():
                if (index := shaft_indices[feature]) is None:
                    row[len(shafts) + features.index(feature)] += _FACE_WEIGHT * wrench[:3]
                else:
                    row[index] += across(wrench[:3], shafts[index].axis)
        independent: list[int] = []
        for index, callout in enumerate(callouts):
            extended = rows[[*independent, index]].reshape(len(independent) + 1, -1)
            if np.linalg.matrix_rank(extended, 1e-3 * _FACE_WEIGHT) > len(independent):
                independent.append(index)
            elif rows[index, : len(shafts)].any():
                self.notes.append(
                    f"{callout.dimension.name} closes a chain of dimensions, and is set aside."
                )
        motions: Iterable[Array] = (
            np.linalg.pinv(rows[independent].reshape(len(independent), -1)).T if independent else []
        )
        for index, motion in zip(independent, motions, strict=True):
            translations = motion.reshape(-1, 3)
            moves = {
                b.name: translations[shaft_index(s.origin, s.axis)]
                for b, s in zip(bearings, shafts, strict=True)
            }
            self._add_distance(callouts[index].dimension, moves)

    def _add_distance(self, dimension: Dimension, moves: Mapping[str, Array]) -> None:
        """Record the dimension as a distance if it moves any bearing across its shaft."""
        axes = {b.name: self._train.shaft(b.shaft).axis for b in self._train.bearings}
        if radial_moves := {n: m for n, m in moves.items() if length(across(m, axes[n])) > 1e-6}:
            gearing = self.dimensions[f"{next(iter(radial_moves))}.position"].gearing
            between = gearing and gearing._replace(
                section="", shaft=dimension.owner, is_radial=False
            )
            self.distances[replace(dimension, gearing=between)] = radial_moves
