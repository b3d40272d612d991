"""Checks what a user names against the thing under study, and says how to store it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ..cad.compat import DocumentObject, Reference
from ..cad.object_types import is_sketch
from ..cad.paths import Target, Tree, Unresolved, title
from ..errors import InputError
from ..extract.assembly.contacts import read_contacts
from ..extract.gears.generators import has_generators
from ..extract.gears.measure_spec import gear_requirement, split_kind
from ..extract.geometry.parts import Parts
from ..extract.measure_spec import (
    find_joint,
    find_target,
    named,
    nearest,
    parse_spec,
    split_component,
    split_rate,
)
from ..extract.setup import Contact, Press, RequirementSpec, ToleranceEntry
from ..extract.sketches import measure_spec as sketch_specs
from ..extract.sketches.tolerances import proper_name, spellings
from ..extract.tolerances.entries import current_name, with_references
from ..model.mechanism import Hold
from ..model.train import Bearing, Gear, Train
from ..solve.assembly.solution import AssemblySolution
from ..solve.gears import naming
from ..solve.joints.measures import measure
from ..solve.sketches.measures import measure as measure_sketch
from ..solve.sketches.nodes import Nodes
from ..solve.sketches.solution import SketchSolution
from .analysis import Analysis
from .problems import Setup


class AssemblySubject:
    """An assembly, parts placed by hand, or a single part."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._tree = setup, Tree(setup.source)
        self._contacts = [setup.source.Document.getObject(c.name) for c in setup.contacts]

    def requirement_spec(self, spec: str, requirement_spec: RequirementSpec) -> RequirementSpec:
        parsed = parse_spec(self._tree, spec, self._contacts)
        requirement_spec = requirement_spec._replace(
            references=[self._reference(target) for target in parsed.targets],
            joint=parsed.joint.Name if parsed.joint else "",
            component=parsed.component,
        )
        measure(
            replace(self._setup, requirement_specs=[requirement_spec])
            .read_assembly()
            .requirements[0]
        )
        return requirement_spec

    def hold(self, text: str) -> tuple[Hold, list[str]]:
        """With the names of the drivers that it makes."""
        name, coordinate = split_component(text)
        hold = Hold(find_joint(self._tree, name, self._contacts).Name, coordinate)
        trial = replace(self._setup, holds=[*self._setup.holds, hold], entries=()).without_train()
        drivers = [
            driver.name for driver in AssemblySolution(trial.read_assembly()).drivers(hold.pair)
        ]
        return hold, [name for name in drivers if name.endswith(f".{coordinate}")] or drivers

    def contact(self, name: str, ends: Sequence[str]) -> Contact:
        self._check_parts("contacts")
        try:
            first, second = (self._reference(find_target(self._tree, end)) for end in ends)
        except Unresolved as fault:
            raise InputError(f"{' and '.join(ends)} make no contact: {fault}.") from None
        contact = Contact(name, name, (first, second))
        for broken in read_contacts(Parts(self._tree), [contact])[1]:
            raise InputError(broken.problem)
        return contact

    def joint(self, text: str) -> str:
        """Or a bearing or a gear's seat, which take fits too."""
        try:
            return str(find_joint(self._tree, text, self._contacts).Name)
        except InputError:
            own = naming.find(replace(self._train(), shafts=(), journals=()), text)
            if isinstance(own, Bearing):
                return own.name
            if isinstance(own, Gear) and own.seat:
                return own.seat.name
            raise

    def shaft(self, text: str) -> Hold | None:
        """The hold of a shaft of a gear train, if the text names one, or a gear or joint of it."""
        own = naming.find(train := self._train(), text)
        return Hold.of_shaft(naming.shaft_of(train, own).name) if own else None

    def _train(self) -> Train:
        is_geared = self._setup.may_have_train or has_generators(self._setup.source)
        return self._setup.read_train().train if is_geared else Train()

    def press(self, press: Press, at: str | None) -> Press:
        try:
            targets = [find_target(self._tree, at)] if at else []
        except Unresolved as fault:
            raise InputError(
                f"No force can act at '{at}': {fault}. Name a vertex, an edge or a face of a part."
            ) from None
        return press._replace(references=[self._reference(target) for target in targets])

    def part(self, text: str) -> DocumentObject:
        self._check_parts("ground")
        try:
            return find_target(self._tree, text).part
        except Unresolved as fault:
            raise InputError(f"'{text}' cannot be grounded: {fault}. Name a part.") from None

    def part_name(self, text: str) -> str:
        """Empty unless the text is a part's name or label."""
        part = named((part for part, _ in self._tree.parts.values()), text)
        return str(part.Name) if part else ""

    def entry(self, entry: ToleranceEntry, others: Sequence[ToleranceEntry]) -> ToleranceEntry:
        """Elements that were picked go by the name of the dimension that they make."""
        setup = replace(self._setup, entries=others, distributions={}, correlations=())
        if entry.joint:
            return entry
        if entry.is_zone or entry.dimension not in Analysis(setup).dimensions:
            entry = with_references(entry, self._tree) or entry
        return replace(entry, dimension=current_name(entry, setup.source))

    def stored(self, name: str) -> list[ToleranceEntry]:
        return [
            entry
            for entry in self._setup.entries
            if name.lower() == current_name(entry, self._setup.source, entry.dimension).lower()
        ]

    def _reference(self, target: Target) -> Reference:
        """On a body, and not on the feature that is its tip for now."""
        return self._tree.reference(self._tree.shortest(target))

    def _check_parts(self, what: str) -> None:
        if self._tree.is_single:
            raise InputError(
                f"{title(self._setup.source)} is one part, so it needs no {what}. Study the "
                "document or the container that it is in."
            )


