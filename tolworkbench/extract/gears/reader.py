"""Reads a gear train from a document and a layout, with the tolerances of its features."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...cad.compat import DocumentObject
from ...cad.names import named
from ...cad.paths import Tree
from ...errors import InputError
from ...model.callout import Callouts
from ...model.dimension import ORIGINS, Dimension
from ...model.mechanism import Body, Feature
from ...model.train import BEVEL, EXTERNAL, INTERNAL, RACK, Bearing, Gear, Train
from ...solve.gears.effects import Distances
from ...solve.gears.features import ENDINGS
from ...tables.layout import GEAR, NONE, LayoutRow
from ..geometry.parts import Parts, Seat
from ..geometry.solids import Solids
from ..setup import ToleranceEntry
from ..tolerances.annotated import load_annotated_files
from ..tolerances.entries import fit_texts
from ..tolerances.reader import Specifications
from .blanks import with_blanks
from .completing import GEAR_NUMBERS, completed
from .shafts import Shafting
from .teeth import Flanks, Toothed, gears_on
from .tolerances import TrainTolerances


class TrainReading(NamedTuple):
    """A gear train with its dimensions and their tolerances.

    `entries` are the tolerances that apply only to features of the train. `named` has the features
    and the types of feature that those entries name.
    """

    train: Train
    dimensions: Mapping[str, Dimension]
    distances: Distances
    callouts: Callouts
    entries: Sequence[ToleranceEntry]
    named: Sequence[str]
    notes: Sequence[str]


class TrainReader:
    """The reader of the gear train in an assembly, as the rows of a gear layout complete it."""

    def __init__(
        self, source: DocumentObject, rows: Sequence[LayoutRow] = (), grounded: Iterable[str] = ()
    ) -> None:
        load_annotated_files(source)
        self._parts = parts = Parts(Tree(source), grounded)
        self._solids = solids = Solids(parts)
        toothed: defaultdict[Body, list[Toothed]] = defaultdict(list)
        for solid in solids.all:
            placement = parts.tree.placement(solid.target.outer + solid.target.inner)
            toothed[solid.body] += gears_on(solid, placement)
        for body, gear in list(self._gears_from_rows(rows, toothed)):
            toothed[body].append(gear)
        self.train = with_blanks(completed(Shafting(parts, solids, toothed).train(), rows))

    def with_tolerances(self, entries: Sequence[ToleranceEntry], general: str) -> TrainReading:
        """Return the train with the tolerances of these entries and of the drawings.

        `general` is the study's class of general tolerances.
        """
        tolerances = TrainTolerances(self.train)
        dimensions = [
            *tolerances.dimensions.values(),
            *(distance.dimension for distance in tolerances.bores.distances),
        ]
        spellings = {n.lower(): n for d in dimensions for n in (d.name, *d.shares)}
        train_entries = [entry for entry in entries if entry.dimension.lower() in spellings]
        # The entries of the lowest priority come first, so that the others replace them.
        ranked = sorted(train_entries, key=lambda entry: -ORIGINS.index(entry.specification.origin))
        by_name = {spellings[entry.dimension.lower()]: entry.specification for entry in ranked}
        tolerances.add_fits(fit_texts(entries))
        other_entries = [
            e for e in entries if e not in train_entries and e.joint not in tolerances.fitted
        ]
        bores = dict(self._bores())
        specifications = Specifications(self._parts, self._solids, other_entries, general)
        specifications.interpret({c.dimension.name for c in specifications.callouts().dimensions})
        callouts = specifications.callouts()
        tolerances.add_callouts(callouts, bores)
        # A table's row that was left as assumed is not a tolerance that the user gave.
        given = {name for name, spec in by_name.items() if spec.origin != "general"}
        tolerances.add_centre_distances(given, {d.name for d in callouts.parameters})
        classes = {d.owner: callouts.general[d.owner] for d in tolerances.distances}
        joints = set(map(str.lower, self._parts.tree.joints))
        return TrainReading(
            self.train,
            tolerances.dimensions,
            tolerances.distances,
            replace(callouts, named={**callouts.named, **by_name}, general=classes),
            [*train_entries, *(e for e in entries if e.joint in tolerances.fitted - joints)],
            list(by_name),
            [*specifications.notes, *tolerances.notes],
        )

    def _bores(self) -> Iterator[tuple[Feature, Bearing]]:
        """Yield each face that holds a bearing as a feature, together with the bearing.

        The feature is also added to the seats of the parts, where parameters look for features.
        """
        for bearing in self.train.bearings:
            titles = [title for mount in bearing.mounts for title in mount.elements[:1]]
            for solid in self._solids.all:
                for title in titles:
                    path, _, element = title.rpartition(".")
                    if path == solid.target.title:
                        feature = replace(solid.feature(element))
                        self._parts.seats[feature] = Seat(replace(solid.target, element=element))
                        yield feature, bearing

    def _gears_from_rows(
        self, rows: Sequence[LayoutRow], toothed: Mapping[Body, Sequence[Toothed]]
    ) -> Iterator[tuple[Body, Toothed]]:
        """Yield the gears that layout rows specify on parts with no gear data, as imported parts.

        Raise InputError if a part does not have the teeth that its row specifies.
        """
        objects = [part for part, _ in self._parts.tree.parts.values()]
        for row in (row for row in rows if row.kind == GEAR and "at" not in row.values):
            part, values = named(objects, row.name), row.values
            body = self._parts.bodies.get(part.Name) if part else None
            if not body or toothed.get(body) or values.get("type") in (NONE, RACK):
                continue
            if {"teeth", "module"} <= set(values):
                form = INTERNAL if values.get("type") == INTERNAL else EXTERNAL
                gear = Gear(row.name, "", 0.0, body.name, form, int(values["teeth"]))
                gear = replace(gear, **{key: values[key] for key in GEAR_NUMBERS if key in values})
                solids = (
                    s for s in self._solids.all if s.body is body and values.get("type") != BEVEL
                )
                if matches := [t for solid in solids for t in Flanks(solid).find(gear, [])]:
                    if matches[0].gear.helix and not gear.helix:
                        raise InputError(
                            f"In {row.place}, {body} has helical teeth, of about "
                            f"{matches[0].gear.helix:g}°. Give its helix, and its normal module."
                        )
                    yield body, matches[0]
                    continue
            raise InputError(
                f"In {row.place}, {body} has no such teeth to be found. Give its teeth and module, "
                "and check them; if it is a bevel gear or has no teeth, give its shaft and at too."
            )


def is_of_train(name: str) -> bool:
    """Return whether a tolerance of this name may be on a feature of a gear train."""
    return name.rpartition(".")[2].lower() in ENDINGS
