"""Makes the linear model and the sampler of each kind of gear requirement."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...model.dimension import DEG, MM, UNIT_SIZE, Dimension
from ...model.geometry import ZERO, Array, cross
from ...model.location import Location
from ...model.result import Force, Section
from ...model.train import (
    ANGLE,
    BACKLASH,
    RADIAL,
    REVERSE,
    SLIDES,
    TRANSMISSION,
    Bearing,
    Gear,
    GearRequirement,
    Journal,
    Named,
    Shaft,
)
from ...model.words import listed
from ..play.fit_group import FitGroup
from ..play.requirement import FitLoadCases
from ..stackup.linear_model import LinearModel, NonlinearFigures, force_at
from .alignment import Gauging
from .driving import Drive
from .samples import RequirementSampler, sample_backlash, sample_position, sample_transmission
from .stack import GearStack, LoadCase, TolerancedTrain
from .statics import SIDES, Support, TrainStatics
from .transmission import Revolution

# A transmission error has no closed form, so its stack-up comes from this many random trains. They
# are the same trains in every run.
_TRANSMISSION_SAMPLES = 16384


class SolvedRequirement(NamedTuple):
    """The linear model of a gear requirement, and its sampler.

    `sample` returns the value in each built train, and whether that train is strained.
    """

    linear_model: LinearModel
    sample: RequirementSampler


def solve_requirement(
    toleranced: TolerancedTrain,
    requirement: GearRequirement,
    named: Sequence[Named],
    load: Drive | Gauging,
) -> SolvedRequirement:
    if isinstance(load, Gauging):
        return _solve_position(toleranced, requirement, load)
    turning = _TurningRequirement(toleranced, requirement, named[0], load)
    return turning.transmission() if requirement.kind == TRANSMISSION else turning.backlash()


def _solve_position(
    toleranced: TolerancedTrain, requirement: GearRequirement, gauging: Gauging
) -> SolvedRequirement:
    """Solve a centre distance, an offset or an angle."""
    effects, statics = toleranced.effects, toleranced.effects.statics
    unit = requirement.unit or (DEG if requirement.kind == ANGLE else MM)
    unit_size = UNIT_SIZE[unit]
    stack = GearStack(toleranced, [LoadCase(gauging.forces, statics.stresses[:0])])
    gaps = [gap for gap in effects.gaps if gap.fit]
    fits = [gap.fit for gap in gaps if gap.fit]

    def wrenches(forces: Array) -> Array:
        """Return the wrench on each hole, about the middle of its fit."""
        on_holes = np.zeros((len(gaps), 6))
        for wrench, gap, fit in zip(on_holes, gaps, fits, strict=True):
            ends = gap.terms @ forces * (1 if gap.is_seat else -1)
            wrench[:2] = ends.sum(axis=0)
            if len(ends) == 2:
                wrench[3:5] = cross(np.eye(3)[2], np.append(ends[1] - ends[0], 0.0))[:2]
                wrench[3:5] *= fit.engagement.length / 2
        return np.where(np.abs(on_holes) > 1e-11, on_holes, 0.0)

    stresses = np.array([wrenches(s) for s in statics.stresses]).reshape(-1, len(fits), 6)
    notes = []
    if gauging.is_zero:
        notes.append(
            "It is nominally nil, so it is taken in one plane, where it may have either sign. In "
            "any direction at once, its scatter stays within 3σ for 98.9 %, and within 3.44σ for "
            "99.73 %."
        )
    strained = effects.strained_by(statics.stresses)
    if strained:
        notes.append(
            "A shaft has more bearings than it needs. They share the load by least norm, which is "
            "optimistic if the stiffest ones decide."
        )
    rates = list(stack.rates())[: len(effects.errors)]
    linear_model = _linear_model(
        requirement, gauging.description, unit, gauging.points, rates, strained, notes
    )
    linear_model = linear_model._replace(
        nominal=gauging.nominal / unit_size,
        load_cases=[FitLoadCases(FitGroup(fits, lambda: stresses), wrenches(gauging.forces)[None])],
        forces=lambda: _free_body(statics, gauging.forces, gauging.loads, gauging.points),
        sections=list(stack.sections(unit_size)),
        directions=stack.directions(),
    )

    sample = partial(sample_position, stack, linear_model.nominal, unit_size)
    return SolvedRequirement(linear_model, sample)


class _TurningRequirement:
    """A requirement on how far a shaft turns, or a rack slides."""

    def __init__(
        self, toleranced: TolerancedTrain, requirement: GearRequirement, named: Named, drive: Drive
    ) -> None:
        self._toleranced, self._requirement, self._drive = toleranced, requirement, drive
        train, shaft = toleranced.effects.statics.train, drive.shaft
        gears = [gear for gear in train.gears if gear.shaft == shaft.name]
        self._unit = requirement.unit or (MM if shaft.motion == SLIDES else DEG)
        self._unit_size, self._load = UNIT_SIZE[self._unit], 1.0
        self._sense = -1.0 if REVERSE in requirement.options else 1.0
        self._where = shaft.name
        if shaft.motion == SLIDES and self._unit != MM:
            raise InputError(
                f"{shaft.name} slides, so '{requirement.name}' is in mm. Leave :{self._unit} out."
            )
        if shaft.motion != SLIDES and self._unit == MM:
            gears = [named] if isinstance(named, Gear) else gears
            if len(gears) != 1:
                raise InputError(
                    f"'{requirement.name}' is in mm at a pitch circle, and {shaft.name} has "
                    f"{len(gears)} gears. Name one gear."
                )
            self._load, self._where = gears[0].radius, f"the pitch circle of {gears[0].name}"
        sections: list[Gear | Bearing] = [*gears, *train.bearings_of(shaft.name)]
        self._point = train.point(named if isinstance(named, Gear | Journal) else sections[0])

    def backlash(self) -> SolvedRequirement:
        """Solve the lost motion on reversal, or the backlash of one flank."""
        is_lost_motion = self._requirement.kind == BACKLASH
        is_radial = RADIAL in self._requirement.options
        stack = self._stack(SIDES if is_lost_motion else [self._sense], is_radial)
        toleranced, unit_size = self._toleranced, self._unit_size
        nominal, mean = (
            float(stack.values(toleranced.typical_train(level))[0][0]) / unit_size
            for level in ("nominal", "mean")
        )
        nonlinear = NonlinearFigures(
            mean, (stack.lowest() / unit_size, stack.highest() / unit_size)
        )
        notes = list(self._backlash_notes(stack))
        if seat_work := stack.clamped_work() / unit_size:
            notes.append(
                "A loose gear is clamped off centre, and the mean takes it at the point of its "
                "turn where that loosens the mesh. Half a turn on, the mean is up to "
                f"{2 * seat_work:.3g} {self._unit} less; the worst case has both."
            )
        if is_radial:
            notes.append(
                "By the radial convention, only the force that parts a mesh counts at a gear. This "
                "is half the width of the gap, and less than the flank's own movement."
            )
        words = "lost motion" if is_lost_motion else f"one-flank backlash, {self._direction()},"
        linear_model = self._linear_model(words, stack, stack.rates(), nonlinear, notes)

        sample = partial(sample_backlash, stack, unit_size)
        return SolvedRequirement(
            linear_model._replace(nominal=nominal, directions=stack.directions()), sample
        )

    def transmission(self) -> SolvedRequirement:
        """Solve the peak-to-peak transmission error over one revolution."""
        toleranced, unit_size, effects = self._toleranced, self._unit_size, self._toleranced.effects
        revolution = Revolution(toleranced, self._drive, self._sense, self._load)
        error_spans, clearance_spans = revolution.spans()
        rates = [(e.dimension, float(s)) for e, s in zip(effects.errors, error_spans, strict=True)]
        for gap, span in zip(effects.gaps, clearance_spans * toleranced.is_free, strict=True):
            rates += [(dimension, rate * float(span) / 2) for dimension, rate in gap.rates.items()]

        sample = partial(sample_transmission, revolution, unit_size)
        rng = np.random.default_rng(0)
        values = sample(toleranced.draw(rng, _TRANSMISSION_SAMPLES), rng)[0]
        highest = (
            error_spans @ [t.upper for t in toleranced.tolerances]
            + clearance_spans @ toleranced.radial_clearances["most"]
        )
        nonlinear = NonlinearFigures(
            float(values.mean()), (0.0, float(highest) / unit_size), float(values.std())
        )
        stack = self._stack([self._sense], is_radial=False)
        notes = [
            f"It is peak to peak, on one flank, as {self._drive.held[0]} drives. It has runouts "
            "and loose seats at random phases, and no tooth errors or deflection.",
            f"Its mean and σ are those of {_TRANSMISSION_SAMPLES:,} random trains, good to about "
            "1 %. It is skewed: 99.865 % of them stay below "
            f"{np.quantile(values, 0.99865):.3g} {self._unit}.",
        ]
        if stack.is_redundant:
            notes.append(
                "Redundant meshes or bearings are taken to share the load equally, so that some "
                "runouts cancel. That is optimistic at a light load, where one path touches alone."
            )
        words = "transmission error over a revolution,"
        linear_model = self._linear_model(
            words, stack, rates, nonlinear, [*notes, *self._input_notes()]
        )
        return SolvedRequirement(linear_model, sample)

    def _stack(self, senses: Iterable[float], is_radial: bool) -> GearStack:
        """Return the stack that has one load case for each of these senses of the load."""
        cases = [self._drive.case(sense, is_radial) for sense in senses]
        scaled = [case._replace(forces=self._load * case.forces) for case in cases]
        return GearStack(self._toleranced, scaled, is_clamped=len(cases) > 1)

    def _direction(self) -> str:
        """Return the direction of the load in words, such as "about (0, 0, 1)"."""
        axis = ", ".join(
            f"{part + 0.0:.3g}" for part in (self._sense * self._drive.shaft.axis).round(6)
        )
        return f"{'along' if self._drive.shaft.motion == SLIDES else 'about'} ({axis})"

    def _input_notes(self) -> Iterator[str]:
        """Yield a note if the solver, and not the user, chose an input shaft."""
        if self._drive.chosen:
            yield (
                f"{listed(self._drive.chosen)} was taken as the input. If another shaft drives, "
                "hold that."
            )

    def _backlash_notes(self, stack: GearStack) -> Iterator[str]:
        yield from self._input_notes()
        if self._drive.unkeyed:
            yield (
                f"{listed(self._drive.unkeyed)} has several end journals, so the play of no key "
                "there is counted. Name the journal in place of the shaft."
            )
        if stack.is_redundant:
            yield (
                "Redundant meshes or bearings share the load. The mean, σ and shares take them to "
                "touch together, but the tightest touches first, so real trains are tighter than "
                "RSS says. The worst case and Monte Carlo allow for that."
            )

    def _linear_model(
        self,
        words: str,
        stack: GearStack,
        rates: Iterable[tuple[Dimension, float]],
        nonlinear: NonlinearFigures,
        notes: Sequence[str],
    ) -> LinearModel:
        statics, drive = self._toleranced.effects.statics, self._drive
        description = f"{words} at {self._where}, with {listed(drive.held)} held"
        wrench = self._sense * self._load * statics.driving(drive.shaft)
        loads = [(drive.shaft.name, wrench), (statics.train.carrier(drive.shaft.name), -wrench)]
        points = [self._point] * 2
        strained = self._toleranced.effects.strained_by(stack.cases[0].stresses)
        linear_model = _linear_model(
            self._requirement, description, self._unit, points[:1], rates, strained, notes
        )
        sections: list[Section] = list(stack.sections(self._unit_size))
        return linear_model._replace(
            forces=lambda: _free_body(statics, stack.forces[0], loads, points),
            sections=sections,
            nonlinear=nonlinear,
        )


def _linear_model(
    requirement: GearRequirement,
    description: str,
    unit: str,
    points: Sequence[Array],
    rates: Iterable[tuple[Dimension, float]],
    strained: set[Dimension],
    notes: Sequence[str],
) -> LinearModel:
    """Return a linear model with these sensitivities, in `unit`, and with a nominal of zero."""
    dimensions, values = zip(*rates, strict=True)
    sensitivities = np.where(np.abs(values) > 1e-11, values, 0.0) / UNIT_SIZE[unit]
    is_between_points = requirement.kind != "offset" and len(points) == 2
    return LinearModel(
        requirement.key,
        requirement.name,
        requirement.limits,
        description,
        unit,
        np.mean(points, axis=0) if is_between_points else points[-1],
        0.0,
        dimensions,
        sensitivities,
        sensitivities != 0,
        np.array([dimension in strained for dimension in dimensions]),
        notes=lambda _variation: notes,
        location=Location(
            points=tuple(tuple(p.tolist()) for p in (points if is_between_points else points[-1:]))
        ),
    )


def _free_body(
    statics: TrainStatics,
    forces: Array,
    loads: Sequence[tuple[str, Array]],
    points: Sequence[Array],
) -> Iterator[Force]:
    """Yield the forces that act on each moving shaft."""
    train, moving = statics.train, {shaft.name for shaft in statics.moving}

    def acting(
        name: str, kind: str, on: str, at: Array, force: Array, couple: Array
    ) -> Iterator[Force]:
        return force_at(name, kind, on, at, force, couple) if on in moving else iter(())

    for (shaft, wrench), at in zip(loads, [*points, *points], strict=False):
        yield from acting("load", "load", shaft, at, wrench[:3], wrench[3:] - cross(at, wrench[:3]))
    held: list[tuple[Support | Shaft, str, str, str, str]] = []
    held += [
        (p, p.bearing.name, "joint", p.bearing.shaft, p.bearing.host) for p in statics.supports
    ]
    held += [(s, s.name, "driver", s.name, train.carrier(s.name)) for s in statics.moving]
    for slot, name, kind, shaft, host in held:
        frame = statics.frame(slot)
        reaction = (statics.rows(slot, slice(6)) @ forces).reshape(2, 3) @ [
            frame.x,
            frame.y,
            frame.z,
        ]
        yield from acting(name, kind, shaft, frame.origin, *-reaction)
        yield from acting(name, kind, host, frame.origin, *reaction)
    for flank in statics.flanks:
        mesh = flank.mesh
        force = float(statics.rows(flank)[0] @ forces) * (flank.side * mesh.drive + mesh.spread)
        for shaft, sign in zip(mesh.shafts, (-1, 1), strict=True):
            yield from acting(str(mesh), "contact", shaft, mesh.point, sign * force, ZERO)
