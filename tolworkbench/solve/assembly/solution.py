"""Solves a model for every sensitivity, or says why a requirement has no trustworthy result."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property, partial

from ...errors import ModelError
from ...model.dimension import Dimension
from ...model.fit import Fit
from ...model.geometry import Array
from ...model.location import location_of
from ...model.mechanism import Body, PairKind
from ...model.requirement import Model, Requirement
from ...model.words import listed
from ..joints.measures import Measure, measure
from ..play.assemblability import Misfit
from ..play.fit_group import FitGroup, PlayExtreme
from ..stackup.linear_model import LinearModel
from ..tolerances.variation import Variation
from . import free_body
from .fit_loads import FitLoads, grouped, load_cases, pressing_reactions
from .notes import requirement_notes
from .response import Response
from .structure import DimensionIndex, Structure
from .topology import Block, Topology


class AssemblySolution:
    """An assembly, block by block, and its response to each requirement."""

    def __init__(
        self, model: Model, measures: Sequence[Measure] = (), solved: Sequence[Structure] = ()
    ) -> None:
        """Solve each block, and then each requirement.

        `measures` has the measures of the requirements, if they are not to be made from the model.
        `solved` has the structures that are already known.
        """
        if not any(body.grounded for body in model.bodies):
            raise ModelError(
                f"Nothing is grounded in {model.name}, so no part has a fixed place. Ground a part "
                "in the Assembly workbench, or in the study."
            )
        self.model = model
        self.topology = Topology(model)
        self._index = DimensionIndex(model.dimensions)
        self.structures: dict[Block, Structure] = {}
        self.block_errors: dict[Block, str] = {}
        known = {structure.block.pairs: structure for structure in solved}
        for block in self.topology.blocks:
            try:
                self.structures[block] = known.get(block.pairs) or Structure(
                    block, model.holds, self.topology.depth, self._index
                )
            except ModelError as error:
                self.block_errors[block] = str(error)
        self.responses = list(
            itertools.starmap(self._respond, itertools.zip_longest(model.requirements, measures))
        )

    @property
    def mobility(self) -> int:
        if self.model.joint_counts:
            return self.model.joint_counts[0]
        return sum(structure.kinematics.mobility for structure in self.structures.values())

    @property
    def redundancy(self) -> int:
        if self.model.joint_counts:
            return self.model.joint_counts[1]
        return sum(structure.kinematics.redundancy for structure in self.structures.values())

    @property
    def held(self) -> list[str]:
        """The names of the held joints.

        The freedoms of a contact count only if the user named it, or if a requirement depends on
        them.
        """
        contributors = (
            d
            for r in self.responses
            for d, s in zip(r.dimensions, r.sensitivities, strict=True)
            if s
        )
        named = (
            driver
            for structure in self.structures.values()
            for row, driver in structure.drivers.items()
            if row not in structure.driver_choice.loose
        )
        drivers = {d for structure in self.structures.values() for d in structure.drivers.values()}
        return sorted({d.owner for d in (*named, *drivers.intersection(contributors))})

    @property
    def dimensions(self) -> list[Dimension]:
        """The parts' dimensions, and the joints' values and held freedoms."""
        of_joints = (d for structure in self.structures.values() for d in structure.dimensions)
        return list(dict.fromkeys([*self.model.dimensions, *of_joints]))

    def drivers(self, pair: str, coordinate: str) -> list[Dimension]:
        """Return the drivers of a held pair: that of `coordinate` if it has one, and else all."""
        for block in self.topology.blocks:
            if any(joint.name == pair for joint in block.joints):
                if block in self.block_errors:
                    raise ModelError(self.block_errors[block])
                structure = self.structures[block]
                rows = structure.kinematics.rows
                held = [
                    (rows[i].freedom, d) for i, d in structure.drivers.items() if d.owner == pair
                ]
                return [d for freedom, d in held if freedom == coordinate] or [d for _, d in held]
        raise ModelError(
            f"{pair} is not connected to the ground. Joint its parts to a grounded one."
        )

    @property
    def fits(self) -> list[Fit]:
        return [fit for group in self.fit_loads for fit in group.fit_group.fits]

    def fit_groups(self) -> list[FitGroup]:
        """Return the groups of fits that lie on the load path of any requirement."""
        paths = {structure for response in self.responses for structure in response.path}
        return [loads.fit_group for loads in self.fit_loads if paths.intersection(loads.structures)]

    def misfits(self, variation: Variation) -> Iterator[Misfit]:
        return (
            group.misfit(variation)
            for group in self.fit_loads
            if any(structure.kinematics.redundancy for structure in group.structures)
        )

    def respond(self) -> Iterator[LinearModel]:
        model, structures = self.model, list(self.structures.values())
        pressing = (
            pressing_reactions(structures, model.bodies, model.loads) if model.loads else None
        )
        for response in self.responses:
            requirement, measured = response.requirement, response.measure
            linear_model = LinearModel(
                requirement.key,
                requirement.name,
                requirement.limits,
                measured.description,
                measured.unit,
                measured.measured_point,
                response.nominal,
                response.dimensions,
                response.sensitivities,
                response.is_acting,
                response.is_misfit,
                *load_cases(response, self.fit_loads, pressing),
                location=location_of(
                    requirement.features, *(measured.ends or [measured.measured_point])
                ),
            )
            explained = partial(self._explained, linear_model, response)
            yield explained({})._replace(at_extremes=explained)

    def _explained(
        self,
        linear_model: LinearModel,
        response: Response,
        extremes: Mapping[FitGroup, PlayExtreme],
    ) -> LinearModel:
        """Return the model with the forces, notes and supports that belong to these extremes."""
        added: dict[Structure, Array] = {}
        loose_joints: set[str] = set()
        for loads in self.fit_loads if extremes else ():
            for group in {loads.fit_group, loads.floating_group}.intersection(extremes):
                added |= loads.contact_stress(group, extremes[group])
                moved = zip(group.fits, extremes[group].is_loose, strict=True)
                loose_joints |= {j for fit, is_loose in moved if is_loose for j in fit.joints}
        if added:
            response = response.with_self_stress(added)
        notes = self.model.requirement_notes.get(response.requirement.key, ())
        return linear_model._replace(
            forces=partial(free_body.forces, response),
            notes=partial(requirement_notes, response, notes, loose_joints),
            supports=cache(response.supports),
        )

    def assumptions(self) -> Iterator[str]:
        """Yield the notes on what the analysis held, left out or assumed."""
        yield from self._holds_and_omissions()
        yield from self.model.notes
        words = (
            "Parts are rigid. Dimensions that nobody specified run from each part's first jointed "
            "feature."
        )
        if self.model.follows_loop:
            words = (
                "Parts are rigid. Dimensions that nobody specified run directly between the "
                "features that each requirement's loop passes through."
            )
        if any(len(general.text) == 1 for general in self.model.callouts.general.values()):
            words += (
                " Errors that are nominally zero, such as parallelism, have no tolerance unless "
                "they are given one or the class has a letter for them, as mK has."
            )
        yield words

    @cached_property
    def fit_loads(self) -> list[FitLoads]:
        return grouped(list(self.structures.values()), self.model.fits)

    def _holds_and_omissions(self) -> Iterator[str]:
        named = {hold.pair for hold in self.model.holds}
        if chosen := [name for name in self.held if name not in named]:
            yield (
                f"The assembly can move, so these joints were held at their saved positions: "
                f"{listed(chosen)}. Hold the joints that really drive it, if these are not they."
            )
        if idle := sum(len(structure.driver_choice.idle) for structure in self.structures.values()):
            yield f"Idle spins, which change no requirement and were left free: {idle}."
        for structure in self.structures.values():
            for pair in structure.driver_choice.dead_centres:
                yield f"{pair} stands at a dead centre and cannot drive, so another joint was held."
        outside_blocks = [
            joint.problem for joint in self.model.broken if not self._in_a_block(joint.name)
        ]
        for problem in dict.fromkeys([*self.block_errors.values(), *outside_blocks]):
            yield f"Off every load path, and left out of the mobility and redundancy: {problem}"
        if unconnected := [b for b in self.model.bodies if not self.topology.is_connected(b)]:
            yield f"Not connected to the ground, and left out: {listed(unconnected)}."
        if unused := sorted(name for name in named if not self._in_a_block(name)):
            yield f"Not connected to the ground, so not held: {listed(unused)}."
        grounded = [body for body in self.model.bodies if body.grounded]
        if len(grounded) > 1:
            yield f"The grounded parts' datums are taken as exactly placed: {listed(grounded)}."

    def _in_a_block(self, name: str) -> bool:
        return any(joint.name == name for block in self.topology.blocks for joint in block.joints)

    def _respond(self, requirement: Requirement, known_measure: Measure | None) -> Response:
        """Return the response to a requirement, or raise ModelError if it cannot be analysed."""
        measured = [feature.body for feature in requirement.features]
        refusal = f"'{requirement.name}' cannot be analysed."
        for body in measured:
            if not self.topology.is_connected(body):
                raise ModelError(f"{refusal} {self._why_unconnected(body)}")
        blocks = self.topology.load_path(measured)
        if errors := [self.block_errors[block] for block in blocks if block in self.block_errors]:
            raise ModelError(f"{refusal} {' '.join(dict.fromkeys(errors))}")
        path = [self.structures[block] for block in blocks]
        # A joint that has lost an end may have closed any loop. It is surely harmless only if the
        # path is rigid without it and it does not start there.
        is_rigid = not any(
            not row.pair.is_mate and row.pair.kind is not PairKind.FIXED
            for structure in path
            for row in structure.rows
            if row.freedom
        )
        on_path = {body for block in blocks for body in block.bodies}
        for joint in self.model.broken:
            if len(joint.bodies) < 2 and (not is_rigid or on_path.intersection(joint.bodies)):
                raise ModelError(f"{refusal} {joint.problem}")
        return Response(requirement, known_measure or measure(requirement), path, self._index)

    def _why_unconnected(self, body: Body) -> str:
        problems = [joint.problem for joint in self.model.broken if len(joint.bodies) < 2]
        remedy = " ".join(dict.fromkeys(problems))
        remedy = remedy or "Joint it, activate its joints, or add its contacts."
        return f"No chain of active joints connects {body} to the ground. {remedy}"
