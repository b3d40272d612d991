"""Reads the Assembly workbench's joints as pairs, giving each the meaning its solver gives it."""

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
from .joint_ends import End, Meaningless, read_end

_USE_NEWER = "The file is from FreeCAD 1.1, and 1.0 drops its datums. Open it in 1.1."
_PICK_AGAIN = (
    "Recompute the assembly; if that does not mend it, edit the joint and pick its geometry again, "
    "or delete it."
)


def read_joints(parts: Parts) -> tuple[list[Pair], list[BrokenPair], list[str]]:
    """The active joints in order of name: those read, those that could not be, and notes."""
    pairs: list[Pair] = []
    broken: list[BrokenPair] = []
    joints = [joint for _, joint in sorted(parts.tree.joints.items())]
    notes = list(conversion.conversion_notes(joints))
    if off := [title(joint) for joint in joints if not compat.is_active(joint)]:
        notes.append(f"Suppressed, and left out: {', '.join(off)}.")
    unlinked: dict[str, list[DocumentObject]] = {}
    for joint in filter(compat.is_active, joints):
        entry = _read_joint(parts, joint, unlinked)
        if len(entry.bodies) == 2 and entry.bodies[0] is entry.bodies[1]:
            notes.append(f"{title(joint)} has both ends on {entry.bodies[0]} and is left out.")
        elif isinstance(entry, Pair):
            pairs.append(entry)
        else:
            broken.append(entry)
    problems = {j.Name: _unlinked(why, own) for why, own in unlinked.items() for j in own}
    broken = [replace(own, problem=problems.get(own.name, own.problem)) for own in broken]
    for pair in [pair for pair in pairs if pair.kind is PairKind.RACK_PINION]:
        place = pairs.index(pair)
        if ordered := _rack_first(pair, pairs):
            pairs[place] = ordered
        else:
            problem = (
                f"Neither part of the joint {pair} slides along its frame, so FreeCAD ignores it. "
                "Give the rack a Slider in that direction, or suppress the joint."
            )
            broken.append(BrokenPair(pairs.pop(place).name, pair.bodies, problem))
    return pairs, broken, [*notes, *_assumptions(pairs)]


def _unlinked(reason: str, joints: Sequence[DocumentObject]) -> str:
    """One text for all the joints that a missing file breaks."""
    names = listed([title(joint) for joint in joints])
    subject = f"joints {names} have broken references"
    if len(joints) == 1:
        subject = f"joint {names} has a broken reference"
    return f"The {subject}: {reason}. {MissingFile.remedy}"


def _read_joint(
    parts: Parts, joint: DocumentObject, unlinked: dict[str, list[DocumentObject]]
) -> Pair | BrokenPair:
    """A joint that a missing file breaks is added to `unlinked`, under the reason."""
    if not hasattr(joint, "Reference1"):
        problem = (
            f"The joint {title(joint)} is in an old layout that was not converted on opening. Open "
            "the file with the Assembly workbench installed."
        )
        return BrokenPair(joint.Name, (), problem)
    ends: list[End] = []
    bodies: list[Body] = []
    faults: list[Unresolved] = []
    for number in (1, 2):
        try:
            ends.append(read_end(parts, joint, number))
            bodies.append(ends[-1].feature.body)
        except Unresolved as fault:
            faults.append(fault)
            bodies += [parts.body(fault.part)] if fault.part else []
    if faults:
        missing = [fault for fault in faults if isinstance(fault, MissingFile)]
        reasons = " and ".join(dict.fromkeys(map(str, missing or faults)))
        if missing:
            unlinked.setdefault(reasons, []).append(joint)
        problem = f"The joint {title(joint)} has a broken reference: {reasons}. {_remedy(joint)}"
        return BrokenPair(joint.Name, tuple(bodies), problem)
    try:
        return _pair(joint, ends)
    except Meaningless as fault:
        return BrokenPair(joint.Name, tuple(bodies), f"The joint {title(joint)} {fault}")


def _remedy(joint: DocumentObject) -> str:
    if compat.is_too_new(joint):
        return _USE_NEWER
    home = joint.getParentGeoFeatureGroup()
    if getattr(home, "TypeId", "") != "Assembly::AssemblyLink":
        return _PICK_AGAIN
    # FreeCAD cannot copy a joint that reaches into a sub-assembly of the sub-assembly.
    return (
        f"It is FreeCAD's copy of a joint in {title(home)}. Mend it where that is defined and "
        "recompute; if it is sound there, make the sub-assembly rigid."
    )


def _pair(joint: DocumentObject, ends: list[End]) -> Pair:
    if joint.JointType == "Distance":
        return read_distance(joint, ends)
    kind, value = KIND_BY_FREECAD_NAME.get(joint.JointType), 0.0
    if kind is None:
        raise Meaningless(f"is of the unknown type {joint.JointType}. Replace or suppress it.")
    if kind is PairKind.ANGLE:
        value = abs(math.remainder(math.radians(compat.angle_in_degrees(joint)), math.tau))
        kind = PairKind.ANGLE if math.sin(value) > 1e-7 else PairKind.PARALLEL
    elif kind is PairKind.GEARS:
        value = _ratio(joint, ends)
    elif JOINT_TYPES[kind].is_coupling and not (value := conversion.value(joint, "Distance")):
        raise Meaningless("has a pitch or pitch radius of zero. Give it one.")
    a, b = ends
    features, frames = (a.feature, b.feature), (a.frame, b.frame)
    limits = {name: own for name in JOINT_TYPES[kind].coordinates if (own := _limits(joint, name))}
    return Pair(joint.Name, joint.Label, kind, features, frames, value, limits=limits)


def _limits(joint: DocumentObject, coordinate: str) -> tuple[float, float] | None:
    word = "Angle" if coordinate == "angle" else "Length"
    low, high = (
        conversion.value(joint, word + end) if getattr(joint, f"Enable{word}{end}", False) else none
        for end, none in (("Min", -math.inf), ("Max", math.inf))
    )
    # FreeCAD swaps limits that are the wrong way round.
    return (min(low, high), max(low, high)) if math.isfinite(low) or math.isfinite(high) else None


def _ratio(joint: DocumentObject, ends: Sequence[End]) -> float:
    first, second = conversion.value(joint, "Distance"), conversion.value(joint, "Distance2")
    if not (first and second):
        raise Meaningless("has a radius of zero, so it gives no ratio. Give it both radii.")
    line = ends[1].frame.origin - ends[0].frame.origin
    if any(length(across(line, end.frame.z)) < SAME_PLACE for end in ends):
        raise Meaningless("has one wheel's centre on the other's axis. Pick the pitch circles.")
    return first / second if joint.JointType == "Gears" else -first / second


def _rack_first(pair: Pair, pairs: Sequence[Pair]) -> Pair | None:
    """The rack is the part that has a slider along its frame."""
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
    """FreeCAD takes the sense from the frames, whichever side of the pinion the rack lies on."""
    rack, pinion = pair.frames
    return bool(cross(pinion.z, rack.origin - pinion.origin) @ rack.z * pair.value < -SAME_PLACE)


def _assumptions(pairs: Sequence[Pair]) -> Iterator[str]:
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
