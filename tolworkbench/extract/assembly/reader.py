"""Reads an assembly, and the requirements of a study on it, into a model."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ...cad.object_types import is_assembly
from ...cad.paths import MissingFile, Tree, Unresolved, dependencies, is_joint, title
from ...errors import InputError, ModelError
from ...model.callout import Callouts
from ...model.dimension import HOLES, PINS, Dimension
from ...model.fit import Load
from ...model.mechanism import Body, BrokenPair, Hold, Pair
from ...model.requirement import Model, Requirement
from ...solve.assembly.out_of_plane import straighten
from ...solve.dimensioning.parts import Dimensioning, dimension_parts, with_fitted_sizes
from ...solve.joints.types import type_of
from ..geometry.elements import overlap
from ..geometry.parts import Parts, Seat
from ..geometry.solids import Solids, failed_recompute_notes
from ..setup import RequirementSpec, Setup
from ..tolerances.annotated import load_annotated_files
from ..tolerances.entries import fit_texts
from ..tolerances.reader import Specifications
from .contacts import read_contacts
from .conversion import loss
from .fits import FitReading
from .grounds import other_grounds
from .joints import read_joints
from .loads import read_loads

_JOINT_DIMENSION_SUFFIXES = ("", ".angle", ".travel", ".offset")


class _Pairs(NamedTuple):
    """The pairs that were read, those that could not be, and the notes on both."""

    pairs: list[Pair]
    broken: list[BrokenPair]
    notes: list[str]


class JointedAssembly:
    """The parts of an assembly, with its joints, its contacts and its requirements."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.parts, joints = _read_parts(setup)
        self.pairs, self.broken, self._pair_notes = _read_pairs(setup, self.parts, joints)
        self.requirements = _read_requirements(setup, self.parts, [*self.pairs, *self.broken])
        self.solids = Solids(self.parts)
        by_joint = fit_texts(setup.specified_entries)
        self.fit_texts = {
            pair.name: by_joint[pair.name.lower()]
            for pair in self.pairs
            if pair.name.lower() in by_joint
        }

    @property
    def bodies(self) -> tuple[Body, ...]:
        return tuple(body for _, body in sorted(self.parts.bodies.items()))

    @cached_property
    def fits(self) -> FitReading:
        """The fits of the joints, where the joints locate the parts."""
        return FitReading(self.parts, self.solids, self.pairs, self.fit_texts)

    def specifications(self, other_fits: Iterable[str] = ()) -> Specifications:
        """Return all specified tolerances but the fits of joints, and of the named mates."""
        used = {name.lower() for name in (*self.fit_texts, *other_fits)}
        others = [entry for entry in self.setup.specified_entries if entry.joint not in used]
        return Specifications(self.parts, self.solids, others, self.setup.general)

    def dimensioning(self, callouts: Callouts) -> Dimensioning:
        """Return the dimensions that run from each part's first joint."""
        return dimension_parts(self.pairs, self.requirements, callouts, self.fits.features)

    def names(self, callouts: Callouts, dimensions: Iterable[Dimension]) -> set[str]:
        """Return the names that a tolerance may be given by, with those of these dimensions."""
        of_joints = (
            f"{p.name}{suffix}" for p in self.pairs for suffix in _JOINT_DIMENSION_SUFFIXES
        )
        called = (callout.dimension for callout in callouts.dimensions)
        return {*of_joints, HOLES, PINS, *(d.name for d in (*dimensions, *called))}

    def skeleton(self) -> Model:
        """Return a model of the bodies and the joints alone."""
        name, holds = title(self.setup.source), tuple(self.setup.holds)
        return Model(name, self.bodies, tuple(self.pairs), tuple(self.broken), holds)

    def model(
        self,
        tolerances: Specifications,
        callouts: Callouts,
        dimensioning: Dimensioning,
        fits: FitReading,
    ) -> Model:
        """Return the model with these dimensions and fits, and with the loads and all notes."""
        loads, load_notes = self.loads
        return replace(
            self.skeleton(),
            requirements=tuple(self.requirements),
            dimensions=(*dimensioning.dimensions, *fits.dimensions),
            bounds=tuple(with_fitted_sizes(dimensioning.bounds, fits.dimensions)),
            callouts=callouts,
            notes=(
                *tolerances.notes,
                *dimensioning.notes,
                *self._pair_notes,
                *fits.notes,
                *load_notes,
                *self._part_notes,
            ),
            fits=tuple(fits.fits(dimensioning.dimensions)),
            loads=tuple(loads),
        )

    @cached_property
    def loads(self) -> tuple[list[Load], list[str]]:
        return read_loads(self.parts, self.solids, self.setup.presses)

    @cached_property
    def _part_notes(self) -> list[str]:
        return [*failed_recompute_notes(self.solids), *_sub_assembly_notes(self.parts)]


