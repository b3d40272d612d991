"""Finds sensitivities by the static analogy, as the forces in the dimensions under a unit load."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import ModelError
from ...model.dimension import DEG, UNIT_SIZE, Dimension
from ...model.geometry import Array, rigid_motion, tidy_angle, unit, wrapped
from ...model.mechanism import Feature
from ...model.requirement import Requirement
from ...model.words import vector_words
from ..joints.gauges import GaugeSet
from ..joints.measures import Measure
from ..numerics.thresholds import NEGLIGIBLE, SLIGHT
from ..play.resting import Supports
from .structure import DimensionIndex, Structure
from .topology import Node, node


class Response:
    """One requirement's sensitivities, in its own unit per unit of each of `dimensions`.

    `path` has the structures between the ground and the measured parts, nearest the ground first.
    `edge_sensitivities` has a row for each of the measure's edges. `floating` has the structures
    whose pivots were given end play. `loads` is the unit load on each feature.
    """

    def __init__(
        self,
        requirement: Requirement,
        measure: Measure,
        path: Sequence[Structure],
        index: DimensionIndex,
    ) -> None:
        self.requirement, self.measure, self.path = requirement, measure, path
        self._gauges = GaugeSet([measure.terms, *([edge] for edge in measure.edges)])
        values, wrenches = self._gauges.read()
        self._value = float(values[0])
        nominal = measure.offset + self._value
        self._unit_size = UNIT_SIZE[measure.unit]
        self.nominal = (tidy_angle(nominal) if measure.unit == DEG else nominal) / self._unit_size

        direct, self._modes = index.modes(self._gauges.features)
        with_repeats = [*direct, *(d for structure in path for d in structure.dimensions)]
        self.dimensions: list[Dimension] = list(dict.fromkeys(with_repeats))
        column = {dimension: place for place, dimension in enumerate(self.dimensions)}
        self.columns = {s: [column[d] for d in s.dimensions] for s in path}

        forces = np.zeros((len(values), len(self.dimensions)))
        forces[:, : len(direct)] = wrenches.reshape(len(values), -1) @ self._modes
        self.loads = dict(zip(self._gauges.features, wrenches[0], strict=True))
        self.is_acting = np.zeros(len(self.dimensions), dtype=bool)
        self.is_misfit = np.zeros(len(self.dimensions), dtype=bool)
        self.reactions: dict[Structure, Array] = {}
        self.floating: list[Structure] = []
        loads: defaultdict[Node, Array] = defaultdict(lambda: np.zeros((len(values), 6)))
        for place, feature in enumerate(self._gauges.features):
            loads[node(feature.body)] += wrenches[:, place]
        for structure in reversed(path):
            applied = np.stack([loads[body] for body in structure.block.bodies], axis=1)
            loads[structure.block.root] += applied.sum(axis=1)
            reactions = structure.reactions(applied)
            if (floated := structure.floated(applied, reactions)) is not None:
                reactions = floated
                self.floating.append(structure)
            self._check_idle(structure, reactions[0])
            self._check_offsets(structure, reactions[0])
            self._check_contacts(structure, reactions[0])
            self.reactions[structure] = reactions[0]
            if (shortfalls := structure.kinematics.shortfalls) is not None:
                self.nominal -= float(reactions[0] @ shortfalls[structure.active]) / self._unit_size
            forces[:, self.columns[structure]] -= reactions @ structure.errors
            self.is_misfit[self.columns[structure]] |= structure.is_misfit
            self.is_acting[self.columns[structure]] |= structure.is_acting

        for structure in path:
            # What is left on a freedom of a mate comes from faces that are slightly out of line.
            for row in structure.driver_choice.loose:
                if not structure.kinematics.rows[row].pair.is_contact:
                    forces[:, column[structure.drivers[row]]] = 0.0
        forces /= self._unit_size
        forces[np.abs(forces) < 1e-9] = 0.0
        self.sensitivities: Array = forces[0]
        self.edge_sensitivities: Array = forces[1:]

    def with_self_stress(self, added: Mapping[Structure, Array]) -> Response:
        """Return a copy in which these forces are added to the reactions on the load path."""
        other = copy.copy(self)
        other.reactions = {s: forces + added.get(s, 0.0) for s, forces in self.reactions.items()}
        change = np.zeros(len(self.dimensions))
        for structure in (s for s in self.path if s in added):
            change[self.columns[structure]] -= added[structure] @ structure.errors
        other.sensitivities = self.sensitivities + change / self._unit_size
        other.edge_sensitivities = self.edge_sensitivities + change / self._unit_size
        return other

    def supports(self) -> list[Supports]:
        """Return the groups of redundant seats whose opening changes the requirement."""
        found = []
        for structure in self.path:
            forces = self.reactions[structure][: structure.kinematics.joint_count]
            for pairs, states, openings, dimensions, gaps, _ in structure.supports:
                effects = forces @ openings
                if dimensions and self.is_loaded(structure, effects, SLIGHT) and states.is_solvable:
                    names = [pair.name for pair in pairs]
                    found.append(
                        Supports(names, states, dimensions, gaps, effects / self._unit_size)
                    )
        return found

    def is_loaded(
        self, structure: Structure, forces: Array, least: float = 10 * NEGLIGIBLE
    ) -> bool:
        """Return whether any of these forces in a structure's rows is over `least` of the load."""
        # A unit moment is balanced by forces of about 1 / size.
        typical = 1 / structure.kinematics.size if self.measure.unit == DEG else 1.0
        return bool(np.abs(forces).max(initial=0) > least * typical)

    def second_order_change(self, deviations: Array) -> float:
        """Return the change in the requirement with these deviations, correct to second order.

        The parts are moved as the linear model says. The joints are then slightly open, and the
        reactions tell what closing them would do.
        """
        twists: defaultdict[Node, Array] = defaultdict(lambda: np.zeros(6))
        change = 0.0
        for structure in self.path:
            block_deviations = deviations[self.columns[structure]]
            body_twists, errors = structure.displaced(block_deviations)
            for body, twist in zip(structure.block.bodies, body_twists, strict=True):
                twists[body] = twists[structure.block.root] + twist
            motions = _feature_motions(structure.kinematics.gauges.features, twists, errors)
            openings = structure.openings(block_deviations, motions)
            change -= float(self.reactions[structure] @ openings)
        errors = (self._modes @ deviations[: self._modes.shape[1]]).reshape(-1, 6)
        motions = _feature_motions(self._gauges.features, twists, errors)
        moved = self._gauges.read(motions)[0] - self._value
        change += (wrapped(moved) if self.measure.unit == DEG else moved)[0]
        return float(change) / self._unit_size

    def _check_idle(self, structure: Structure, reactions: Array) -> None:
        """Raise ModelError if the requirement changes with an idle spin."""
        for row in structure.driver_choice.idle:
            if self.is_loaded(structure, reactions[[structure.active.index(row)]]):
                pair = structure.kinematics.rows[row].pair
                raise ModelError(
                    f"'{self.requirement.name}' changes as a part spins freely about the line "
                    f"through its joints at {pair}. Hold {pair.name}, or measure on that line."
                )

    def _check_offsets(self, structure: Structure, reactions: Array) -> None:
        """Raise ModelError if the requirement depends on an axial gap at a pivot.

        The document does not say at which pivot of its loop such a gap belongs.
        """
        for place, row in enumerate(structure.rows):
            is_open = row.pair.open_by and row.equation.is_shoulder
            if is_open and self.is_loaded(structure, reactions[[place]]):
                raise ModelError(
                    f"'{self.requirement.name}' cannot be analysed. Joint {row.pair} is open by "
                    f"{row.pair.open_by:.4f} mm along its axis, as the joints of its loop "
                    "contradict each other. Correct the parts, or give one joint that offset, or "
                    "make it Cylindrical."
                )

    def _check_contacts(self, structure: Structure, reactions: Array) -> None:
        """Raise ModelError if the requirement changes with a motion that nothing stops.

        A pin may be held as the driver. Any other motion that matters shows that a contact is
        missing.
        """
        for row in structure.driver_choice.loose:
            pair = structure.kinematics.rows[row].pair
            forces = reactions[[structure.active.index(row)]]
            if not pair.is_contact and self.is_loaded(structure, forces, SLIGHT):
                raise ModelError(
                    f"'{self.requirement.name}' changes as {pair.bodies[1]} "
                    f"{_motion_words(structure.kinematics.wrenches[row])} on {pair.bodies[0]}, and "
                    "no mate or joint stops that. Add or activate the joint that does, add the "
                    "contact, or switch on a mate that is off."
                )
            if pair.is_contact and not pair.is_pin and self.is_loaded(structure, forces):
                raise ModelError(
                    f"'{self.requirement.name}' changes as {pair.bodies[1]} moves freely on "
                    f"{pair.bodies[0]} at the contact {pair}. Add the contact that stops it, or "
                    f"hold {pair.name}."
                )


def _motion_words(wrench: Array) -> str:
    """Return the words for the motion that a row with this wrench would hold."""
    is_slide = bool(wrench[:3].any())
    direction = np.round(unit(wrench[:3] if is_slide else wrench[3:]), 3) + 0.0
    return f"{'slides along' if is_slide else 'turns about'} {vector_words(direction)}"


def _feature_motions(
    features: Sequence[Feature], twists: Mapping[Node, Array], errors: Array
) -> Array:
    """Return the 4 × 4 motion of each feature: that of its body, combined with its own error."""
    carried = np.array([twists[node(feature.body)] for feature in features])
    motions = rigid_motion(np.concatenate([carried, errors]))
    return motions[: len(features)] @ motions[len(features) :]
