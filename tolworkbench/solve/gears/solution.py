"""Solves the part of a train that some requirements need, or says why that cannot be done."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ...errors import InputError, ModelError
from ...model import gear_names
from ...model.dimension import Dimension
from ...model.fit import Fit
from ...model.train import (
    ANGLE,
    CENTRE,
    FIXED,
    OFFSET,
    Gear,
    GearRequirement,
    Named,
    Remark,
    Shaft,
    Train,
)
from ...model.words import listed
from ..numerics.disjoint_sets import DisjointSets
from . import alignment
from .alignment import Gauging
from .driving import Drive, Ratios
from .effects import Distances, Effects
from .features import fit_train
from .meshes import Mesh, find_meshes, nearest_miss
from .statics import TrainStatics, is_alone


class TrainSolution:
    """The part of a train's solution that does not depend on tolerances.

    `requirement_loads` has each requirement, with the shafts or sections that it names and its
    load. `holds` are the shafts that the user holds.
    """

    def __init__(
        self,
        train: Train,
        dimensions: Mapping[str, Dimension],
        distances: Distances,
        requirements: Sequence[GearRequirement],
        holds: Sequence[str] = (),
    ) -> None:
        meshes, remarks = meshes_and_remarks(train)
        subjects = [gear_names.named(train, requirement) for requirement in requirements]
        needed: set[str] = set()
        for requirement, named in zip(requirements, subjects, strict=True):
            shafts = _connected_shafts(
                train, meshes, [gear_names.shaft_of(train, item).name for item in named]
            )
            if errors := [r.text for r in remarks if r.is_error and shafts.intersection(r.shafts)]:
                raise ModelError(f"'{requirement.name}' cannot be analysed. {' '.join(errors)}")
            needed |= shafts
        self._remarks = [
            f"Off every load path, and left out: {r.text}" if r.is_error else r.text
            for r in remarks
            if needed.intersection(r.shafts)
            or (r.is_error and r.shafts[0] in {g.shaft for g in train.gears})
        ]
        geared = {gear.shaft for gear in train.gears}
        hosts = {b.host for b in train.bearings if b.shaft in geared}
        self._holds = [name for name in holds if name in geared | hosts]
        meshed = {gear for mesh in meshes for gear in mesh.gears}
        self._idle = {
            gear: nearest_miss(train, gear)
            for gear in train.gears
            if gear.shaft in needed and gear not in meshed
        }
        self.train = train = _subtrain(train, needed)
        if all(shaft.motion == FIXED for shaft in train.shafts):
            raise ModelError(
                f"'{requirements[0].name}' cannot be analysed: {listed(sorted(needed))} is fixed, "
                "and meshes with nothing that turns. Name a gear that does."
            )
        self.statics = TrainStatics(train, [mesh for mesh in meshes if mesh.shafts[0] in needed])
        fits = fit_train(train, dimensions)
        self.fits: list[Fit] = list(fits.values())
        self.effects = Effects(self.statics, dimensions, fits, distances)
        self.ratios = Ratios(self.statics)
        self.requirement_loads = [
            (requirement, named, self._load(requirement, named))
            for requirement, named in zip(requirements, subjects, strict=True)
        ]

    @property
    def mobility(self) -> int:
        return len(self.ratios.shafts) - self.ratios.rank

    @property
    def redundancy(self) -> int:
        return len(self.statics.stresses) + len(self.statics.meshes) - self.ratios.rank

    @property
    def held(self) -> list[str]:
        drives = (load for _, _, load in self.requirement_loads if isinstance(load, Drive))
        return sorted({name for drive in drives for name in drive.held})

    def assumptions(self) -> Iterator[str]:
        """Yield the warnings about the train, and then the assumptions of its analysis."""
        train = self.train
        yield from self._warnings()
        if self.statics.meshes:
            yield f"These mesh: {'; '.join(map(str, self.statics.meshes))}."
        alone = [b for b in train.bearings if is_alone(train, b)]
        if wide := [b.name for b in alone if b.width]:
            yield (
                "These carry a shaft alone, which tilts by their clearance over their width: "
                f"{listed(wide)}."
            )
        if narrow := [b.name for b in alone if not b.width]:
            yield (
                "These carry a shaft alone and have no known width, so the shaft is taken not to "
                f"tilt: {listed(narrow)}. Give their widths, or more bearings, in the gear layout."
            )
        if any(gear.has_thrust for gear in train.gears):
            locating = filter(None, (train.locating(shaft.name) for shaft in train.shafts))
            yield f"These take the thrust of their shafts: {listed(b.name for b in locating)}."
        if double := [gear.name for gear in train.gears if gear.is_double]:
            yield f"These are double helical, and are taken to centre themselves: {listed(double)}."
        yield (
            "Shafts, bearings and teeth are rigid and at one temperature. A bearing carries its "
            "shaft at its middle, and its inner ring is tight and true."
        )

    def _warnings(self) -> Iterator[str]:
        yield from self._remarks
        for gear, words in self._idle.items():
            yield f"{gear.name} meshes with nothing, so the train ends there. {words}"

    def _load(self, requirement: GearRequirement, named: Sequence[Named]) -> Drive | Gauging:
        """Return the unit load that measures a requirement, or raise an error that says why not."""
        title, train = f"'{requirement.name}'", self.train
        shafts = [gear_names.shaft_of(train, item) for item in named]
        if shafts[0] in shafts[1:]:
            raise InputError(f"{title} names {shafts[0].name} twice. Name two different shafts.")
        if requirement.kind == CENTRE:
            return alignment.centre_distance(self.statics, self._mesh(title, named))
        if requirement.kind in (OFFSET, ANGLE):
            gauge = alignment.offset if requirement.kind == OFFSET else alignment.angle
            return gauge(self.statics, named)
        for shaft in shafts:
            if shaft.motion == FIXED:
                raise InputError(
                    f"{title} cannot be analysed: {shaft.name} is fixed. Name what turns."
                )
        if len(self.ratios.steps_from(shafts[0].name)) == 1:
            reasons = (words for gear, words in self._idle.items() if gear.shaft == shafts[0].name)
            raise ModelError(
                f"{title} cannot be analysed: no gear of {shafts[0].name} meshes with another. "
                + (
                    " ".join(reasons)
                    or "Fix its gears to it, or give them in the gear layout; if it is a carrier, "
                    "give its planets bearings that are in it."
                )
            )
        drive = Drive(self.ratios, shafts[0], [*(s.name for s in shafts[1:]), *self._holds], named)
        if not drive.held:
            raise ModelError(
                f"{title} cannot be analysed: {shafts[0].name} cannot turn, as two paths of its "
                "train have different ratios, or it meshes with a fixed gear. Check the teeth."
            )
        if (
            self._holds
            and not shafts[1:]
            and drive.chosen == drive.held
            and shafts[0].name not in self._holds
        ):
            raise ModelError(
                f"{title} cannot be analysed: the held {listed(self._holds)} does not drive "
                f"{shafts[0].name}. Mend the train between them, or name the input, as in "
                f"backlash:{shafts[0].name},{drive.held[0]}. {' '.join(self._warnings())}".rstrip()
            )
        for shaft in shafts[1:]:
            if shaft.name not in drive.held:
                raise InputError(
                    f"{title} cannot be analysed: {shaft.name} does not drive {shafts[0].name}. "
                    "Name a shaft that does."
                )
        return drive

    def _mesh(self, title: str, named: Sequence[Named]) -> Mesh:
        """Return the one mesh between the named gears or shafts."""

        def includes(mesh: Mesh, item: Named) -> bool:
            return item in mesh.gears or (isinstance(item, Shaft) and item.name in mesh.shafts)

        meshes = [
            mesh for mesh in self.statics.meshes if all(includes(mesh, item) for item in named)
        ]
        if len(meshes) == 1:
            return meshes[0]
        names = " and ".join(item.name for item in named)
        if meshes:
            raise InputError(f"{names} have several meshes. Name the two gears of one for {title}.")
        pair = replace(self.train, gears=tuple(item for item in named if isinstance(item, Gear)))
        why = nearest_miss(pair, pair.gears[0]) if len(pair.gears) == 2 else "Name two gears."
        raise ModelError(f"{title} cannot be analysed: {names} do not mesh. {why}")


def meshes_and_remarks(train: Train) -> tuple[list[Mesh], list[Remark]]:
    """Return the meshes of a train, and every remark on the train."""
    meshes, remarks = find_meshes(train)
    return meshes, [*train.remarks, *remarks, *_unsupported_shafts(train)]


def _unsupported_shafts(train: Train) -> Iterator[Remark]:
    """Yield an error for each moving shaft that has no bearing."""
    for shaft in train.shafts:
        if shaft.motion != FIXED and not train.bearings_of(shaft.name):
            gears = [g.name for g in train.gears if g.shaft == shaft.name != g.name]
            with_gears = f", with {listed(gears)}," if gears else ""
            yield Remark(
                (shaft.name,),
                f"{shaft.name}{with_gears} has no support. Joint it "
                "to its housing or its shaft, or give it bearings in the gear layout. If it "
                "floats, give it two with the clearance that it has.",
                is_error=True,
            )


def _connected_shafts(train: Train, meshes: Sequence[Mesh], names: Sequence[str]) -> set[str]:
    """Return the named shafts, and all shafts that are linked to them by meshes or bearings."""
    groups = DisjointSets(shaft.name for shaft in train.shafts)
    for mesh in meshes:
        groups.join(*mesh.shafts)
    carrying = {gear.shaft for gear in train.gears} | set(names)
    for _ in train.shafts:
        carrying |= {b.host for b in train.bearings if b.host and b.shaft in carrying}
    for bearing in train.bearings:
        if bearing.host and bearing.shaft in carrying:
            groups.join(bearing.shaft, bearing.host)
    leaders = {groups[name] for name in names}
    return {shaft.name for shaft in train.shafts if groups[shaft.name] in leaders}


def _subtrain(train: Train, shafts: set[str]) -> Train:
    """Return a train of only these shafts, with their bearings, gears and end journals."""
    return Train(
        tuple(shaft for shaft in train.shafts if shaft.name in shafts),
        tuple(bearing for bearing in train.bearings if bearing.shaft in shafts),
        tuple(gear for gear in train.gears if gear.shaft in shafts),
        tuple(journal for journal in train.journals if journal.shaft in shafts),
    )
