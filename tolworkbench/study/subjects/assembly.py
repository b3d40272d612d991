"""Checks what a user names against an assembly, and says how to store it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...cad.compat import DocumentObject, Reference
from ...cad.names import find_target, named
from ...cad.paths import Target, Tree, Unresolved, title
from ...errors import InputError
from ...extract.assembly.contacts import read_contacts
from ...extract.assembly.reader import read_assembly
from ...extract.gears.generators import has_generators
from ...extract.geometry.parts import Parts
from ...extract.measure_spec import find_joint, parse_spec, split_component
from ...extract.setup import Contact, Press, RequirementSpec, Setup, ToleranceEntry
from ...extract.tolerances.entries import current_name, may_name_elements, with_references
from ...model import gear_names
from ...model.dimension import DEG, MM
from ...model.mechanism import Hold, PairKind
from ...model.train import Bearing, Gear, Train
from ...solve.assembly.solution import AssemblySolution
from ...solve.joints.measures import measure
from ...solve.joints.types import JOINT_TYPES, KIND_BY_FREECAD_NAME, JointType
from ..analysis import Analysis
from ..problems import may_have_train, read_train
from .base import FitJoint, Variable


class AssemblySubject:
    """The `Subject` of an assembly, of parts placed by hand, or of a single part."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._tree = setup, Tree(setup.source)
        self._contacts = [setup.source.Document.getObject(c.name) for c in setup.contacts]

    def requirement_spec(self, text: str, blank: RequirementSpec) -> RequirementSpec:
        parsed = parse_spec(self._tree, text, self._contacts)
        spec = blank._replace(
            references=[self._reference(target) for target in parsed.targets],
            joint=parsed.joint.Name if parsed.joint else "",
            component=parsed.component,
        )
        (requirement,) = read_assembly(replace(self._setup, requirement_specs=[spec])).requirements
        measure(requirement)
        return spec

    def hold(self, text: str) -> tuple[Hold, list[str]]:
        name, coordinate = split_component(text)
        hold = Hold(find_joint(self._tree, name, self._contacts).Name, coordinate)
        held = replace(self._setup, holds=[*self._setup.holds, hold], entries=()).without_train()
        drivers = AssemblySolution(read_assembly(held)).drivers(hold.pair, coordinate)
        return hold, [driver.name for driver in drivers]

    def drivers(self) -> list[Variable]:
        return [
            _variable(joint, joint_type)
            for joint, joint_type in self._typed_joints()
            if joint_type is None or joint_type.can_be_held
        ]

    def measures(self) -> list[Variable]:
        return [_variable(joint, joint_type) for joint, joint_type in self._typed_joints()]

    def joints(self) -> list[FitJoint]:
        return [
            FitJoint(joint.Name, title(joint), joint_type.fit_options)
            for joint, joint_type in self._typed_joints()
            if joint_type and joint_type.guide
        ]

    def joints_at(self, _features: Sequence[str]) -> list[str]:
        """Return none, because the joints of an assembly are objects that are picked themselves."""
        return []

    def is_curve(self, _feature: str) -> bool:
        return False

    def _typed_joints(self) -> Iterator[tuple[DocumentObject, JointType | None]]:
        """Yield the joints and the contacts. The type of a Distance joint is not looked for."""
        for _, joint in sorted(self._tree.joints.items()):
            kind = KIND_BY_FREECAD_NAME.get(joint.JointType)
            yield joint, JOINT_TYPES[kind] if kind else None
        # Of contacts, only a pin in a hole has coordinates or a fit, as a Cylindrical joint has.
        yield from ((contact, JOINT_TYPES[PairKind.CYLINDRICAL]) for contact in self._contacts)

    def contact(self, name: str, ends: Sequence[str]) -> Contact:
        self._check_parts("contacts")
        try:
            first, second = (self._reference(find_target(self._tree, end)) for end in ends)
        except Unresolved as error:
            raise InputError(f"{' and '.join(ends)} make no contact: {error}.") from None
        contact = Contact(name, name, (first, second))
        if broken := read_contacts(Parts(self._tree), [contact])[1]:
            raise InputError(broken[0].problem)
        return contact

    def joint(self, text: str) -> str:
        try:
            return str(find_joint(self._tree, text, self._contacts).Name)
        except InputError:
            section = gear_names.find(replace(self._train(), shafts=(), journals=()), text)
            if isinstance(section, Bearing):
                return section.name
            if isinstance(section, Gear) and section.seat:
                return section.seat.name
            raise

    def shaft(self, text: str) -> Hold | None:
        item = gear_names.find(train := self._train(), text)
        return Hold(gear_names.shaft_of(train, item).name, is_of_shaft=True) if item else None

    def _train(self) -> Train:
        """Return the gear train, which is empty if there is no sign of gears."""
        is_geared = may_have_train(self._setup) or has_generators(self._setup.source)
        return read_train(self._setup).train if is_geared else Train()

    def press(self, press: Press, at: str | None) -> Press:
        try:
            targets = [find_target(self._tree, at)] if at else []
        except Unresolved as error:
            raise InputError(
                f"No force can act at '{at}': {error}. Name a vertex, an edge or a face of a part."
            ) from None
        return press._replace(references=[self._reference(target) for target in targets])

    def part(self, text: str) -> DocumentObject:
        self._check_parts("ground")
        try:
            return find_target(self._tree, text).part
        except Unresolved as error:
            raise InputError(f"'{text}' cannot be grounded: {error}. Name a part.") from None

    def part_name(self, text: str) -> str:
        part = named((part for part, _ in self._tree.parts.values()), text)
        return str(part.Name) if part else ""

    def entry(self, entry: ToleranceEntry, others: Sequence[ToleranceEntry]) -> ToleranceEntry:
        """Return the entry to store. Picked elements get the name of the dimension they make."""
        setup = replace(self._setup, entries=others, distributions={}, correlations=())
        if entry.joint:
            return entry
        if may_name_elements(entry.dimension) and (
            entry.is_zone or entry.dimension not in Analysis(setup).dimensions
        ):
            entry = with_references(entry, self._tree) or entry
        return replace(entry, dimension=current_name(entry, setup.source))

    def stored(self, name: str) -> list[ToleranceEntry]:
        return [
            entry
            for entry in self._setup.entries
            if name.lower() == current_name(entry, self._setup.source, entry.dimension).lower()
        ]

    def _reference(self, target: Target) -> Reference:
        """Return a reference on the body, and not on the feature that is currently its tip."""
        return self._tree.reference(self._tree.shortest(target))

    def _check_parts(self, what: str) -> None:
        """Raise InputError if the study is of a single part, which needs no contacts or ground."""
        if self._tree.is_single:
            raise InputError(
                f"{title(self._setup.source)} is one part, so it needs no {what}. Study the "
                "document or the container that it is in."
            )


def _variable(joint: DocumentObject, joint_type: JointType | None) -> Variable:
    coordinates = joint_type.coordinates if joint_type else ()
    units = {name: DEG if name == "angle" else MM for name in coordinates}
    return Variable(joint.Name, title(joint), Hold(joint.Name), units)
