"""Reads an assembly, and the requirements of a study on it, into a model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...cad.object_types import is_assembly
from ...cad.paths import MissingFile, Tree, Unresolved, dependencies, is_joint, title
from ...errors import InputError, ModelError
from ...model.callout import Callouts
from ...model.dimension import HOLES, PINS
from ...model.mechanism import BrokenPair, Hold, Pair
from ...model.requirement import Model, Requirement
from ...solve.assembly.out_of_plane import straighten
from ...solve.dimensioning.parts import Dimensioning, dimension_parts, with_fitted_sizes
from ...solve.joints.types import type_of
from ..geometry.elements import overlap
from ..geometry.parts import Parts, Seat
from ..geometry.solids import Solids, failed_recompute_notes
from ..setup import RequirementSpec, Setup, ToleranceEntry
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


def read_assembly(setup: Setup) -> Model:
    """Read the document in stages: parts, pairs, requirements, fits, dimensions and loads."""
    parts, joints = _read_parts(setup)
    pairs, broken, pair_notes = _read_pairs(setup, parts, joints)
    requirements = _read_requirements(setup, parts, [*pairs, *broken])
    solids = Solids(parts)
    fits, other_entries = _read_fits(setup, parts, solids, pairs)
    tolerances = Specifications(parts, solids, other_entries, setup.general)
    callouts, dimensioning = _dimension_parts(tolerances, pairs, requirements, fits)
    loads, load_notes = read_loads(parts, solids, setup.presses)
    return Model(
        name=title(setup.source),
        bodies=tuple(body for _, body in sorted(parts.bodies.items())),
        pairs=tuple(pairs),
        broken=tuple(broken),
        holds=tuple(setup.holds),
        requirements=tuple(requirements),
        dimensions=(*dimensioning.dimensions, *fits.dimensions),
        bounds=tuple(with_fitted_sizes(dimensioning.bounds, fits.dimensions)),
        callouts=callouts,
        notes=(
            *tolerances.notes,
            *dimensioning.notes,
            *pair_notes,
            *fits.notes,
            *load_notes,
            *failed_recompute_notes(solids),
            *_sub_assembly_notes(parts),
        ),
        fits=tuple(fits.fits(dimensioning.dimensions)),
        loads=tuple(loads),
    )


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


def _read_fits(
    setup: Setup, parts: Parts, solids: Solids, pairs: Sequence[Pair]
) -> tuple[FitReading, list[ToleranceEntry]]:
    """Return the fits, and the tolerance entries that are not the fit of any pair."""
    entries = setup.specified_entries
    texts_by_joint = fit_texts(entries)
    texts = {
        pair.name: texts_by_joint[pair.name.lower()]
        for pair in pairs
        if pair.name.lower() in texts_by_joint
    }
    used = {name.lower() for name in texts}
    others = [entry for entry in entries if entry.joint not in used]
    return FitReading(parts, solids, pairs, texts), others


def _dimension_parts(
    tolerances: Specifications,
    pairs: Sequence[Pair],
    requirements: Sequence[Requirement],
    fits: FitReading,
) -> tuple[Callouts, Dimensioning]:
    """Return the callouts and the dimensioning of the parts.

    A tolerance entry whose name matches no dimension may turn out to be a callout. The parts are
    then dimensioned a second time.
    """
    callouts = tolerances.callouts()
    dimensioning = dimension_parts(pairs, requirements, callouts, fits.features)
    dimensions = (
        *dimensioning.dimensions,
        *(bound.dimension for bound in dimensioning.bounds),
        *fits.dimensions,
        *(callout.dimension for callout in callouts.dimensions),
    )
    joint_names = (f"{pair.name}{suffix}" for pair in pairs for suffix in _JOINT_DIMENSION_SUFFIXES)
    if tolerances.interpret({*joint_names, HOLES, PINS, *(d.name for d in dimensions)}):
        callouts = tolerances.callouts()
        dimensioning = dimension_parts(pairs, requirements, callouts, fits.features)
    return callouts, dimensioning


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
