"""Finds sensitivities by finite differences through FreeCAD's solver, on copied sketches."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import Sketcher
from FreeCAD import Placement, Rotation, Vector

from ...errors import ModelError
from ...model.dimension import DEG, UNIT_SIZE, Dimension
from ...model.geometry import Array, length
from ...model.sketch import Anchor, Constraint, Curve, Pick, SketchRequirement
from ...model.words import listed
from ...solve.sketches.dimensioning import SketchDimensions
from ...solve.sketches.gauges import value
from ...solve.sketches.measures import SketchMeasure
from ...solve.sketches.response import free_motion_fault
from ...solve.sketches.solution import Differences
from ..tolerances.perturbation import scratch_document
from .layout import Sketches

# The step is in mm or degrees. It is far above the solver's residual, which is about 1e-10.
_STEP = 1e-3
_JOG = 0.02
_SIZES = {"diameter": "Diameter", "radius": "Radius"}


def by_differences(
    sketches: Sketches,
    requirement: SketchRequirement,
    measure: SketchMeasure,
    constraints: Sequence[Constraint],
    dimensions: SketchDimensions,
) -> Differences:
    """Return the nominal value and the sensitivities of a requirement, by finite differences."""
    with scratch_document() as scratch:
        scratch.copyObject(sketches.sketch, True)
        copy = _ScratchSketches(scratch, sketches, requirement, measure)
        controls = copy.untie(constraints, dimensions)
        nominal = copy.read()
        rates = np.array(
            [copy.rate(dimension, *control) for dimension, control in controls.items()]
        )
        mobility = sum(sketch.DoF for sketch in copy.sketches.values())
        picks = (*requirement.picks, *(pick for c in constraints for pick in c.picks))
        curves = dict.fromkeys(pick.curve for pick in picks)
        copy.check_freedom([c for c in curves if c.index >= 0 and c.anchor is Anchor.NONE])
    notes = [
        "It is tied to an ellipse, a B-spline or another curve with no equations here, so its "
        "sensitivities are differences through FreeCAD's solver, on a copy. Holes, pins, contact "
        "forces and the check of linearity are left out, and blocked or external geometry, the "
        "sketches' placements and equal sizes with no dimension are taken as exact."
    ]
    if copy.set_aside:
        notes.append(
            f"FreeCAD finds these redundant, so they are left out: {listed(copy.set_aside)}."
        )
    unit_size = UNIT_SIZE[measure.unit]
    rates = np.where(np.abs(rates) < 1e-6 * unit_size, 0.0, rates) / unit_size
    return Differences(nominal / unit_size, list(controls), rates, notes, mobility)


class _ScratchSketches:
    """A copy of the sketches in a scratch document, whose dimensions can be changed freely.

    `set_aside` has the constraints that were switched off because FreeCAD finds them redundant.
    """

    def __init__(
        self,
        scratch: Any,
        original: Sketches,
        requirement: SketchRequirement,
        measure: SketchMeasure,
    ) -> None:
        self._scratch, self._original = scratch, original
        self._requirement, self._measure = requirement, measure
        self.sketches = {name: scratch.getObject(name) for name in original.planes}
        self.set_aside: list[Constraint] = []
        self._saved = value(measure.terms) + measure.offset

    def untie(
        self, constraints: Sequence[Constraint], dimensions: SketchDimensions
    ) -> dict[Dimension, tuple[Any, int]]:
        """Make the dimensions independent, and return the sketch and constraint index of each."""
        controls = {}
        for constraint in (c for c in constraints if c.index >= 0):
            sketch = self.sketches[constraint.sketch]
            for path, _ in sketch.ExpressionEngine:
                if path.lstrip(".") == constraint.setter[1]:
                    sketch.setExpression(path, None)
            if not constraint.is_driving:
                sketch.setDriving(constraint.index, True)
            if constraint in dimensions.of:
                controls[dimensions.of[constraint]] = sketch, constraint.index
        for dimension, (curve, master) in dimensions.copies.items():
            equals = [c for c in constraints if c.type == "Equal" and curve in c.curves]
            if master and equals:
                for equal in equals:
                    self.sketches[equal.sketch].setActive(equal.index, False)
                kind = _SIZES.get(dimension.aliases[0].rpartition(".")[2], "Distance")
                sketch = self.sketches[curve.sketch]
                size = Sketcher.Constraint(kind, curve.index, abs(dimension.nominal))
                controls[dimension] = sketch, sketch.addConstraint(size)
        dropped = {
            (sketch, index) for sketch in self.sketches.values() for index in self._solve(sketch)
        }
        return {
            dimension: control for dimension, control in controls.items() if control not in dropped
        }

    def read(self) -> float:
        """Return the present value of the requirement, in mm or radians."""
        if len(self.sketches) > 1:
            self._scratch.recompute()
        if constraint := self._requirement.constraint:
            measured = self.sketches[constraint.sketch].Constraints[constraint.index].Value
        else:
            curves = self._curves()

            def moved(pick: Pick) -> Array:
                return curves[pick.curve].spots[pick.spot]

            measured = value(self._measure.terms, moved) + self._measure.offset
        change = measured - self._saved
        return self._saved + (
            math.remainder(change, math.pi) if self._measure.unit == DEG else change
        )

    def rate(self, dimension: Dimension, sketch: Any, index: int) -> float:
        """Return the requirement's change per unit of a dimension, by a central difference."""
        readings = []
        start = sketch.Constraints[index].Value
        unit = UNIT_SIZE[dimension.unit] * (-1 if start * dimension.nominal < 0 else 1)
        for step in (_STEP, -_STEP, 0.0):
            try:
                sketch.setDatum(index, start + step * unit)
            except ValueError:
                raise ModelError(
                    f"'{self._requirement.name}' cannot be analysed: FreeCAD cannot solve the "
                    f"sketch when {dimension.name} changes. Move it off its dead centre."
                ) from None
            readings.append(self.read())
        if abs(readings[0] + readings[1] - 2 * readings[2]) > _STEP / 10:
            raise ModelError(
                f"'{self._requirement.name}' jumps when {dimension.name} changes, as at a dead "
                "centre. Move the sketch off this pose, or constrain it fully."
            )
        return (readings[0] - readings[1]) / (2 * _STEP)

    def check_freedom(self, curves: Sequence[Curve]) -> None:
        """Raise an error if the requirement changes with a free motion of these curves.

        Each curve is moved a little, and the sketch is solved again. Only geometry that can move
        freely fails to come back.
        """
        before = self.read()
        loose = [curve for curve in curves if self.sketches[curve.sketch].DoF]
        for sketch in {self.sketches[curve.sketch] for curve in loose}:
            facades = sketch.GeometryFacadeList
            for count, curve in enumerate(c for c in loose if c.sketch == sketch.Name):
                x, y, turn, growth = (_JOG * np.sin((count + 1) * np.sqrt([2, 3, 5, 7]))).tolist()
                geometry, size = facades[curve.index].Geometry, 1 + np.abs(curve.points[0].at).max()
                geometry.rotate(Placement(Vector(), Rotation(Vector(0, 0, 1), 10 * turn / size)))
                geometry.scale(Vector(), 1 + growth / size)
                geometry.translate(Vector(x, y))
                facades[curve.index].Geometry = geometry
            sketch.GeometryFacadeList = facades
            sketch.solve()
        if abs(self.read() - before) > _JOG / 1e4:
            now = self._curves()
            moved = [
                curve
                for curve in loose
                if any(
                    length(now[curve].spots[s] - at) > _JOG / 100 for s, at in curve.spots.items()
                )
            ]
            raise ModelError(free_motion_fault(self._requirement.name, moved or loose))

    def _curves(self) -> dict[Curve, Curve]:
        """Return a map from each original curve to that curve as the copy now has it."""
        reread = Sketches(self.sketches[self._original.sketch.Name], self._original.offsets)
        return {
            curve: reread.planes[name].curves[index]
            for name, plane in self._original.planes.items()
            for index, curve in plane.curves.items()
        }

    def _solve(self, sketch: Any) -> Iterator[int]:
        """Solve a sketch, and yield the index of each redundant constraint that is switched off.

        FreeCAD sets no value while a constraint is redundant.
        """
        by_index = {c.index: c for c in self._original.constraints if c.sketch == sketch.Name}
        failed = sketch.solve()
        if numbers := sketch.ConflictingConstraints:
            raise ModelError(
                "These conflict: "
                f"{listed(by_index[n - 1] for n in numbers if n - 1 in by_index)}. Delete one of "
                "them, or make a dimension a reference."
            )
        if failed:
            for index in (number - 1 for number in sketch.RedundantConstraints):
                sketch.setActive(index, False)
                self.set_aside += filter(None, [by_index.get(index)])
                yield index
        if sketch.solve():
            raise ModelError(
                f"FreeCAD cannot solve {sketch.Name}. Edit it, and see what it reports."
            )
