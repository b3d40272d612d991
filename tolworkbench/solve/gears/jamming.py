"""Checks whether a train turns with every error at its worst and every fit at its tightest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from ...model.geometry import Array
from ...model.words import listed
from .driving import Drive
from .stack import GearStack, LoadCase, TolerancedTrain, TrainSamples
from .statics import RADIAL_FORCE, SIDES

_ZERO = 1e-7


class Jamming:
    """The checks for meshes that jam, load paths that jam, and bearings that bind.

    Each check is a stack whose value must not be negative.
    """

    def __init__(self, toleranced: TolerancedTrain, drives: Iterable[Drive]) -> None:
        statics = toleranced.effects.statics
        self._meshes = [
            (
                mesh,
                GearStack(
                    toleranced, [LoadCase(statics.wedge(mesh), statics.stresses)], is_clamped=True
                ),
            )
            for mesh in statics.meshes
        ]
        self._drives = [
            (drive, GearStack(toleranced, [drive.case(side) for side in SIDES], is_clamped=True))
            for drive in {(d.shaft, *d.held): d for d in drives}.values()
        ]
        self._bearings: dict[str, GearStack] = {}
        for stress in _localised_stresses(statics.stresses):
            loads = {s: np.hypot(*statics.rows(s, RADIAL_FORCE) @ stress) for s in statics.supports}
            largest = max(loads.values())
            names = dict.fromkeys(
                s.bearing.name for s, load in loads.items() if load > 1e-6 * largest
            )
            if names:
                stack = GearStack(toleranced, [LoadCase(stress / largest, statics.stresses[:0])])
                self._bearings[listed(names)] = stack

    def notes(self) -> Iterator[str]:
        """Yield a note for each check that fails in the tightest case."""
        jammed = [(m, s, low) for m, s in self._meshes if (low := s.lowest()) < -_ZERO]
        for mesh, stack, low in jammed:
            mean = float(stack.values(stack.toleranced.typical_train("mean"), -1.0)[0][0])
            yield (
                f"{mesh} JAM in the tightest case, where their backlash is {low:.3g} mm at the "
                f"pitch circle; at 3σ it is {mean - 3 * stack.sigma():.3g} mm. Thin the teeth by "
                "that much more, or tighten the centre distance, runouts and positions."
            )
        if not jammed:
            for drive, stack in self._drives:
                if stack.lowest() < -_ZERO / drive.ratios.scales.max():
                    yield (
                        f"The train JAMS in the tightest case: {drive.shaft.name} has no lost "
                        "motion left, although each mesh alone has. Thin the teeth, or tighten "
                        "the centre distances and positions."
                    )
        for names, stack in self._bearings.items():
            if (low := stack.lowest()) < -_ZERO:
                yield (
                    f"The bearings {names} BIND in the tightest case: they are {-low:.3g} mm more "
                    "out of line than their clearances allow. Loosen one, or bore them in line."
                )

    def is_jammed(self, trains: TrainSamples) -> Array:
        """Return which of the built trains jam somewhere in their revolution."""
        stacks = [stack for _, stack in (*self._meshes, *self._drives)]
        results = (stack.values(trains, -1.0) for stack in stacks)
        jams = [(values < -1e-9) | (is_strained > 0) for values, is_strained in results]
        return np.any([np.zeros(trains.radial_clearances.shape[1], dtype=bool), *jams], axis=0)


def _localised_stresses(stresses: Array) -> Array:
    """Return combinations of the self-stresses that each load few bearings, by elimination."""
    reduced = stresses.copy()
    for index, row in enumerate(reduced):
        row /= row[column := np.argmax(np.abs(row) > 1e-3 * np.abs(row).max())]
        others = np.arange(len(reduced)) != index
        reduced[others] -= np.outer(reduced[others, column], row)
    return reduced
