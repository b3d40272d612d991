"""Gathers all that is specified for the parts of a model, from each source in its turn."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from ...errors import InputError, ToleranceError
from ...model.callout import Callout, Callouts, Zone
from ...model.dimension import ORIGINS, Dimension, Specification
from ...model.mechanism import Feature, Shape
from ...standards.tolerance_text import as_text, parse_tolerance
from ..geometry.parts import Parts, Seat
from ..geometry.solids import Solid, Solids
from ..setup import ToleranceEntry
from .annotated import annotated_documents
from .drawings.dimensions import read_dimensions
from .drawings.title_blocks import general_classes
from .entries import read_entry, with_references
from .mbd import read_mbd
from .parameters import find_parameter, read_parameter
from .perturbation import Parameter


class Specifications:
    """An entry that is only a name waits in `named` until `interpret` is told which names exist."""

    def __init__(
        self, parts: Parts, solids: Solids, entries: Sequence[ToleranceEntry], general: str
    ) -> None:
        self._parts, self._solids = parts, solids
        documents = annotated_documents(parts.tree.assembly)
        drawn, annotated = (
            read_dimensions(documents, self._solids),
            read_mbd(documents, self._solids),
        )
        self._general, notes = general_classes(documents, self._solids, parts.bodies, general)
        self.notes = [*drawn.notes, *annotated.notes, *notes]
        self._bores = {
            rim: bore
            for rim, seat in parts.seats.items()
            if rim.shape is Shape.CIRCLE and len(self._general[rim.body.name].text) > 1
            for solid in self._solids.in_part(seat.target.part)
            if seat.is_on(solid.target) and (bore := solid.bore_at(rim))
        }
        self._callouts: dict[str, Callout] = {}
        for callout in (*drawn.callouts, *annotated.callouts):
            # Two files may each have a dimension of one name for the same part.
            name = callout.dimension.name
            while name in self._callouts:
                name += "_"
            self._callouts[name] = replace(callout, dimension=replace(callout.dimension, name=name))
        self._zones = {zone.name: zone for zone in annotated.zones}
        self._parameters: list[tuple[Parameter, list[Solid], Specification]] = []
        self._waiting: list[ToleranceEntry] = []
        # The weakest first, so that the stronger take their places.
        for entry in sorted(entries, key=lambda e: -ORIGINS.index(e.specification.origin)):
            self._add(
                entry if entry.references or not entry.is_zone else self._picked(entry) or entry
            )

    def interpret(self, known: Collection[str]) -> bool:
        """Read names that no dimension has as elements or parameters; say if there were any."""
        spelled = {name.lower(): name for name in known}
        waiting, self._waiting = self._waiting, []
        is_changed = False
        for entry in waiting:
            name = entry.dimension
            if name in known:
                self._waiting.append(entry)
                continue
            is_changed = True
            if name.lower() in spelled:
                self._waiting.append(replace(entry, dimension=spelled[name.lower()]))
            elif picked := self._picked(entry):
                self._add(picked)
            elif found := find_parameter(self._solids, name):
                self._parameters.append((*found, entry.specification))
            else:
                self._waiting.append(entry)
        return is_changed

    def callouts(self) -> Callouts:
        named = {entry.dimension: entry.specification for entry in self._waiting}
        callouts, zones = tuple(self._callouts.values()), tuple(self._zones.values())
        return Callouts(callouts, zones, self._read_parameters(), named, self._general, self._bores)

    def _picked(self, entry: ToleranceEntry) -> ToleranceEntry | None:
        try:
            return with_references(entry, self._solids.tree)
        except InputError as fault:
            if entry.specification.origin == "study" and entry.key:
                return None  # a stored name whose dimension is gone gets a note
            raise _located(fault, entry) from None

    def _add(self, entry: ToleranceEntry) -> None:
        if not entry.references:
            self._waiting.append(entry)
            return
        try:
            found = read_entry(entry, self._solids)
        except ToleranceError as fault:
            raise _located(fault, entry) from None
        if isinstance(found, Zone):
            self._zones[found.name] = found
        else:
            self._callouts[found.dimension.name] = found

    def _read_parameters(self) -> tuple[Dimension, ...]:
        seats, called = dict(self._parts.seats), self._features()
        for solid in self._solids.all:
            seats |= {f: Seat(target) for f, target in solid.targets(called)}
        found: dict[str, tuple[Dimension, bool]] = {}
        for parameter, solids, given in self._parameters:
            own = list(read_parameter(parameter, solids, given, seats))
            if not own:
                raise InputError(
                    f"The parameter {parameter.path} of {parameter.owner.Label} ({given.source}) "
                    "changes the shape of no part. Put the tolerance on one that does."
                )
            for dimension, is_own in own:
                other, was_own = found.get(dimension.name, (None, False))
                if other is None or is_own:
                    found[dimension.name] = dimension, is_own
                elif not was_own:
                    found[dimension.name] = _added(other, dimension), False
            self._note_joints(parameter)
        return tuple(dimension for dimension, _ in found.values())

    def _features(self) -> set[Feature]:
        zoned = (
            f
            for zone in self._zones.values()
            for datum in (*zone.datums, [zone.feature])
            for f in datum
        )
        return {*zoned, *(f for callout in self._callouts.values() for f in callout.features)}

    def _note_joints(self, parameter: Parameter) -> None:
        for joint in self._solids.tree.joints.values():
            if any(parameter.path in expression for _, expression in joint.ExpressionEngine):
                self.notes.append(
                    f"{parameter.path} also sets a value of the joint {joint.Name}, where its "
                    "tolerance does not act. Give the joint one of its own."
                )


def _added(first: Dimension, second: Dimension) -> Dimension:
    """A value that two toleranced parameters set can be off by both."""
    a, b = (d.specification or Specification("", "", "") for d in (first, second))
    limits = [
        parse_tolerance(given.text, first.name, first.nominal, first.unit) for given in (a, b)
    ]
    text = as_text(*map(sum, zip(*limits, strict=True)))
    return replace(first, specification=replace(a, text=text, source=f"{a.source}; {b.source}"))


def _located(fault: ToleranceError, entry: ToleranceEntry) -> ToleranceError:
    is_row = entry.specification.origin == "table"
    return type(fault)(f"In {entry.specification.source}: {fault}") if is_row else fault