class SketchSubject:
    def __init__(self, setup: Setup) -> None:
        self._setup, self._sketches = setup, setup.read_sketches()

    def requirement_spec(self, spec: str, requirement_spec: RequirementSpec) -> RequirementSpec:
        requirement_spec = sketch_specs.ask(self._sketches, spec, requirement_spec)
        layout = self._sketches.layout()
        nodes = Nodes(layout.curves, layout.constraints)
        measure_sketch(sketch_specs.requirement(self._sketches, requirement_spec), layout, nodes)
        return requirement_spec

    def hold(self, text: str) -> tuple[Hold, list[str]]:
        found = sketch_specs.find_dimension(self._sketches, text)
        if found is None:
            names = (constraint.name for constraint in self._sketches.constraints)
            raise InputError(
                f"{title(self._setup.source)} has no dimension '{text}'{nearest(text, names)}. "
                "Name the dimension that drives it."
            )
        hold = Hold(found.name, place=found.place)
        replace(self._setup, holds=[*self._setup.holds, hold]).solve_sketches(self._sketches)
        return hold, [found.name]

    def contact(self, _name: str, _ends: Sequence[str]) -> Contact:
        raise InputError(
            f"{title(self._setup.source)} is a sketch, whose contacts are its constraints. Add a "
            "Tangent or a PointOnObject to it."
        )

    def joint(self, text: str) -> str:
        names = self._solution.fit_loads.names
        found = (names.get(name.lower()) for name in sketch_specs.spelled(self._sketches, text))
        if name := next(filter(None, found), None):
            return name
        raise InputError(
            f"{title(self._setup.source)} has no joint '{text}'{nearest(text, names.values())}. "
            "Name a point where links meet, or add .guide for a slider's."
        )

    def shaft(self, _text: str) -> None:
        return None

    def press(self, press: Press, at: str | None) -> Press:
        if at is None:
            raise InputError(
                f"{title(self._setup.source)} is a sketch, and has no weight. Give a force "
                "and its point."
            )
        requirement_spec = sketch_specs.ask(self._sketches, at, RequirementSpec("", at))
        if requirement_spec.place or "," in requirement_spec.subject:
            raise InputError(f"No force can act at '{at}'. Name one point or edge.")
        return press._replace(subject=requirement_spec.subject)

    def part(self, _text: str) -> DocumentObject:
        raise InputError(
            f"{title(self._setup.source)} is a sketch, whose axes are the ground. Constrain what "
            "stays put to them."
        )

    def part_name(self, _text: str) -> str:
        return ""

    def entry(self, entry: ToleranceEntry, _others: Sequence[ToleranceEntry]) -> ToleranceEntry:
        name = sketch_specs.dimension_name(self._sketches, entry.dimension, self._known)
        places = (alias for d in self._solution.dimensions if d.name == name for alias in d.aliases)
        return replace(entry, dimension=name, place=next(places, ""))

    def stored(self, name: str) -> list[ToleranceEntry]:
        return [
            entry
            for entry in self._setup.entries
            if name.lower() == (proper_name(self._known, entry) or entry.dimension).lower()
        ]

    @cached_property
    def _solution(self) -> SketchSolution:
        return replace(self._setup, requirement_specs=()).solve_sketches(self._sketches)

    @cached_property
    def _known(self) -> dict[str, str]:
        return spellings(self._solution.dimensions)


def ask(setup: Setup, spec: str, blank: RequirementSpec) -> RequirementSpec:
    """The question that a SPEC puts, once it is known to have an answer."""
    rate, spec = split_rate(spec)
    gearing, spec = split_kind(spec)
    blank = blank._replace(rate=rate, gearing=gearing)
    return (
        _ask_of_train(setup, spec, blank)
        if gearing
        else subject_of(setup).requirement_spec(spec, blank)
    )


def _ask_of_train(setup: Setup, spec: str, requirement_spec: RequirementSpec) -> RequirementSpec:
    """Gears and shafts are stored by their names, which outlast a change of label."""
    names, _, options = spec.partition(":")
    requirement_spec = requirement_spec._replace(subject=names, component=options.strip())
    asked = gear_requirement(requirement_spec)
    found = naming.named(setup.read_train().train, asked)
    requirement_spec = requirement_spec._replace(subject=",".join(own.name for own in found))
    trial = replace(
        setup, requirement_specs=[requirement_spec], holds=(), entries=(), rows=(), correlations=()
    )
    Analysis(replace(trial, distributions={})).result()
    return requirement_spec


def subject_of(setup: Setup) -> AssemblySubject | SketchSubject:
    return SketchSubject(setup) if is_sketch(setup.source) else AssemblySubject(setup)
