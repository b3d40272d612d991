"""Holds one record for each geometric characteristic of ISO 1101 and ASME Y14.5 that we model."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from ..model.dimension import DimensionKind


class DatumRelation(Enum):
    """The orientation that a feature must have relative to its primary datum."""

    ANY = auto()
    PARALLEL = auto()
    PERPENDICULAR = auto()
    COAXIAL = auto()


@dataclass(frozen=True)
class Characteristic:
    """A geometric characteristic. `name` is how it is written in a tolerance's text.

    `family` is the kind of its contributor. With no datum, any zone is a form tolerance.
    `mbd_names` are the values of `ToleranceType` with which the MBD Workbench stores it.
    """

    name: str
    symbols: str
    family: DimensionKind
    mbd_names: tuple[str, ...] = ()
    datum_relation: DatumRelation = DatumRelation.ANY
    suits_flat_faces: bool = True
    suits_round_faces: bool = True
    needs_datum: bool = True
    allows_datum: bool = True
    allows_modifier: bool = True

    @property
    def is_orientation(self) -> bool:
        """Whether its zone is free to shift, so that it limits only tilt."""
        return self.family is DimensionKind.ORIENTATION

    @property
    def can_locate_axis(self) -> bool:
        """Whether it limits the offset of a round feature's axis."""
        return self.suits_round_faces and not self.is_orientation


POSITION = Characteristic("position", "⌖", DimensionKind.POSITION, ("Position",))
COAXIALITY = Characteristic(
    "coaxiality",
    "◎",
    DimensionKind.POSITION,
    datum_relation=DatumRelation.COAXIAL,
    suits_flat_faces=False,
)
RUNOUT = Characteristic(
    "runout",
    "↗⌰",
    DimensionKind.RUNOUT,
    ("CircularRunout", "TotalRunout"),
    DatumRelation.COAXIAL,
    allows_modifier=False,
)
PARALLELISM = Characteristic(
    "parallelism", "∥⫽", DimensionKind.ORIENTATION, ("Parallelism",), DatumRelation.PARALLEL
)
PERPENDICULARITY = Characteristic(
    "perpendicularity",
    "⟂⊥⏊",
    DimensionKind.ORIENTATION,
    ("Perpendicularity",),
    DatumRelation.PERPENDICULAR,
)
ANGULARITY = Characteristic("angularity", "∠", DimensionKind.ORIENTATION, ("Angularity",))
PROFILE = Characteristic(
    "profile", "⌓", DimensionKind.POSITION, ("Profile",), suits_round_faces=False, needs_datum=False
)
FLATNESS = Characteristic(
    "flatness",
    "⏥▱",
    DimensionKind.FORM,
    ("Flatness",),
    suits_round_faces=False,
    needs_datum=False,
    allows_datum=False,
)

# Messages and the zone panel list the characteristics in this order.
CHARACTERISTICS = {
    characteristic.name: characteristic
    for characteristic in (
        *(POSITION, COAXIALITY, RUNOUT),
        *(PARALLELISM, PERPENDICULARITY, ANGULARITY),
        *(PROFILE, FLATNESS),
    )
}
