"""Finds the force in each dimension of a sketch under a unit load on a requirement."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...errors import ModelError
from ...model.dimension import DEG, UNIT_SIZE, DimensionKind
from ...model.geometry import Array, length
from ...model.sketch import Curve, SketchRequirement
from ...model.words import listed
from ..numerics.thresholds import FIRST_ORDER, NEGLIGIBLE
from ..stackup.notes import curvature_note
from ..tolerances.variation import Variation
from .free_body import Push, is_on_edge
from .gauges import SketchTermSet
from .measures import SketchMeasure
from .statics import SketchStatics

_MOST_NAMED = 6


class SketchResponse:
    """The reactions and the sensitivities of a sketch for one requirement.

    `sensitivities` are in the requirement's unit, per unit of each dimension of the statics.
    """

    def __init__(
        self, requirement: SketchRequirement, measure: SketchMeasure, statics: SketchStatics
    ) -> None:
        self._requirement, self._measure, self._statics = requirement, measure, statics
        self._load = SketchTermSet([measure.terms], statics.nodes.columns)
        (self._value,), (gradient,) = statics.gradient(self._load)
        self.reactions: Array = gradient @ statics.inverse
        self._check_freedom(gradient)
        self._unit_size = UNIT_SIZE[measure.unit]
        self.nominal = float(self._value + measure.offset) / self._unit_size
        forces = self.reactions @ statics.target_rates / self._unit_size
        self.sensitivities: Array = np.where(np.abs(forces) < 1e-9, 0.0, forces)

    def load(self) -> list[Push]:
        """Return the unit load, as a force at each pick of the requirement's measure."""
        return [
            Push(None, pick, gradient, is_on_edge(self._requirement, pick))
            for _, pick, gradient in self._load.shares(self._statics.coordinates)
        ]

    def pushes(self) -> Iterator[Push]:
        """Yield the forces of the unit load, and then those of every reaction."""
        statics = self._statics
        yield from self.load()
        reactions = self.reactions * statics.scale
        for row, pick, gradient in statics.terms.shares(statics.coordinates):
            yield Push(statics.rows[row].source, pick, -reactions[row] * gradient)

    def notes(self, variation: Variation) -> Iterator[str]:
        """Yield warnings about redundant dimensions, exact right angles and curvature."""
        statics = self._statics
        lower, upper = variation.box(statics.dimensions)
        is_felt = statics.is_misfit & (self.sensitivities != 0)
        if redundant := [statics.dimensions[index].name for index in np.flatnonzero(is_felt)]:
            yield (
                f"Its load passes through the redundant dimensions {listed(redundant)}. It is "
                "shared as if all were equally stiff, which is optimistic. Make those that are "
                "not machined references."
            )
        rates = zip(statics.dimensions, self.sensitivities, upper - lower, strict=True)
        if square := [
            d.name
            for d, rate, width in rates
            if d.kind == DimensionKind.ORIENTATION and rate and not width
        ]:
            yield (
                f"It depends on angles of 0° or 90°, which have no general tolerance: "
                f"{listed(square)}. Give them one."
            )
        yield from curvature_note(
            self._second_order_change, self.sensitivities, lower, upper, self._measure.unit
        )

    def _second_order_change(self, deviations: Array) -> float:
        """Return the requirement's change under these deviations, correct to second order."""
        motion, residuals = self._statics.residuals(deviations)
        change = float(self._statics.gradient(self._load, motion)[0][0] - self._value)
        if self._measure.unit == DEG:
            change = math.remainder(change, math.pi)
        return (change - float(self.reactions @ residuals)) / self._unit_size

    def _check_freedom(self, gradient: Array) -> None:
        """Raise an error if the requirement depends on a dead centre or on a free motion."""
        statics, name = self._statics, self._requirement.name
        typical = max(length(gradient), length(self.reactions))
        free = gradient @ statics.free_motions
        if length(free) <= 10 * NEGLIGIBLE * length(gradient):
            # At the end of its stroke, a free link changes the requirement only to second order.
            drift = statics.drift(self._load, self.reactions)
            free = drift * (length(drift) > FIRST_ORDER * typical)
        motion = statics.free_motions @ free
        is_stuck = statics.dead_centre > FIRST_ORDER
        is_loaded = np.abs(self.reactions[is_stuck]).max(initial=0) > NEGLIGIBLE * typical
        if is_loaded or statics.touches(is_stuck, motion):
            raise ModelError(
                f"'{name}' cannot be analysed. These stand at a dead centre, where a small error "
                f"can send the geometry either way or jam it: "
                f"{listed(statics.sources(statics.dead_centre))}. Move it off this pose."
            )
        if free.any():
            raise ModelError(free_motion_fault(name, statics.moved(motion)))


def free_motion_fault(name: str, curves: list[Curve]) -> str:
    """Return the error message for a requirement that changes when these curves move freely."""
    moved = listed(map(titled_curve, curves), _MOST_NAMED)
    return (
        f"'{name}' changes with a free motion of {moved}. Add the dimension or constraint that "
        "stops it, or hold a reference dimension."
    )


def titled_curve(curve: Curve) -> str:
    """Return the name of a curve, with its element number in Sketcher if it has one."""
    return f"{curve} (element {curve.index + 1})" if curve.index >= 0 else str(curve)
