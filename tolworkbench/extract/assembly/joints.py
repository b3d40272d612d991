"""Reads the Assembly workbench's joints as pairs, with the meaning that its solver gives them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...cad import compat
from ...cad.compat import DocumentObject
from ...cad.paths import MissingFile, Unresolved, title
from ...model.geometry import SAME_PLACE, across, cross, is_parallel, length
from ...model.mechanism import Body, BrokenPair, Pair, PairKind
from ...model.words import listed
from ...solve.joints.types import JOINT_TYPES, KIND_BY_FREECAD_NAME, type_of
from ..geometry.parts import Parts
from . import conversion
from .distances import read_distance
from .joint_ends import End, InvalidJoint, read_end

_USE_NEWER = "The file is from FreeCAD 1.1, and 1.0 drops its datums. Open it in 1.1."
_PICK_AGAIN = (
    "Recompute the assembly; if that does not mend it, edit the joint and pick its geometry again, "
    "or delete it."
)


def read_joints(parts: Parts) -> tuple[list[Pair], list[BrokenPair], list[str]]:
    """Return the active joints as pairs, those that could not be read, and notes.

    The joints are read in order of name.
    """
    pairs: list[Pair] = []
    broken: list[BrokenPair] = []
    joints = [joint for _, joint in sorted(parts.tree.joints.items())]
    notes = list(conversion.conversion_notes(joints))
    if suppressed := [title(joint) for joint in joints if not compat.is_active(joint)]:
        notes.append(f"Suppressed, and left out: {', '.join(suppressed)}.")
    unlinked: dict[str, list[DocumentObject]] = {}
    for joint in filter(compat.is_active, joints):
        result = _read_joint(parts, joint, unlinked)
        if len(result.bodies) == 2 and result.bodies[0] is result.bodies[1]:
            notes.append(f"{title(joint)} has both ends on {result.bodies[0]} and is left out.")
        elif isinstance(result, Pair):
            pairs.append(result)
        else:
            broken.append(result)
    problems = {
        joint.Name: _missing_file_message(reason, affected)
        for reason, affected in unlinked.items()
        for joint in affected
    }
    broken = [replace(pair, problem=problems.get(pair.name, pair.problem)) for pair in broken]
    for pair in [pair for pair in pairs if pair.kind is PairKind.RACK_PINION]:
        index = pairs.index(pair)
        if ordered := _rack_first(pair, pairs):
            pairs[index] = ordered
        else:
            problem = (
                f"Neither part of the joint {pair} slides along its frame, so FreeCAD ignores it. "
                "Give the rack a Slider in that direction, or suppress the joint."
            )
            broken.append(BrokenPair(pairs.pop(index).name, pair.bodies, problem))
    return pairs, broken, [*notes, *_assumption_notes(pairs)]


def _missing_file_message(reason: str, joints: Sequence[DocumentObject]) -> str:
    """Return one error message for all the joints that a missing file breaks."""
    names = listed([title(joint) for joint in joints])
    subject = f"joints {names} have broken references"
    if len(joints) == 1:
        subject = f"joint {names} has a broken reference"
    return f"The {subject}: {reason}. {MissingFile.remedy}"


def _read_joint(
    parts: Parts, joint: DocumentObject, unlinked: dict[str, list[DocumentObject]]
) -> Pair | BrokenPair:
    """Return a joint as a pair, or as a broken pair that says why it cannot be read.

    If a missing file breaks the joint, the joint is also added to `unlinked`, with the reason as
    the key.
    """
    if not hasattr(joint, "Reference1"):
        problem = (
            f"The joint {title(joint)} is in an old layout that was not converted on opening. Open "
            "the file with the Assembly workbench installed."
        )
        return BrokenPair(joint.Name, (), problem)
    ends: list[End] = []
    bodies: list[Body] = []
    errors: list[Unresolved] = []
    for number in (1, 2):
        try:
            ends.append(read_end(parts, joint, number))
            bodies.append(ends[-1].feature.body)
        except Unresolved as error:
            errors.append(error)
            bodies += [parts.body(error.part)] if error.part else []
    if errors:
        missing = [error for error in errors if isinstance(error, MissingFile)]
        reasons = " and ".join(dict.fromkeys(map(str, missing or errors)))
        if missing:
            unlinked.setdefault(reasons, []).append(joint)
        problem = f"The joint {title(joint)} has a broken reference: {reasons}. {_remedy(joint)}"
        return BrokenPair(joint.Name, tuple(bodies), problem)
    try:
        return _make_pair(joint, ends)
    except InvalidJoint as error:
        return BrokenPair(joint.Name, tuple(bodies), f"The joint {title(joint)} {error}")


def _remedy(joint: DocumentObject) -> str:
    """Return advice on how to fix a joint that has a broken reference."""
    if compat.is_too_new(joint):
        return _USE_NEWER
    container = joint.getParentGeoFeatureGroup()
    if getattr(container, "TypeId", "") != "Assembly::AssemblyLink":
        return _PICK_AGAIN
    # FreeCAD cannot copy a joint that reaches into a sub-assembly of the sub-assembly.
    return (
        f"It is FreeCAD's copy of a joint in {title(container)}. Mend it where that is defined and "
        "recompute; if it is sound there, make the sub-assembly rigid."
    )


def _make_pair(joint: DocumentObject, ends: list[End]) -> Pair:
    """Return the pair that a joint defines, or raise `InvalidJoint` if its values define none."""
    if joint.JointType == "Distance":
        return read_distance(joint, ends)
    kind, value = KIND_BY_FREECAD_NAME.get(joint.JointType), 0.0
    if kind is None:
        raise InvalidJoint(f"is of the unknown type {joint.JointType}. Replace or suppress it.")
    if kind is PairKind.ANGLE:
        value = abs(math.remainder(math.radians(compat.angle_in_degrees(joint)), math.tau))
        kind = PairKind.ANGLE if math.sin(value) > 1e-7 else PairKind.PARALLEL
    elif kind is PairKind.GEARS:
        value = _gear_ratio(joint, ends)
    elif JOINT_TYPES[kind].is_coupling and not (value := conversion.value(joint, "Distance")):
        raise InvalidJoint("has a pitch or pitch radius of zero. Give it one.")
    a, b = ends
    features, frames = (a.feature, b.feature), (a.frame, b.frame)
    limits = {
        name: bounds for name in JOINT_TYPES[kind].coordinates if (bounds := _limits(joint, name))
    }
    return Pair(joint.Name, joint.Label, kind, features, frames, value, limits=limits)


def _limits(joint: DocumentObject, coordinate: str) -> tuple[float, float] | None:
    """Return the lower and upper limit of a joint's coordinate, or None if it has neither.

    The limits are in degrees or mm. A limit that is not enabled is infinite.
    """
    prefix = "Angle" if coordinate == "angle" else "Length"
    low, high = (
        conversion.value(joint, prefix + end)
        if getattr(joint, f"Enable{prefix}{end}", False)
        else default
        for end, default in (("Min", -math.inf), ("Max", math.inf))
    )
    # FreeCAD swaps limits that are the wrong way round.
    return (min(low, high), max(low, high)) if math.isfinite(low) or math.isfinite(high) else None


def _gear_ratio(joint: DocumentObject, ends: Sequence[End]) -> float:
    """Return the ratio of the radii of a Gears or Belt joint, which is negative for a belt."""
    first, second = conversion.value(joint, "Distance"), conversion.value(joint, "Distance2")
    if not (first and second):
        raise InvalidJoint("has a radius of zero, so it gives no ratio. Give it both radii.")
    centre_line = ends[1].frame.origin - ends[0].frame.origin
    if any(length(across(centre_line, end.frame.z)) < SAME_PLACE for end in ends):
        raise InvalidJoint("has one wheel's centre on the other's axis. Pick the pitch circles.")
    return first / second if joint.JointType == "Gears" else -first / second


def _rack_first(pair: Pair, pairs: Sequence[Pair]) -> Pair | None:
    """Return a rack-and-pinion pair with the rack as its first end, or None if it has no rack.

    The rack is the part that has a Slider along the Z axis of its frame.
    """
    slides = [
        any(
            other.kind is PairKind.SLIDER
            and body in other.bodies
            and is_parallel(other.frames[0].z, frame.z)
            for other in pairs
        )
        for body, frame in zip(pair.bodies, pair.frames, strict=True)
    ]
    if slides[0]:
        return pair
    swapped = replace(pair, features=pair.features[::-1], frames=pair.frames[::-1])
    return swapped if slides[1] else None


def _rolls_backwards(pair: Pair) -> bool:
    """Return whether the joint moves the rack against the teeth of its pinion.

    FreeCAD takes the direction from the frames, whichever side of the pinion the rack lies on.
    """
    rack, pinion = pair.frames
    return bool(cross(pinion.z, rack.origin - pinion.origin) @ rack.z * pair.value < -SAME_PLACE)


def _assumption_notes(pairs: Sequence[Pair]) -> Iterator[str]:
    """Yield notes on how couplings and negative distances are interpreted."""
    if couplings := [str(pair) for pair in pairs if type_of(pair).is_coupling]:
        yield f"Taken as ideal, with no backlash or pitch error: {', '.join(couplings)}."
    for pair in pairs:
        if pair.kind is PairKind.GEARS and pair.frames[0].z @ pair.frames[1].z < -0.999:
            yield (
                f"The frames of {pair} point opposite ways, so FreeCAD reverses the sense in which "
                "one wheel turns the other, and so does this analysis. Check that it is meant."
            )
        if pair.kind is PairKind.RACK_PINION and _rolls_backwards(pair):
            yield (
                f"As {pair} is set, its rack moves against the teeth of its pinion, and so it does "
                "in this analysis. If that is not meant, change the sign of the pitch radius."
            )
        if any(pair.radii) and pair.value < 0:
            yield (
                f"{pair} has a negative distance. It is read as a contact from the inside or from "
                "behind, whose gap stays the same when a diameter changes."
            )
