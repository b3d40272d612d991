"""Makes the dimensions and the fits of those features of a train that can have errors."""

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
CENTRE_DISTANCE = "centre_distance"
# Every dimension's name ends in one of `ENDINGS`. A name such as `bearings.bore` stands for all the
# dimensions of that type.
_RADIAL_ENDINGS = ("position", "eccentricity", "runout", "journal_runout")
ENDINGS = (
    *("bore", "ring", "journal", "clearance", "end_float", "keyway"),
    *("thickness", "profile", "mounting", CENTRE_DISTANCE, *_RADIAL_ENDINGS),
)


def seats_of(train: Train) -> dict[GearSeat, list[Gear]]:
    """Return each gear seat of a train, with the gears that are mounted on it."""
    gears_by_seat: dict[GearSeat, list[Gear]] = {}
    for gear in train.gears:
        if gear.seat:
            gears_by_seat.setdefault(gear.seat, []).append(gear)
    return gears_by_seat


def pin_name(bearing: Bearing) -> str:
    """Return the name of the inner diameter of a bearing's fit: its outer ring, or its journal."""
    return f"{bearing.name}.{'ring' if bearing.is_rolling else 'journal'}"


def dimension_train(train: Train) -> dict[str, Dimension]:
    """Return the dimensions of all bearings, gears, seats and end journals, by name."""
    dimensions = [
        *(d for bearing in train.bearings for d in _bearing_dimensions(train, bearing)),
        *(d for gear in train.gears for d in _gear_dimensions(train, gear)),
        *(
            d
            for seat, gears in seats_of(train).items()
            for d in _seat_dimensions(train, seat, gears[0])
        ),
        *(d for journal in train.journals for d in _journal_dimensions(train, journal)),
    ]
    return {dimension.name: dimension for dimension in dimensions}


def fit_train(train: Train, dimensions: Mapping[str, Dimension]) -> dict[str, Fit]:
    """Return the fits of a train's bearings and gear seats, by name.

    Only the fit of a bearing in its bore takes the study's default clearance.
    """
    fits = {}

    def add(name: str, engagement: Engagement, *names: str, share: float = 0.0) -> None:
        if sizes := [dimensions[n] for n in names if n in dimensions]:
            hole, pin = (sizes[0].nominal, sizes[1].nominal) if sizes[1:] else (0.0, 0.0)
            gap = round(hole - pin, 9) * bool(hole and pin)
            rates = dict(zip(sizes, (1.0, -1.0), strict=False))
            fits[name] = Fit(name, {name: 1.0}, engagement, gap, rates, share, (hole, pin))

    for bearing in train.bearings:
        frame = frame_at(train.shaft(bearing.shaft), bearing.at)
        radial = Engagement(
            Guide.JOURNAL, frame, bearing.width * is_alone(train, bearing) or math.inf
        )
        add(bearing.name, radial, f"{bearing.name}.bore", pin_name(bearing), share=1.0)
        add(f"{bearing.name}.clearance", radial, f"{bearing.name}.clearance")
        axial = Engagement(Guide.SLOT, Frame(frame.origin, frame.z, frame.x, frame.y))
        add(f"{bearing.name}.end_float", axial, f"{bearing.name}.end_float")
    for seat, (gear, *_) in seats_of(train).items():
        radial = Engagement(Guide.JOURNAL, frame_at(train.shaft(gear.shaft), gear.at))
        add(seat.name, radial, f"{seat.name}.bore", f"{seat.name}.journal")
    return fits


class _DimensionFactory:
    """A factory for the dimensions of one section of a shaft.

    Each dimension shares a specification with those in `group` that have the same ending.
    """

    def __init__(self, train: Train, section: Bearing | Gear | Journal, name: str, group: str):
        self._name, self._group, self._shaft = name, group, section.shaft
        self._centre, self._axis = train.point(section), train.shaft(section.shaft).axis

    def __call__(
        self,
        ending: str,
        kind: DimensionKind,
        surface: Surface,
        feature: str,
        description: str,
        part: str = "",
        nominal: float = 0.0,
    ) -> Dimension:
        """Return the dimension whose name has this ending.

        `part` distinguishes the dimension's section from the other sections at the same place.
        """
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
            f"{description} {self._name}",
            is_hole=ending == "bore" if is_size else None,
            shares=(f"{self._group}.{ending}",),
            location=Location(surface.elements, tuple(tuple(point.tolist()) for point in points)),
            gearing=Gearing(section, self._shaft, feature, ending in _RADIAL_ENDINGS),
        )


def _bearing_dimensions(train: Train, bearing: Bearing) -> Iterator[Dimension]:
    make = _DimensionFactory(train, bearing, bearing.name, "bearings")
    yield make("bore", DimensionKind.DIAMETER, bearing.hole, BORES, "diameter of the bore at")
    yield make(
        "position", DimensionKind.POSITION, bearing.carrying, BORES, "position of the axis of"
    )
    if bearing.is_rolling:
        yield make(
            "ring", DimensionKind.DIAMETER, bearing.pin, BEARINGS, "diameter of the outer ring of"
        )
        yield make(
            "eccentricity",
            DimensionKind.RUNOUT,
            bearing.pin,
            BEARINGS,
            "eccentricity of the outer ring of",
        )
        yield make(
            "clearance",
            DimensionKind.CLEARANCE,
            bearing.pin,
            BEARINGS,
            "radial internal clearance of",
        )
    else:
        yield make(
            "journal", DimensionKind.DIAMETER, bearing.pin, BEARINGS, "diameter of the journal at"
        )
    if bearing is train.locating(bearing.shaft) and any(gear.has_thrust for gear in train.gears):
        yield make(
            "end_float",
            DimensionKind.CLEARANCE,
            bearing.pin,
            BEARINGS,
            "whole end float at",
            "axial",
        )


def _gear_dimensions(train: Train, gear: Gear) -> Iterator[Dimension]:
    make = _DimensionFactory(train, gear, gear.name, "gears")
    teeth = Surface(gear.part, 2 * gear.radius, gear.elements)
    runout_words = "height of the pitch line of" if gear.form == RACK else "pitch circle runout of"
    yield make("runout", DimensionKind.RUNOUT, teeth, RUNOUTS, runout_words)
    yield make(
        "thickness",
        DimensionKind.TOOTH_THICKNESS,
        teeth,
        TEETH,
        "tooth thickness of",
        "pitch",
        gear.thickness,
    )
    yield make(
        "profile", DimensionKind.TOOTH_PROFILE, teeth, TEETH, "profile error of a flank of", "pitch"
    )
    if gear.has_thrust and gear.form != RACK:
        words = "mounting distance of" if gear.form == BEVEL else "axial place of"
        yield make("mounting", DimensionKind.POSITION, teeth, SEATS, words, "axial")


def _seat_dimensions(train: Train, seat: GearSeat, gear: Gear) -> Iterator[Dimension]:
    make = _DimensionFactory(train, gear, seat.name, "gears")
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


def _journal_dimensions(train: Train, journal: Journal) -> Iterator[Dimension]:
    make = _DimensionFactory(train, journal, journal.name, "journals")
    yield make("runout", DimensionKind.RUNOUT, journal.surface, ENDS, "runout of the end journal")
    words = "whole play of the key at"
    yield make("keyway", DimensionKind.CLEARANCE, journal.surface, KEYWAYS, words, "torsion")
