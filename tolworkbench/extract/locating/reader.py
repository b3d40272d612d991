"""Reads an assembly into one model for each loop, with dimensions that follow that loop."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...model.callout import Callouts
from ...model.dimension import MM, Bound, Dimension, DimensionKind
from ...model.geometry import Array, unit
from ...model.mechanism import Body, PairKind
from ...model.requirement import Model
from ...solve.dimensioning.datums import Taken
from ...solve.dimensioning.parts import Dimensioning, Loop, dimension_parts
from ...solve.dimensioning.schemes import Borrowed
from ...standards.fit_text import fit_joint
from ..assembly.reader import JointedAssembly
from ..setup import Setup
from ..tolerances.reader import Specifications
from .features import sides_of
from .fits import LoopFits
from .locator import Holding, Locator
from .mating import Mating


class Loops(NamedTuple):
    """The models of a study's loops.

    `callouts` has all that is specified. `of_joints` and `bounds_of_joints` have the dimensions and
    zones that the study names, as they are where the joints locate the parts. Such a name always
    stands for that dimension, whichever loops there are.
    """

    models: Sequence[Model]
    callouts: Callouts
    of_joints: Sequence[Dimension]
    bounds_of_joints: Sequence[Bound]


@dataclass
class _Reading:
    """One loop as far as it has been read."""

    holding: Holding
    fits: LoopFits
    borrowed: Sequence[Borrowed] = ()


def read_loops(setup: Setup, is_one_loop: bool = False) -> Loops:
    """Return a model for each group of requirements that share their mates and their dimensions.

    With `is_one_loop`, all requirements are in one model, whose loop is that of all of them.
    """
    assembly = JointedAssembly(setup)
    mating = Mating(assembly)
    tolerances = assembly.specifications(use.name for use in mating.uses if use.fit)
    reader = _LoopReader(mating, tolerances, is_one_loop)
    return reader.loops()


class _LoopReader:
    """The stages of reading loops, some of which are repeated as names become clear."""

    def __init__(self, mating: Mating, tolerances: Specifications, is_one_loop: bool) -> None:
        self._mating, self._assembly, self._tolerances = mating, mating.assembly, tolerances
        self._is_one_loop = is_one_loop
        names = self._assembly.setup.named_dimensions
        self._wanted = {name.lower() for name in names if not fit_joint(name)}

    def loops(self) -> Loops:
        assembly, tolerances = self._assembly, self._tolerances
        callouts = tolerances.callouts(with_parameters=False)
        readings = self._readings(callouts)
        self._wanted -= {c.dimension.name.lower() for c in callouts.dimensions}
        self._wanted -= {zone.name.lower() for zone in callouts.zones}
        if not self._wanted:
            return self._finished(
                readings, callouts, self._dimensioned(readings, callouts, {}), Dimensioning()
            )
        of_joints = assembly.dimensioning(callouts)
        known = assembly.names(callouts, [*of_joints.named, *assembly.fits.dimensions])
        taken = self._taken(of_joints)
        dimensionings = self._dimensioned(readings, callouts, taken)
        for reading, dimensioning in zip(readings, dimensionings, strict=True):
            known |= {d.name for d in (*dimensioning.named, *reading.fits.reading.dimensions)}
        if tolerances.interpret(known):
            callouts = tolerances.callouts(with_parameters=False)
            of_joints, readings = assembly.dimensioning(callouts), self._readings(callouts)
            callouts = tolerances.callouts()
            dimensionings = self._dimensioned(readings, callouts, taken)
        if self._borrow(readings, dimensionings, of_joints, callouts):
            if any(map(_has_shared_borrowed, readings)):
                readings = self._readings(callouts, may_share=False)
                callouts = tolerances.callouts()
                self._borrow(
                    readings, self._dimensioned(readings, callouts, taken), of_joints, callouts
                )
            dimensionings = self._dimensioned(readings, callouts, taken)
        return self._finished(readings, callouts, dimensionings, of_joints)

    def _readings(self, callouts: Callouts, may_share: bool = True) -> list[_Reading]:
        """Return the loops, with the requirements together that would get the same dimensions."""
        locator, requirements = Locator(self._mating, callouts), self._assembly.requirements
        groups: dict[object, Holding] = {}
        for each in [requirements] if self._is_one_loop else [[r] for r in requirements]:
            holding = locator.locate(each)
            key = (*holding.pairs, None, *holding.loop, *holding.minor)
            group = groups.setdefault(
                key if may_share and _can_share(holding, locator) else each[0], holding
            )
            if group is not holding:
                group.requirements += holding.requirements
                group.notes |= holding.notes
        return [_Reading(holding, LoopFits(locator, holding)) for holding in groups.values()]

    def _taken(self, of_joints: Dimensioning) -> dict[str, Taken]:
        """Return the meaning of each default dimension between joints that the study names."""
        taken = {}
        for name, lend in of_joints.defaults.items():
            if name.lower() in self._wanted and (callout := lend().callout).wrenches:
                wrench, dimension = next(iter(callout.wrenches.values())), callout.dimension
                if dimension.unit == MM:
                    taken[name] = Taken(dimension.nominal, unit(wrench[:3]))
                else:
                    taken[name] = Taken(None, unit(wrench[3:]))
        return taken

    def _dimensioned(
        self, readings: Sequence[_Reading], callouts: Callouts, taken: Mapping[str, Taken]
    ) -> list[Dimensioning]:
        """Return the dimensions of each loop. Only the first has the parts that are on none."""
        taken, dimensionings = dict(taken), []
        for index, reading in enumerate(readings):
            holding, fits = reading.holding, reading.fits
            own = callouts if not index else _of_bodies(callouts, set(holding.bodies))
            features = [feature for pair in holding.loop for feature in pair.features]
            loop = Loop(
                features,
                holding.minor,
                fits.opposite_walls,
                _sides(holding),
                reading.borrowed,
                taken,
            )
            dimensioning = dimension_parts(
                holding.pairs, holding.requirements, fits.with_widths(own), fits.features, loop
            )
            lengths = (d for d in dimensioning.dimensions if d.kind is DimensionKind.LENGTH)
            taken = {d.name: Taken(d.nominal) for d in lengths} | taken
            dimensionings.append(dimensioning)
        return dimensionings

    def _borrow(
        self,
        readings: Sequence[_Reading],
        dimensionings: Sequence[Dimensioning],
        of_joints: Dimensioning,
        callouts: Callouts,
    ) -> bool:
        """Give each loop the named defaults that it lacks, and return whether any loop lacks one.

        A tolerance holds on every loop. Anything else that is given by name does not change how a
        part is dimensioned, unless no loop has that name.
        """
        toleranced = {name for name, spec in callouts.named.items() if spec.origin != "general"}
        assumed = set(callouts.named) - toleranced
        on_loops = {
            name: lend for each in dimensionings[::-1] for name, lend in each.defaults.items()
        }
        lenders = {
            name: lend
            for name, lend in (on_loops | of_joints.defaults).items()
            if name in toleranced
            or (name.lower() in self._wanted and name not in on_loops and name not in assumed)
        }
        for reading, dimensioning in zip(readings, dimensionings, strict=True):
            lacking = (name for name in lenders if name not in dimensioning.defaults)
            reading.borrowed = [lenders[name]() for name in lacking]
        return any(reading.borrowed for reading in readings)

    def _finished(
        self,
        readings: Sequence[_Reading],
        callouts: Callouts,
        dimensionings: Sequence[Dimensioning],
        of_joints: Dimensioning,
    ) -> Loops:
        models = [self._model(r, callouts, d) for r, d in zip(readings, dimensionings, strict=True)]
        borrowed = {b.callout.dimension.name: b.callout for r in readings for b in r.borrowed}
        of_fits = self._assembly.fits.dimensions if self._wanted else []
        return Loops(
            models,
            replace(callouts, dimensions=(*callouts.dimensions, *borrowed.values())),
            [d for d in (*of_joints.dimensions, *of_fits) if d.name.lower() in self._wanted],
            [
                replace(bound, spacing={})
                for bound in of_joints.bounds
                if bound.dimension.name.lower() in self._wanted
            ],
        )

    def _model(self, reading: _Reading, callouts: Callouts, dimensioning: Dimensioning) -> Model:
        holding, fits, solution = reading.holding, reading.fits, self._mating.joint_solution
        model = self._assembly.model(self._tolerances, callouts, dimensioning, fits.reading)
        return replace(
            model,
            bodies=tuple(holding.bodies),
            pairs=tuple(holding.pairs),
            requirements=tuple(holding.requirements),
            fits=fits.finished(model.fits, dimensioning.dimensions),
            notes=(*model.notes, *self._mating.notes),
            requirement_notes=holding.notes,
            follows_loop=True,
            riders=holding.riders,
            joint_counts=(solution.mobility, solution.redundancy),
        )


def _measured_bodies(holding: Holding) -> set[Body]:
    return {f.body for r in holding.requirements if r.pair is None for f in r.features}


def _can_share(holding: Holding, locator: Locator) -> bool:
    """Return whether nothing but the loop is dimensioned on the measured parts.

    Anything else is dimensioned after the measured features, and so differs by requirement.
    """
    off_loop = {body for pair in holding.pairs if pair not in holding.loop for body in pair.bodies}
    return not any(b in off_loop or locator.called.has_any(b) for b in _measured_bodies(holding))


def _has_shared_borrowed(reading: _Reading) -> bool:
    """Return whether a loop of several requirements borrows a dimension of a measured part."""
    measured = _measured_bodies(reading.holding) if reading.holding.requirements[1:] else ()
    return any(borrowed.callout.body in measured for borrowed in reading.borrowed)


def _of_bodies(callouts: Callouts, bodies: Collection[Body]) -> Callouts:
    dimensions = tuple(callout for callout in callouts.dimensions if callout.body in bodies)
    zones = tuple(zone for zone in callouts.zones if zone.feature.body in bodies)
    return replace(callouts, dimensions=dimensions, zones=zones)


def _sides(holding: Holding) -> dict[Body, list[Array]]:
    """Return the directions of the faces of each part that pins or screws clamp to another."""
    faces = {
        side[0].body: side[0]
        for pair in holding.loop
        if pair.kind in (PairKind.PIN, PairKind.BOLT)
        if not holding.offers[pair.name].use.is_moving
        for side in holding.offers[pair.name].found.faces
    }
    return {body: sides_of(face) for body, face in faces.items()}
