"""The features of a train that can be off: their dimensions, and the fits that they make."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from ...model.dimension import DEG, MM, Dimension, DimensionKind, Gearing
from ...model.fit import Engagement, Fit, Guide
from ...model.geometry import Array, Frame, perpendicular
from ...model.location import Location
from ...model.train import (
    BEVEL,
    HOUSING,
    RACK,
    Bearing,
    Gear,
    GearSeat,
    Journal,
    Surface,
    Train,
)
from .statics import frame_at, is_alone

BORES, BEARINGS, ENDS = "housing bores", "bearings", "end journals"
RUNOUTS, SEATS, TEETH, KEYWAYS = "pitch runout", "gear seats", "teeth", "keyways"
# The last part of every name here. `bearings.bore` and the like stand for all of a type.
_RADIAL = ("position", "eccentricity", "runout", "journal_runout")
ENDINGS = (
    *("bore", "ring", "journal", "clearance", "end_float", "keyway"),
    *("thickness", "profile", "mounting", *_RADIAL),
)


def seats_of(train: Train) -> dict[GearSeat, list[Gear]]:
    found: dict[GearSeat, list[Gear]] = {}
    for gear in train.gears:
        if gear.seat:
            found.setdefault(gear.seat, []).append(gear)
    return found


def pin_name(bearing: Bearing) -> str:
    return f"{bearing.name}.{'ring' if bearing.is_rolling else 'journal'}"


def dimension_train(train: Train) -> dict[str, Dimension]:
    found = [
        *(d for bearing in train.bearings for d in _of_bearing(train, bearing)),
        *(d for gear in train.gears for d in _of_gear(train, gear)),
        *(d for seat, gears in seats_of(train).items() for d in _of_seat(train, seat, gears[0])),
        *(d for journal in train.journals for d in _of_journal(train, journal)),
    ]
    return {dimension.name: dimension for dimension in found}


def fit_train(train: Train, dimensions: Mapping[str, Dimension]) -> dict[str, Fit]:
    """Only the fit of a bearing in its bore takes the study's default clearance."""
    fits = {}

    def add(name: str, engagement: Engagement, *names: str, share: float = 0.0) -> None:
        if own := [dimensions[n] for n in names if n in dimensions]:
            hole, pin = (own[0].nominal, own[1].nominal) if own[1:] else (0.0, 0.0)
            gap, rates = (
                round(hole - pin, 9) * bool(hole and pin),
                dict(zip(own, (1.0, -1.0), strict=False)),
            )
            fits[name] = Fit(name, {name: 1.0}, engagement, gap, rates, share, (hole, pin))

    for b in train.bearings:
        frame = frame_at(train.shaft(b.shaft), b.at)
        radial = Engagement(Guide.JOURNAL, frame, b.width * is_alone(train, b) or math.inf)
        add(b.name, radial, f"{b.name}.bore", pin_name(b), share=1.0)
        add(f"{b.name}.clearance", radial, f"{b.name}.clearance")
        axial = Engagement(Guide.SLOT, Frame(frame.origin, frame.z, frame.x, frame.y))
        add(f"{b.name}.end_float", axial, f"{b.name}.end_float")
    for seat, (gear, *_) in seats_of(train).items():
        radial = Engagement(Guide.JOURNAL, frame_at(train.shaft(gear.shaft), gear.at))
        add(seat.name, radial, f"{seat.name}.bore", f"{seat.name}.journal")
    return fits


