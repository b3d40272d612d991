"""Gathers everything that is specified for the parts of a model, from each source in turn."""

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
    """The tolerances that drawings, annotations and entries specify for the parts of a model.

    An entry that has only a name stays in `Callouts.named` until `interpret` is told which names
    exist.
    """

    def __init__(
        self, parts: Parts, solids: Solids, entries: Sequence[ToleranceEntry], general: str
    ) -> None:
        self._parts, self._solids = parts, solids
        documents = annotated_documents(parts.tree.assembly)
        drawn = read_dimensions(documents, self._solids)
        annotated = read_mbd(documents, self._solids)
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
            # Two files may each have a dimension with the same name for the same part.
            name = callout.dimension.name
            while name in self._callouts:
                name += "_"
            self._callouts[name] = replace(callout, dimension=replace(callout.dimension, name=name))
        self._zones = {zone.name: zone for zone in annotated.zones}
        self._parameters: list[tuple[Parameter, list[Solid], Specification]] = []
        self._named_entries: list[ToleranceEntry] = []
        # Entries of the lowest priority come first, so that those of higher priority replace them.
        for entry in sorted(entries, key=lambda e: -ORIGINS.index(e.specification.origin)):
            self._add(
                entry
                if entry.references or not entry.is_zone
                else self._with_references(entry) or entry
            )

    def interpret(self, known: Collection[str]) -> bool:
        """Read each entry whose name is not among `known` as elements or as a parameter.

        A name that differs from a known one only in letter case is corrected instead. Return
        whether any name was not known.
        """
        by_lower_case = {name.lower(): name for name in known}
        entries, self._named_entries = self._named_entries, []
        is_changed = False
        for entry in entries:
            name = entry.dimension
            if name in known:
                self._named_entries.append(entry)
                continue
            is_changed = True
            if name.lower() in by_lower_case:
                self._named_entries.append(replace(entry, dimension=by_lower_case[name.lower()]))
            elif picked := self._with_references(entry):
                self._add(picked)
            elif parameter_and_solids := find_parameter(self._solids, name):
                self._parameters.append((*parameter_and_solids, entry.specification))
            else:
                self._named_entries.append(entry)
        return is_changed

    def callouts(self, with_parameters: bool = True) -> Callouts:
        """Return all that is specified. Parameters move only the features that are known by now."""
        named = {entry.dimension: entry.specification for entry in self._named_entries}
        callouts, zones = tuple(self._callouts.values()), tuple(self._zones.values())
        parameters = self._read_parameters() if with_parameters else ()
        return Callouts(callouts, zones, parameters, named, self._general, self._bores)

    def _with_references(self, entry: ToleranceEntry) -> ToleranceEntry | None:
        """Return the entry with references to the elements in its name, or None."""
        try:
            return with_references(entry, self._solids.tree)
        except InputError as error:
            if entry.specification.origin == "study" and entry.key:
                return None  # A stored name whose dimension is gone gets a note, not an error.
            raise _with_table_row(error, entry) from None

    def _add(self, entry: ToleranceEntry) -> None:
        """Store an entry as a zone or a callout, or by its name if it has no references."""
        if not entry.references:
            self._named_entries.append(entry)
            return
        try:
            tolerance = read_entry(entry, self._solids)
        except ToleranceError as error:
            raise _with_table_row(error, entry) from None
        if isinstance(tolerance, Zone):
            self._zones[tolerance.name] = tolerance
        else:
            self._callouts[tolerance.dimension.name] = tolerance

    def _read_parameters(self) -> tuple[Dimension, ...]:
        """Return a dimension for each value that the toleranced parameters set.

        A tolerance on the value itself overrides those that reach it through other parameters.
        Otherwise the tolerances add up.
        """
        seats, toleranced = dict(self._parts.seats), self._toleranced_features()
        for solid in self._solids.all:
            seats |= {f: Seat(target) for f, target in solid.targets(toleranced)}
        by_name: dict[str, tuple[Dimension, bool]] = {}
        for parameter, solids, specification in self._parameters:
            driven = list(read_parameter(parameter, solids, specification, seats))
            if not driven:
                raise InputError(
                    f"The parameter {parameter.path} of {parameter.owner.Label} "
                    f"({specification.source}) changes the shape of no part. Put the tolerance on "
                    "one that does."
                )
            for dimension, is_direct in driven:
                other, was_direct = by_name.get(dimension.name, (None, False))
                if other is None or is_direct:
                    by_name[dimension.name] = dimension, is_direct
                elif not was_direct:
                    by_name[dimension.name] = _with_summed_tolerances(other, dimension), False
            self._note_joints(parameter)
        return tuple(dimension for dimension, _ in by_name.values())

    def _toleranced_features(self) -> set[Feature]:
        """Return the features that the callouts and zones refer to, including datums."""
        zoned = (
            f
            for zone in self._zones.values()
            for datum in (*zone.datums, [zone.feature])
            for f in datum
        )
        return {*zoned, *(f for callout in self._callouts.values() for f in callout.features)}

    def _note_joints(self, parameter: Parameter) -> None:
        """Add a note for each joint with an expression that uses the parameter."""
        for joint in self._solids.tree.joints.values():
            if any(parameter.path in expression for _, expression in joint.ExpressionEngine):
                self.notes.append(
                    f"{parameter.path} also sets a value of the joint {joint.Name}, where its "
                    "tolerance does not act. Give the joint one of its own."
                )


def _with_summed_tolerances(first: Dimension, second: Dimension) -> Dimension:
    """Return the first dimension with the tolerances of both added together.

    A value that two toleranced parameters set can deviate by both tolerances.
    """
    a, b = (d.specification or Specification("", "", "") for d in (first, second))
    limits = [parse_tolerance(spec.text, first.name, first.nominal, first.unit) for spec in (a, b)]
    text = as_text(*map(sum, zip(*limits, strict=True)))
    return replace(first, specification=replace(a, text=text, source=f"{a.source}; {b.source}"))


def _with_table_row(error: ToleranceError, entry: ToleranceEntry) -> ToleranceError:
    """Return the error, with the table row added to its message if the entry is from a table."""
    is_row = entry.specification.origin == "table"
    return type(error)(f"In {entry.specification.source}: {error}") if is_row else error
