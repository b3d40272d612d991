"""Holds one record for each joint type, with all that the rest of the package needs to know of it.

To add a type, add a member to `PairKind` and a record to `JOINT_TYPES`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum, auto

from ...model.fit import Guide
from ...model.mechanism import Pair, PairKind
from . import equations as eq
from .equations import Equation
from .roles import DIRECTION, FACE, GUIDE, POINT, RACK, SEAT, WHEEL, Role, called_out


class HoldOrder(IntEnum):
    """The order in which pairs are chosen as drivers, where the user has not held enough."""

    CRANK = auto()
    SLIDER = auto()
    OTHER_JOINT = auto()
    PIN_CONTACT = auto()
    OTHER_CONTACT = auto()


@dataclass(frozen=True)
class JointType:
    """The record of one kind of pair: what it holds, what it leaves free, and its possible fit.

    Attributes:
        equations: Gives the equations that the pair keeps.
        roles: What each of its two features needs to have located on its part.
        freecad_names: The values of a joint's `JointType` that are read as this type. A Distance
            joint is in no record, because its type depends on the elements that were picked.
        coordinates: The freedoms that a user can name: `angle` about Z, and `travel` along Z.
        other_freedoms: Gives the equations that would hold its freedoms that have no coordinate.
        is_coupling: Whether it ties the motions of other joints together, and carries no part.
        is_axial: Whether it keeps the two Z axes on one line.
        in_spanning_tree: Whether a sweep can place one of its parts from the other. That is so if
            its coordinates are its only freedoms, and for a ball joint.
        point_ends: Which of its ends are a single point, about which the part can turn any way.
        hold_order: Its order as a driver when it is on the ground, and when it is not.
        guide: How its hole guides its pin, or None if it takes no fit.
        fit_options: The options that the text of its fit may have.
    """

    equations: Callable[[Pair], list[Equation]]
    roles: tuple[Role, Role]
    freecad_names: tuple[str, ...] = ()
    coordinates: tuple[str, ...] = ()
    other_freedoms: Callable[[Pair], dict[str, Equation]] | None = None
    is_coupling: bool = False
    is_axial: bool = False
    in_spanning_tree: bool = False
    point_ends: tuple[int, ...] = ()
    hold_order: tuple[HoldOrder, HoldOrder] = (HoldOrder.OTHER_JOINT, HoldOrder.OTHER_JOINT)
    guide: Guide | None = None
    fit_options: tuple[str, ...] = ()

    @property
    def can_be_held(self) -> bool:
        return bool(self.coordinates or self.other_freedoms)

    @property
    def has_shoulder(self) -> bool:
        """Whether it holds its parts along their common axis."""
        return self.is_axial and "travel" not in self.coordinates

    @property
    def is_pivot(self) -> bool:
        """Whether it turns against a shoulder, which is then taken to have end play."""
        return self.has_shoulder and "angle" in self.coordinates


_ENGAGEMENT = ("length", "middle")

JOINT_TYPES: Mapping[PairKind, JointType] = {
    PairKind.FIXED: JointType(
        eq.fixed,
        (SEAT._replace(keyed=True),) * 2,
        freecad_names=("Fixed",),
        is_axial=True,
        in_spanning_tree=True,
        guide=Guide.BOLT,
        fit_options=_ENGAGEMENT,
    ),
    PairKind.REVOLUTE: JointType(
        eq.revolute,
        (SEAT, SEAT),
        freecad_names=("Revolute",),
        coordinates=("angle",),
        is_axial=True,
        in_spanning_tree=True,
        hold_order=(HoldOrder.CRANK, HoldOrder.OTHER_JOINT),
        guide=Guide.JOURNAL,
        fit_options=(*_ENGAGEMENT, "axial", "shoulder", "xi", "beta"),
    ),
    PairKind.CYLINDRICAL: JointType(
        eq.cylindrical,
        (GUIDE, GUIDE),
        freecad_names=("Cylindrical",),
        coordinates=("angle", "travel"),
        is_axial=True,
        in_spanning_tree=True,
        guide=Guide.JOURNAL,
        fit_options=(*_ENGAGEMENT, "xi", "beta"),
    ),
    PairKind.SLIDER: JointType(
        eq.slider,
        (GUIDE._replace(keyed=True),) * 2,
        freecad_names=("Slider",),
        coordinates=("travel",),
        is_axial=True,
        in_spanning_tree=True,
        hold_order=(HoldOrder.SLIDER, HoldOrder.SLIDER),
        guide=Guide.JOURNAL,
        fit_options=(*_ENGAGEMENT, "width"),
    ),
    PairKind.BALL: JointType(
        eq.ball,
        (POINT, POINT),
        freecad_names=("Ball",),
        other_freedoms=eq.unnamed_freedoms("", "xyz", symmetric=True),
        in_spanning_tree=True,
        point_ends=(0, 1),
        guide=Guide.BALL,
    ),
    PairKind.PARALLEL: JointType(
        eq.parallel,
        (DIRECTION, DIRECTION),
        freecad_names=("Parallel",),
        other_freedoms=eq.unnamed_freedoms("xyz", "z", symmetric=True),
    ),
    PairKind.PERPENDICULAR: JointType(
        eq.at_right_angles,
        (DIRECTION, DIRECTION),
        freecad_names=("Perpendicular",),
        other_freedoms=eq.unnamed_freedoms("xyz", "zw", symmetric=True),
    ),
    PairKind.ANGLE: JointType(
        eq.at_angle,
        (DIRECTION, DIRECTION),
        freecad_names=("Angle",),
        other_freedoms=eq.unnamed_freedoms("xyz", "zw", symmetric=True),
    ),
    PairKind.PLANE_PLANE: JointType(
        eq.plane_plane, (FACE, FACE), other_freedoms=eq.unnamed_freedoms("xy", "z", symmetric=True)
    ),
    PairKind.PLANE_AXIS: JointType(
        eq.plane_axis, (FACE, GUIDE), other_freedoms=eq.unnamed_freedoms("xy", "zw")
    ),
    PairKind.PLANE_POINT: JointType(
        eq.plane_point,
        (FACE, POINT),
        other_freedoms=eq.unnamed_freedoms("xy", "xyz"),
        point_ends=(1,),
    ),
    PairKind.AXIS_AXIS: JointType(
        eq.axis_axis, (GUIDE, GUIDE), other_freedoms=eq.unnamed_freedoms("zu", "z", symmetric=True)
    ),
    PairKind.AXIS_POINT: JointType(
        eq.axis_point,
        (GUIDE, POINT),
        other_freedoms=eq.unnamed_freedoms("zu", "xyz"),
        point_ends=(1,),
    ),
    PairKind.POINT_POINT: JointType(
        eq.point_point,
        (POINT, POINT),
        other_freedoms=eq.unnamed_freedoms("uv", "xyz", symmetric=True),
        point_ends=(0, 1),
    ),
    PairKind.GEARS: JointType(
        eq.gears, (WHEEL, WHEEL), freecad_names=("Gears", "Belt"), is_coupling=True
    ),
    PairKind.RACK_PINION: JointType(
        eq.rack_pinion, (RACK, WHEEL), freecad_names=("RackPinion",), is_coupling=True
    ),
    PairKind.SCREW: JointType(eq.screw, (WHEEL, WHEEL), freecad_names=("Screw",), is_coupling=True),
    PairKind.PIN: JointType(
        eq.cylindrical,
        (GUIDE, GUIDE),
        other_freedoms=eq.unnamed_freedoms("z", "z"),
        is_axial=True,
        guide=Guide.JOURNAL,
        fit_options=(*_ENGAGEMENT, "xi", "beta"),
    ),
    PairKind.BOLT: JointType(
        eq.bolt,
        (GUIDE, GUIDE),
        other_freedoms=eq.unnamed_freedoms("z", "z"),
        is_axial=True,
        guide=Guide.BOLT,
        fit_options=_ENGAGEMENT,
    ),
    PairKind.WALLS: JointType(
        eq.walls, (FACE, FACE), other_freedoms=eq.unnamed_freedoms("yz", "x")
    ),
    PairKind.CONE: JointType(eq.cone, (SEAT, SEAT), other_freedoms=eq.unnamed_freedoms("", "z")),
}

KIND_BY_FREECAD_NAME: Mapping[str, PairKind] = {
    name: kind for kind, joint_type in JOINT_TYPES.items() for name in joint_type.freecad_names
}


def type_of(pair: Pair) -> JointType:
    return JOINT_TYPES[pair.kind]


def equations(pair: Pair) -> list[Equation]:
    """Return the equations that the pair keeps."""
    every = _all_equations(pair)
    return every if pair.kept is None else [every[index] for index in pair.kept]


def _all_equations(pair: Pair) -> list[Equation]:
    every = type_of(pair).equations(pair)
    if pair.is_mate:
        # Faces that were found to touch are taken to do so where they are drawn.
        return [equation._replace(target=None) for equation in every]
    for index in pair.ideal:
        every[index] = every[index]._replace(is_ideal=True)
    return every


def roles(pair: Pair) -> tuple[Role, Role]:
    """Return what each of the pair's features needs to have located on its part.

    A mate is on a surface, so the centre of its face is no feature of the part.
    """
    if pair.is_mate:
        return called_out(pair.features[0]), called_out(pair.features[1])
    return type_of(pair).roles


def is_left_loose(pair: Pair) -> bool:
    """Return whether the pair's freedoms are merely not held, and are no motion of a mechanism."""
    return not pair.is_joint or pair.kind is PairKind.FIXED


def freedoms(pair: Pair) -> dict[str, Equation]:
    """Return the equation that would hold each freedom of the pair, by the freedom's name."""
    joint_type = type_of(pair)
    named = {name: eq.coordinate(pair, name) for name in joint_type.coordinates}
    if joint_type.other_freedoms:
        named |= joint_type.other_freedoms(pair)
    if pair.kept is not None and is_left_loose(pair):
        # The pairs that took these equations over may be off the loop, and so left out.
        released = (entry for entry in enumerate(_all_equations(pair)) if entry[0] not in pair.kept)
        for index, equation in released:
            named[f"released{index}"] = Equation(equation.terms, equation.unit)
    return named


def driver_name(pair: Pair, freedom: str) -> str:
    """Return the name of the contributor that stands for one held freedom of a pair."""
    return pair.name if type_of(pair).coordinates == (freedom,) else f"{pair.name}.{freedom}"