def read_assembly(setup: Setup, other_fits: Iterable[str] = ()) -> Model:
    """Return the model in which the joints locate the parts.

    A tolerance entry whose name matches no dimension may turn out to be a callout. The parts are
    then dimensioned a second time.
    """
    assembly = JointedAssembly(setup)
    fits, tolerances = assembly.fits, assembly.specifications(other_fits)
    callouts = tolerances.callouts()
    dimensioning = assembly.dimensioning(callouts)
    if tolerances.interpret(assembly.names(callouts, [*dimensioning.named, *fits.dimensions])):
        callouts = tolerances.callouts()
        dimensioning = assembly.dimensioning(callouts)
    return assembly.model(tolerances, callouts, dimensioning, fits)


def _read_parts(setup: Setup) -> tuple[Parts, _Pairs]:
    """Return the parts with their joints, which decide where the parts are taken to stand."""
    load_annotated_files(setup.source)
    tree = Tree(setup.source)
    measured = [spec.references for spec in setup.requirement_specs]
    grounded, ground_notes = other_grounds(tree, setup.grounded, setup.contacts, measured)
    parts, joints = _read_straightened(tree, grounded, setup.holds)
    return parts, joints._replace(notes=[*ground_notes, *joints.notes])


def _read_pairs(setup: Setup, parts: Parts, joints: _Pairs) -> _Pairs:
    """Gather the pairs from every source, in order of name."""
    sources = [joints, _Pairs(*read_contacts(parts, setup.contacts))]
    return _Pairs(
        sorted((pair for source in sources for pair in source.pairs), key=lambda pair: pair.name),
        [pair for source in sources for pair in source.broken],
        [note for source in sources for note in source.notes],
    )


def _read_requirements(
    setup: Setup, parts: Parts, pairs: Sequence[Pair | BrokenPair]
) -> list[Requirement]:
    """Return the requirements, and check that each held joint can be held."""
    by_name = {pair.name: pair for pair in pairs}
    requirements = [
        _joint_requirement(spec, by_name) if spec.joint else _feature_requirement(spec, parts)
        for spec in setup.requirement_specs
    ]
    for hold in setup.holds:
        _check_hold(hold, by_name.get(hold.pair))
    return requirements


def _read_straightened(
    tree: Tree, grounded: Sequence[str], holds: Sequence[Hold]
) -> tuple[Parts, _Pairs]:
    """Return the parts and their joints, straightened if FreeCAD cannot close a linkage.

    Otherwise the parts stay where they are modelled.
    """
    parts = Parts(tree, grounded)
    pairs, broken, notes = read_joints(parts)
    bodies = tuple(parts.bodies.values())
    straightening = straighten(Model("", bodies, tuple(pairs), tuple(broken), tuple(holds)))
    if straightening.gaps:
        parts = Parts(
            tree.moved({b.name: motion for b, motion in straightening.motions.items()}), grounded
        )
        pairs, broken, notes = read_joints(parts)
        pairs = [straightening.with_offset(pair) for pair in pairs]
        notes.insert(0, straightening.note)
    return parts, _Pairs(pairs, broken, notes)


