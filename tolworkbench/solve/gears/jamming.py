"""Whether a train still turns with every error at its worst and every fit at its tightest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from ...model.geometry import Array
from ...model.words import listed
from .driving import Drive
from .stack import GearStack, LoadCase, TolerancedTrain, TrainSamples
from .statics import RADIAL_FORCE, SIDES

_NIL = 1e-7


class Jamming:
    """Each check is a stack that may not be negative, with the words for when it can be."""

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
        for stress in _apart(statics.stresses):
            loads = {p: np.hypot(*statics.rows(p, RADIAL_FORCE) @ stress) for p in statics.supports}
            most = max(loads.values())
            names = dict.fromkeys(p.bearing.name for p, load in loads.items() if load > 1e-6 * most)
            if names:
                stack = GearStack(toleranced, [LoadCase(stress / most, statics.stresses[:0])])
                self._bearings[listed(names)] = stack

    def notes(self) -> Iterator[str]:
        jammed = [(m, s, low) for m, s in self._meshes if (low := s.lowest()) < -_NIL]
        for mesh, stack, low in jammed:
            mean = float(stack.values(stack.toleranced.usual("mean"), -1.0)[0][0])
            yield (
                f"{mesh} JAM in the tightest case, where their backlash is {low:.3g} mm at the "
                f"pitch circle; at 3σ it is {mean - 3 * stack.sigma():.3g} mm. Thin the teeth by "
                "that much more, or tighten the runouts and positions."
            )
        for drive, stack in () if jammed else self._drives:
            if stack.lowest() < -_NIL / drive.ratios.scales.max():
                yield (
                    f"The train JAMS in the tightest case: {drive.shaft.name} has no lost motion "
                    "left, although each mesh alone has. Thin the teeth, or tighten the positions."
                )
        for names, stack in self._bearings.items():
            if (low := stack.lowest()) < -_NIL:
                yield (
                    f"The bearings {names} BIND in the tightest case: they are {-low:.3g} mm more "
                    "out of line than their clearances allow. Loosen one, or bore them in line."
                )

    def of(self, state: TrainSamples) -> Array:
        """Which built trains jam somewhere in their turn."""
        stacks = [stack for _, stack in (*self._meshes, *self._drives)]
        found = (stack.values(state, -1.0) for stack in stacks)
        jams = [(values < -1e-9) | (is_strained > 0) for values, is_strained in found]
        return np.any([np.zeros(state.rooms.shape[1], dtype=bool), *jams], axis=0)


def _apart(stresses: Array) -> Array:
    """Self-stresses that each load few bearings, by elimination."""
    found = stresses.copy()
    for index, row in enumerate(found):
        row /= row[column := np.argmax(np.abs(row) > 1e-3 * np.abs(row).max())]
        others = np.arange(len(found)) != index
        found[others] -= np.outer(found[others, column], row)
    return found