class _Maker:
    """Makes the dimensions of one section. They share a specification with those of `group`."""

    def __init__(self, train: Train, section: Bearing | Gear | Journal, name: str, group: str):
        self._name, self._group, self._shaft = name, group, section.shaft
        self._centre, self._axis = train.point(section), train.shaft(section.shaft).axis

    def __call__(
        self,
        ending: str,
        kind: DimensionKind,
        surface: Surface,
        feature: str,
        words: str,
        part: str = "",
        nominal: float = 0.0,
    ) -> Dimension:
        """`part` tells the section apart from the others at this place."""
        is_size = kind == DimensionKind.DIAMETER
        arm = perpendicular(self._axis) * surface.diameter / 2
        points: list[Array] = [self._centre + arm]
        if is_size and surface.diameter:
            points.append(self._centre - arm)
        section = ".".join(filter(None, [self._name, part]))
        return Dimension(
            f"{self._name}.{ending}",
            kind,
            surface.part or HOUSING,
            surface.diameter if is_size else nominal,
            DEG if ending == "keyway" else MM,
            f"{words} {self._name}",
            is_hole=ending == "bore" if is_size else None,
            shares=(f"{self._group}.{ending}",),
            location=Location(surface.elements, tuple(tuple(point.tolist()) for point in points)),
            gearing=Gearing(section, self._shaft, feature, ending in _RADIAL),
        )


def _of_bearing(train: Train, b: Bearing) -> Iterator[Dimension]:
    make = _Maker(train, b, b.name, "bearings")
    yield make("bore", DimensionKind.DIAMETER, b.hole, BORES, "diameter of the bore at")
    yield make("position", DimensionKind.POSITION, b.carrying, BORES, "position of the axis of")
    if b.is_rolling:
        yield make("ring", DimensionKind.DIAMETER, b.pin, BEARINGS, "diameter of the outer ring of")
        yield make(
            "eccentricity",
            DimensionKind.RUNOUT,
            b.pin,
            BEARINGS,
            "eccentricity of the outer ring of",
        )
        yield make(
            "clearance", DimensionKind.CLEARANCE, b.pin, BEARINGS, "radial internal clearance of"
        )
    else:
        yield make("journal", DimensionKind.DIAMETER, b.pin, BEARINGS, "diameter of the journal at")
    if b is train.locating(b.shaft) and any(gear.has_thrust for gear in train.gears):
        yield make(
            "end_float", DimensionKind.CLEARANCE, b.pin, BEARINGS, "whole end float at", "axial"
        )


def _of_gear(train: Train, g: Gear) -> Iterator[Dimension]:
    make, teeth = _Maker(train, g, g.name, "gears"), Surface(g.part, 2 * g.radius, g.elements)
    line = "height of the pitch line of" if g.form == RACK else "pitch circle runout of"
    yield make("runout", DimensionKind.RUNOUT, teeth, RUNOUTS, line)
    yield make(
        "thickness",
        DimensionKind.TOOTH_THICKNESS,
        teeth,
        TEETH,
        "tooth thickness of",
        "pitch",
        g.thickness,
    )
    yield make(
        "profile", DimensionKind.TOOTH_PROFILE, teeth, TEETH, "profile error of a flank of", "pitch"
    )
    if g.has_thrust and g.form != RACK:
        words = "mounting distance of" if g.form == BEVEL else "axial place of"
        yield make("mounting", DimensionKind.POSITION, teeth, SEATS, words, "axial")


def _of_seat(train: Train, seat: GearSeat, gear: Gear) -> Iterator[Dimension]:
    make = _Maker(train, gear, seat.name, "gears")
    yield make("bore", DimensionKind.DIAMETER, seat.hole, SEATS, "diameter of the bore that seats")
    yield make(
        "journal", DimensionKind.DIAMETER, seat.pin, SEATS, "diameter of the journal that seats"
    )
    yield make(
        "journal_runout", DimensionKind.RUNOUT, seat.carrying, SEATS, "runout of the seat of"
    )
    yield make(
        "keyway",
        DimensionKind.CLEARANCE,
        seat.carrying,
        KEYWAYS,
        "whole play of the key of",
        "torsion",
    )


def _of_journal(train: Train, journal: Journal) -> Iterator[Dimension]:
    make = _Maker(train, journal, journal.name, "journals")
    yield make("runout", DimensionKind.RUNOUT, journal.surface, ENDS, "runout of the end journal")
    words = "whole play of the key at"
    yield make("keyway", DimensionKind.CLEARANCE, journal.surface, KEYWAYS, words, "torsion")
