"""Lists the mates of an assembly as users see them, each with the loops that it is on."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from ...cad.compat import Reference
from ...errors import ModelError
from ...model.mate import JOINTS, Mate, MateKind
from ..assembly.reader import JointedAssembly
from ..mates.rounds import RoundMate
from ..setup import Setup
from .locator import Locator
from .mating import Mating
from .uses import MateUse


class ListedMate(NamedTuple):
    """A mate, with the two faces by which a study refers to it.

    `joint` is the name of the joint under which its fit is stored, or an empty text.
    """

    mate: Mate
    references: tuple[Reference, Reference]
    joint: str


def list_mates(setup: Setup) -> list[ListedMate]:
    """Return all mates in order of name. A requirement that cannot be analysed has no loop."""
    assembly = JointedAssembly(setup)
    mating = Mating(assembly)
    tolerances = assembly.specifications(use.name for use in mating.uses if use.fit)
    callouts = tolerances.callouts(with_parameters=False)
    if callouts.named:
        named = [*assembly.dimensioning(callouts).named, *assembly.fits.dimensions]
        tolerances.interpret(assembly.names(callouts, named))
    locator = Locator(mating, tolerances.callouts(with_parameters=False))
    loops: defaultdict[MateUse, list[str]] = defaultdict(list)
    for requirement in assembly.requirements if setup.locating != JOINTS else ():
        with suppress(ModelError):
            for use in locator.locate([requirement]).uses:
                loops[use].append(requirement.name)
    tree, listed = assembly.parts.tree, []
    for use in sorted(mating.uses, key=lambda use: use.name):
        first, second = (tree.reference(side[0].target) for side in use.found.faces)
        joint = use.joint.name if use.joint and use.joint.name == use.name else ""
        listed.append(ListedMate(_mate(use, loops[use], setup.locating), (first, second), joint))
    return listed


def _mate(use: MateUse, requirements: list[str], locating: str) -> Mate:
    found, reason = use.found, use.reason
    screw = None if use.is_joints_own else use.screw
    if locating == JOINTS:
        reason = "The study locates parts by their joints."
    return Mate(
        name=use.name,
        kind=found.kind.value,
        description=_description(use),
        parts=tuple(body.name for body in found.bodies),
        faces=tuple(face.title for side in found.faces for face in side),
        clearance=use.clearance if found.kind.can_have_play else None,
        screw=screw.name if screw else "",
        is_on=not reason,
        reason=reason,
        position=use.setting.position.value,
        setting=use.setting_text,
        fit=use.fit.specification.text if use.fit else "",
        requirements=tuple(requirements),
    )


def _description(use: MateUse) -> str:
    """Return what a mate is, with the labels that its parts have in the tree."""
    found = use.found
    first, second = (body.label for body in found.bodies)
    size, inner = round(found.size, 3), round(found.size - found.clearance, 3)
    if isinstance(found, RoundMate) and found.kind is MateKind.SCREW:
        holes = f"⌀{size:g} of {first} and ⌀{round(found.rounds[1].diameter, 3):g} of {second}"
        return (
            f"{use.screw.name} through {holes}"
            if use.screw and not use.is_joints_own
            else f"{holes} in line"
        )
    if found.chain and use.screw:
        return f"{use.screw.name} through ⌀{inner:g} of {second} and a slot of {size:g} of {first}"
    return {
        MateKind.SEAT: f"{first} and {second} lie on each other",
        MateKind.ROLLING: f"{second} rolls on {first}",
        MateKind.CONE: f"{second} sits in the cone of {first}",
        MateKind.THREAD: f"{second} is screwed into {first}",
        MateKind.WALLS: f"{inner:g} of {second} between walls of {first} that are {size:g} apart",
        MateKind.SLOT: f"⌀{inner:g} of {second} in a slot of {first} that is {size:g} wide",
    }.get(found.kind, f"⌀{inner:g} of {second} in ⌀{size:g} of {first}")
