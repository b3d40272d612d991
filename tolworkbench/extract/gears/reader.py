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
from ..tolerances.annotated import load_whole
from ..tolerances.entries import fit_texts
from ..tolerances.reader import Specifications
from .blanks import with_blanks
from .completing import GEAR_NUMBERS, completed
from .shafts import Shafting
from .teeth import Flanks, Toothed, gears_on
from .tolerances import TrainTolerances


class TrainReading(NamedTuple):
    """`own` are the entries that mean nothing but a feature of the train, and `named` the
    features and types of feature that they name."""

    train: Train
    dimensions: Mapping[str, Dimension]
    distances: Distances
    callouts: Callouts
    own: Sequence[ToleranceEntry]
    named: Sequence[str]
    notes: Sequence[str]


class TrainReader:
    def __init__(
        self, source: DocumentObject, rows: Sequence[LayoutRow] = (), grounded: Iterable[str] = ()
    ) -> None:
        load_whole(source)
        self._parts = parts = Parts(Tree(source), grounded)
        self._solids = solids = Solids(parts)
        toothed: defaultdict[Body, list[Toothed]] = defaultdict(list)
        for solid in solids.all:
            placement = parts.tree.placement(solid.target.outer + solid.target.inner)
            toothed[solid.body] += gears_on(solid, placement)
        for body, own in list(self._stated(rows, toothed)):
            toothed[body].append(own)
        self.train = with_blanks(completed(Shafting(parts, solids, toothed).train(), rows))

    def with_tolerances(self, entries: Sequence[ToleranceEntry], general: str) -> TrainReading:
        given = TrainTolerances(self.train)
        known = {n.lower(): n for d in given.dimensions.values() for n in (d.name, *d.shares)}
        own = [entry for entry in entries if entry.dimension.lower() in known]
        # The weakest first, so that the stronger take their places.
        ranked = sorted(own, key=lambda entry: -ORIGINS.index(entry.specification.origin))
        by_name = {known[entry.dimension.lower()]: entry.specification for entry in ranked}
        given.add_fits(fit_texts(entries))
        others = [e for e in entries if e not in own and e.joint not in given.fitted]
        bores = dict(self._bores())
        specifications = Specifications(self._parts, self._solids, others, general)
        specifications.interpret({c.dimension.name for c in specifications.callouts().dimensions})
        callouts = specifications.callouts()
        given.add_callouts(callouts, bores)
        classes = {d.owner: callouts.general[d.owner] for d in given.distances}
        joints = set(map(str.lower, self._parts.tree.joints))
        return TrainReading(
            self.train,
            given.dimensions,
            given.distances,
            replace(callouts, named={**callouts.named, **by_name}, general=classes),
            [*own, *(e for e in entries if e.joint in given.fitted - joints)],
            list(by_name),
            [*specifications.notes, *given.notes],
        )

    def _bores(self) -> Iterator[tuple[Feature, Bearing]]:
        """Each bearing's own face in its host, entered where parameters look for features."""
        for bearing in self.train.bearings:
            for solid in self._solids.all:
                for title in bearing.carrying.elements[:1]:
                    path, _, element = title.rpartition(".")
                    if path == solid.target.title:
                        feature = replace(solid.feature(element))
                        self._parts.seats[feature] = Seat(replace(solid.target, element=element))
                        yield feature, bearing

    def _stated(
        self, rows: Sequence[LayoutRow], toothed: Mapping[Body, Sequence[Toothed]]
    ) -> Iterator[tuple[Body, Toothed]]:
        """The teeth that a row gives to a part which has no gear data, as an imported one."""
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
                if found := [own for solid in solids for own in Flanks(solid).find(gear, [])]:
                    if found[0].gear.helix and not gear.helix:
                        raise InputError(
                            f"In {row.place}, {body} has helical teeth, of about "
                            f"{found[0].gear.helix:g}°. Give its helix, and its normal module."
                        )
                    yield body, found[0]
                    continue
            raise InputError(
                f"In {row.place}, {body} has no such teeth to be found. Give its teeth and module, "
                "and check them; if it is a bevel gear or has no teeth, give its shaft and at too."
            )


def is_of_train(name: str) -> bool:
    """Whether a tolerance of this name may be on a feature of a gear train."""
    return name.rpartition(".")[2].lower() in ENDINGS