def _check_hold(hold: Hold, pair: Pair | BrokenPair | None) -> None:
    """Raise an error if the held joint is missing, or lacks the motion that is to be held."""
    if pair is None:
        raise ModelError(
            f"The held joint {hold.pair} is suppressed or no longer in the assembly. Activate it, "
            "or delete its hold from the study."
        )
    if isinstance(pair, BrokenPair):
        return
    if not type_of(pair).can_be_held:
        raise InputError(
            f"{pair} has no motion of its own to hold. Hold a Revolute, a Slider or a Cylindrical."
        )
    if hold.coordinate and hold.coordinate not in type_of(pair).coordinates:
        raise InputError(
            f"{pair} has no {hold.coordinate} to hold. Leave ':{hold.coordinate}' out."
        )


def _joint_requirement(spec: RequirementSpec, pairs: dict[str, Pair | BrokenPair]) -> Requirement:
    """Return a requirement on the angle or the travel of a joint."""
    pair = pairs.get(spec.joint)
    refusal = f"'{spec.name}' cannot be analysed."
    if pair is None:
        raise ModelError(
            f"{refusal} Its joint {spec.joint} is suppressed or no longer in the "
            "assembly. Activate the joint, or delete the requirement."
        )
    if isinstance(pair, BrokenPair):
        raise ModelError(f"{refusal} {pair.problem}")
    coordinates = type_of(pair).coordinates
    if not coordinates:
        raise InputError(
            f"{refusal} {pair} has no angle or travel of its own. Measure a Revolute, a Slider or "
            "a Cylindrical, or between two features."
        )
    component = spec.component or (coordinates[0] if len(coordinates) == 1 else "")
    if component not in coordinates:
        choices = " or ".join(f"{pair.name}:{coordinate}" for coordinate in coordinates)
        raise InputError(f"{refusal} Write {choices}.")
    return Requirement(spec.key, spec.name, pair.features, component, pair, spec.limits)


def _feature_requirement(spec: RequirementSpec, parts: Parts) -> Requirement:
    """Return a requirement on one or two features, and record their seats in `parts`."""
    try:
        targets = [parts.tree.shortest(parts.tree.resolve(*ref)) for ref in spec.references]
        elements = [parts.feature(t, ".".join([*t.inner, t.element or "Origin"])) for t in targets]
    except Unresolved as error:
        add_again = "Delete the requirement and add it again."
        remedy = error.remedy if isinstance(error, MissingFile) else add_again
        raise ModelError(f"'{spec.name}' has lost what it measures: {error}. {remedy}") from None
    features = tuple(feature for feature, _ in elements)
    parts.seats |= {feature: Seat(t) for feature, t in zip(features, targets, strict=True)}
    shapes = [shape for _, shape in elements]
    return Requirement(
        spec.key,
        spec.name,
        features,
        spec.component,
        limits=spec.limits,
        overlap=overlap(shapes[0], shapes[1], features) if len(elements) == 2 else None,
    )


def _sub_assembly_notes(parts: Parts) -> Iterator[str]:
    """Yield notes on rigid sub-assemblies, and on joints in them whose lengths became 0."""
    rigid = [
        part
        for part, _ in parts.tree.parts.values()
        if is_assembly(part.getLinkedObject()) or part.TypeId == "Assembly::AssemblyLink"
    ]
    if rigid:
        yield (
            "These sub-assemblies are rigid, so each is dimensioned as one part and the joints and "
            f"dimensions inside it do not count: {', '.join(map(title, rigid))}."
        )
    inner_joints = dict.fromkeys(
        obj for part in rigid for obj in dependencies(part) if is_joint(obj)
    )
    for loss_note in filter(None, map(loss, inner_joints)):
        yield f"{loss_note} A recompute may have moved the parts of that sub-assembly. Check them."
