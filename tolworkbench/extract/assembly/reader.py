"""Reads an assembly, and the questions that a study puts to it, into a model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...cad.compat import DocumentObject
from ...cad.object_types import is_assembly
from ...cad.paths import MissingFile, Tree, Unresolved, dependencies, is_joint, title
from ...errors import InputError, ModelError
from ...model.dimension import HOLES, PINS
from ...model.mechanism import COORDINATES, COUPLINGS, BrokenPair, Hold, Pair, PairKind
from ...model.requirement import Model, Requirement
from ...solve.assembly.out_of_plane import straighten
from ...solve.dimensioning.parts import dimension_parts, with_fitted_sizes
from ..geometry.elements import overlap
from ..geometry.parts import Parts, Seat
from ..geometry.solids import Solids, failed_features
from ..setup import Contact, Press, RequirementSpec, ToleranceEntry
from ..tolerances.annotated import load_whole
from ..tolerances.entries import fit_texts
from ..tolerances.reader import Specifications
from .contacts import read_contacts
from .conversion import loss
from .fits import FitReading
from .grounds import other_grounds
from .joints import read_joints
from .loads import read_loads

_JOINT_VALUES = ("", ".angle", ".travel", ".offset")


def read_assembly(
    assembly: DocumentObject,
    requirement_specs: Sequence[RequirementSpec] = (),
    holds: Sequence[Hold] = (),
    entries: Sequence[ToleranceEntry] = (),
    general: str = "m",
    contacts: Sequence[Contact] = (),
    grounded: Sequence[str] = (),
    presses: Sequence[Press] = (),
) -> Model:
    load_whole(assembly)
    tree = Tree(assembly)
    measured = [requirement_spec.references for requirement_spec in requirement_specs]
    grounded, grounding = other_grounds(tree, grounded, contacts, measured)
    parts, joints = _closed(tree, grounded, holds)
    touching = read_contacts(parts, contacts)
    pairs = sorted([*joints[0], *touching[0]], key=lambda pair: pair.name)
    broken, notes = [*joints[1], *touching[1]], [*grounding, *joints[2], *touching[2]]
    by_name: dict[str, Pair | BrokenPair] = {pair.name: pair for pair in pairs}
    by_name |= {pair.name: pair for pair in broken}
    requirements = [
        _of_joint(requirement_spec, by_name)
        if requirement_spec.joint
        else _of_features(requirement_spec, parts)
        for requirement_spec in requirement_specs
    ]
    for hold in holds:
        _check_hold(hold, by_name.get(hold.pair))
    solids, given = Solids(parts), fit_texts(entries)
    texts = {pair.name: given[pair.name.lower()] for pair in pairs if pair.name.lower() in given}
    fitted = FitReading(parts, solids, pairs, texts)
    entries = [entry for entry in entries if entry.joint not in map(str.lower, texts)]
    specifications = Specifications(parts, solids, entries, general)
    callouts = specifications.callouts()
    dimensioning = dimension_parts(pairs, requirements, callouts, fitted.features)
    of_joints = (f"{pair.name}{ending}" for pair in pairs for ending in _JOINT_VALUES)
    of_parts = (*dimensioning.dimensions, *(bound.dimension for bound in dimensioning.bounds))
    others = (*fitted.dimensions, *(callout.dimension for callout in callouts.dimensions))
    if specifications.interpret({*of_joints, HOLES, PINS, *(d.name for d in (*of_parts, *others))}):
        callouts = specifications.callouts()
        dimensioning = dimension_parts(pairs, requirements, callouts, fitted.features)
    loads, pressing = read_loads(parts, solids, presses)
    notes += [*fitted.notes, *pressing, *failed_features(solids)]
    return Model(
        name=title(assembly),
        bodies=tuple(body for _, body in sorted(parts.bodies.items())),
        pairs=tuple(pairs),
        broken=tuple(broken),
        holds=tuple(holds),
        requirements=tuple(requirements),
        dimensions=(*dimensioning.dimensions, *fitted.dimensions),
        bounds=tuple(with_fitted_sizes(dimensioning.bounds, fitted.dimensions)),
        callouts=callouts,
        notes=(*specifications.notes, *dimensioning.notes, *notes, *_sub_assemblies(parts)),
        fits=tuple(fitted.fits(dimensioning.dimensions)),
        loads=tuple(loads),
    )


def _closed(
    tree: Tree, grounded: Sequence[str], holds: Sequence[Hold]
) -> tuple[Parts, tuple[list[Pair], list[BrokenPair], list[str]]]:
    """The parts and their joints as they stand, or set square if FreeCAD cannot close a linkage."""
    parts = Parts(tree, grounded)
    pairs, broken, notes = read_joints(parts)
    bodies = tuple(parts.bodies.values())
    found = straighten(Model("", bodies, tuple(pairs), tuple(broken), tuple(holds)))
    if found.gaps:
        parts = Parts(tree.moved({b.name: own for b, own in found.motions.items()}), grounded)
        pairs, broken, notes = read_joints(parts)
        pairs = [found.with_offset(pair) for pair in pairs]
        notes.insert(0, found.note)
    return parts, (pairs, broken, notes)


def _check_hold(hold: Hold, pair: Pair | BrokenPair | None) -> None:
    if pair is None:
        raise ModelError(
            f"The held joint {hold.pair} is suppressed or no longer in the assembly. Activate it, "
            "or delete its hold from the study."
        )
    if isinstance(pair, BrokenPair):
        return
    if pair.kind is PairKind.FIXED or pair.kind in COUPLINGS:
        raise InputError(
            f"{pair} has no motion of its own to hold. Hold a Revolute, a Slider or a Cylindrical."
        )
    if hold.coordinate and hold.coordinate not in COORDINATES.get(pair.kind, ()):
        raise InputError(
            f"{pair} has no {hold.coordinate} to hold. Leave ':{hold.coordinate}' out."
        )


def _of_joint(
    requirement_spec: RequirementSpec, pairs: dict[str, Pair | BrokenPair]
) -> Requirement:
    pair = pairs.get(requirement_spec.joint)
    refusal = f"'{requirement_spec.name}' cannot be analysed."
    if pair is None:
        raise ModelError(
            f"{refusal} Its joint {requirement_spec.joint} is suppressed or no longer in the "
            "assembly. Activate the joint, or delete the requirement."
        )
    if isinstance(pair, BrokenPair):
        raise ModelError(f"{refusal} {pair.problem}")
    coordinates = COORDINATES.get(pair.kind, ())
    if not coordinates:
        raise InputError(
            f"{refusal} {pair} has no angle or travel of its own. Measure a Revolute, a Slider or "
            "a Cylindrical, or between two features."
        )
    component = requirement_spec.component or (coordinates[0] if len(coordinates) == 1 else "")
    if component not in coordinates:
        choices = " or ".join(f"{pair.name}:{coordinate}" for coordinate in coordinates)
        raise InputError(f"{refusal} Write {choices}.")
    return Requirement(
        requirement_spec.key,
        requirement_spec.name,
        pair.features,
        component,
        pair,
        requirement_spec.limits,
    )


def _of_features(requirement_spec: RequirementSpec, parts: Parts) -> Requirement:
    try:
        targets = [
            parts.tree.shortest(parts.tree.resolve(*ref)) for ref in requirement_spec.references
        ]
        found = [parts.feature(t, ".".join([*t.inner, t.element or "Origin"])) for t in targets]
    except Unresolved as fault:
        again = "Delete the requirement and add it again."
        remedy = fault.remedy if isinstance(fault, MissingFile) else again
        raise ModelError(
            f"'{requirement_spec.name}' has lost what it measures: {fault}. {remedy}"
        ) from None
    features = tuple(feature for feature, _ in found)
    parts.seats |= {feature: Seat(t) for feature, t in zip(features, targets, strict=True)}
    shapes = [shape for _, shape in found]
    return Requirement(
        requirement_spec.key,
        requirement_spec.name,
        features,
        requirement_spec.component,
        limits=requirement_spec.limits,
        overlap=overlap(shapes[0], shapes[1], features) if len(found) == 2 else None,
    )


def _sub_assemblies(parts: Parts) -> Iterator[str]:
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
    inside = dict.fromkeys(obj for part in rigid for obj in dependencies(part) if is_joint(obj))
    for lost in filter(None, map(loss, inside)):
        yield f"{lost} A recompute may have moved the parts of that sub-assembly. Check them."
