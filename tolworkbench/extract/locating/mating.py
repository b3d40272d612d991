"""Decides, for all requirements alike, which mates are on and which joints they stand in for."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ...cad.paths import Tree, Unresolved
from ...errors import InputError
from ...model.callout import Callouts
from ...model.dimension import Specification
from ...model.geometry import SAME_PLACE, Array
from ...model.mate import MateKind, Position
from ...model.mechanism import Body, Pair, PairKind
from ...solve.assembly.solution import AssemblySolution
from ...solve.joints.types import type_of
from ...solve.locating.loop import carriers
from ...solve.locating.mechanism import is_at_rest, is_broken_by, mechanism_twists, speed_at
from ...solve.numerics.thresholds import SLIGHT
from ...standards.fit_text import ENDING, FitText, parse_fit
from ...standards.mate_text import parse_mate_setting
from ...standards.screws import screw_for, screw_named
from ..assembly.fit_matching import Match, match_all
from ..assembly.fits import check_fit_text
from ..assembly.reader import JointedAssembly
from ..geometry.faces import Faces
from ..mates.flats import FlatMate
from ..mates.found import FoundMate
from ..mates.search import find_mates
from ..setup import MateEntry
from ..tolerances.entries import fit_texts
from .features import CalledFaces
from .mate_pairs import MatePairs
from .picks import is_on_axis, is_picked_on, locked_joints, nearest_first, own_mates
from .uses import MateUse

# A fit with one of these options, or a tolerance on one of these values, is about the joint itself.
_JOINT_OPTIONS = frozenset({"axial", "shoulder", "width"})
_JOINT_VALUES = (".offset", ".guide", ".slider", ".hole")
# A part with no joint moves with the part to which it has the first of these mates.
_CARRYING_ORDER = (MateKind.THREAD, MateKind.PIN, MateKind.CONE, MateKind.WALLS, MateKind.SEAT)


class Mating:
    """The mates of an assembly, and their relation to its joints.

    Attributes:
        uses: Each mate, with what is decided for it.
        joint_solution: The solution of the joints alone, which says what moves.
        replaced: The joints that hold only what the mates leave free.
        specified: The names of the joints that the user has described, and that stay as they are.
        matches: The faces that guide each joint that stands for its own mate.
        notes: The notes on settings that are not used.
    """

    def __init__(self, assembly: JointedAssembly) -> None:
        self.assembly = assembly
        self.joint_solution = AssemblySolution(assembly.skeleton())
        self.notes: list[str] = []
        self.replaced: set[Pair] = set()
        self.matches: dict[Pair, Match] = {}
        self.specified = self._specified_joints()
        for pair in assembly.pairs:
            if pair.name in assembly.fit_texts:
                check_fit_text(pair, assembly.fit_texts[pair.name])
        self.uses = list(self._found())
        self._between: defaultdict[frozenset[Body], list[MateUse]] = defaultdict(list)
        for use in self.uses:
            self._between[frozenset(use.found.bodies)].append(use)
        self._read_settings()
        if self.uses:
            in_use = {*self.specified, *(hold.pair for hold in assembly.setup.holds)}
            in_use |= {r.pair.name for r in assembly.requirements if r.pair}
            self._locked = locked_joints(assembly.pairs, in_use)
            self._twists = self._body_twists()
            self._choose_screws()
            self._judge_motion()
            self._assign_joints()
            self._assign_fits()

    def between(self, joint: Pair) -> list[MateUse]:
        """Return the mates between the two parts of a joint."""
        return self._between.get(frozenset(joint.bodies), [])

    def moves_as(self, joint: Pair, bodies: Sequence[Body]) -> bool:
        """Return whether two parts move on each other as those of a joint do."""
        own, theirs, point = (
            self._relative(joint.bodies),
            self._relative(bodies),
            joint.frames[0].origin,
        )
        least = min(speed_at(own - sign * theirs, point) for sign in (1, -1))
        return least < SLIGHT * speed_at(own, point)

    def thrust_sense(self, pivot: Pair, shoulder: FoundMate) -> bool:
        """Return whether a shoulder pushes the second part of a pivot along the pivot's Z."""
        is_alike = float(self._relative(pivot.bodies)[3:] @ self._relative(shoulder.bodies)[3:]) > 0
        if set(pivot.bodies) == set(shoulder.bodies):
            is_alike = pivot.bodies == shoulder.bodies
        return bool(is_alike == (shoulder.frame.z @ pivot.frames[0].z > 0))

    def _relative(self, bodies: Sequence[Body]) -> Array:
        first, second = (self._twists.get(body, np.zeros(6)) for body in bodies)
        return second - first

    def _specified_joints(self) -> set[str]:
        assembly = self.assembly
        names = {name.lower() for name in assembly.setup.named_dimensions}
        names |= {hold.pair.lower() for hold in assembly.setup.holds}
        specified = set()
        for pair in assembly.pairs:
            text, endings = assembly.fit_texts.get(pair.name), [*_JOINT_VALUES]
            options = set(text.options) if text else set()
            if not type_of(pair).coordinates:
                endings.append("")
            if pair.kind is PairKind.SLIDER:
                endings.append(".length")
                options |= {"width"} if options else set()
            if options & _JOINT_OPTIONS or any(pair.name.lower() + e in names for e in endings):
                specified.add(pair.name)
        return specified

    def _found(self) -> Iterator[MateUse]:
        """Yield the mates between parts that can be analysed, named after their faces.

        A hidden part with no joint is taken for a tool or a leftover.
        """
        assembly, solution = self.assembly, self.joint_solution
        used = {body for pair in assembly.pairs for body in pair.bodies}
        used |= {feature.body for r in assembly.requirements for feature in r.features}
        unsolved = {body for block in solution.block_errors for body in block.bodies}
        solids = [
            solid
            for solid in assembly.solids.all
            if solid.body in used or solid.body.grounded or solid.target.part.Visibility
            if solid.body not in unsolved
        ]
        if len({solid.body for solid in solids}) < 2:
            return
        frames = [pair.frames[0] for pair in assembly.pairs if pair.kind is not PairKind.FIXED]
        counts: Counter[str] = Counter()
        for found in find_mates(solids, frames):
            if not all(body.grounded for body in found.bodies):
                name = "/".join(side[0].title for side in found.faces)
                counts[name] += 1
                name += f"#{counts[name]}" if counts[name] > 1 else ""
                yield MateUse(found, name, name)

    def _body_twists(self) -> dict[Body, Array]:
        """Return the mechanism's motion, in which a part with no joint goes with one it touches."""
        twists = mechanism_twists(self.joint_solution)
        if not any(twist.any() for twist in twists.values()):
            return twists
        ranked = sorted(
            (use.found for use in self.uses if use.found.kind in _CARRYING_ORDER),
            key=lambda found: (found.clearance > SAME_PLACE, _CARRYING_ORDER.index(found.kind)),
        )
        fixed = [pair for pair in self.assembly.pairs if pair in self._locked]
        while found := next((f for f in ranked if sum(b in twists for b in f.bodies) == 1), None):
            carrier, body = sorted(found.bodies, key=lambda body: body not in twists)
            twists |= dict.fromkeys([body, *carriers(fixed, [body])], twists[carrier])
        return twists

    def _read_settings(self) -> None:
        """Give the mates their stored settings and fits. A fit in a table comes before those."""
        for entry in self.assembly.setup.mates:
            setting = parse_mate_setting(entry.setting, entry.name)
            faces = faces_of(entry, self.assembly.parts.tree)
            uses = [use for use in self.uses if faces <= use.found.titles]
            if not uses:
                self.notes.append(
                    f"What is set for the mate {entry.name} is not used: its faces no longer "
                    "locate each other. Move the parts together, or delete the setting."
                )
            for use in uses:
                use.setting, use.setting_text = setting, entry.setting
                if entry.fit:
                    key = use.name + ENDING
                    use.fit = parse_fit(Specification(entry.fit, "study", "the study", key))
        self._take_named_fits()

    def _take_named_fits(self) -> None:
        by_name = fit_texts(self.assembly.setup.specified_entries)
        for use in self.uses:
            if use.found.kind.can_have_play:
                use.fit = by_name.get(use.name.lower(), use.fit)

    def _choose_screws(self) -> None:
        """Give holes in line the screw that the user has named for them, or else a standard one."""
        in_line = [(use, use.found) for use in self.uses if use.found.chain]
        named = {id(found.chain): use.setting.screw for use, found in in_line if use.setting.screw}
        for use, found in in_line:
            name = named.get(id(found.chain))
            use.screw = screw_named(name) if name else screw_for(found.chain)
            if name and use.screw and min(found.chain) < 0.7 * use.screw.diameter:
                raise InputError(
                    f"The screw {name} does not go into the hole of {min(found.chain):g} mm at the "
                    f"mate {use.name}. Give it a smaller screw."
                )

    def _judge_motion(self) -> None:
        """Switch off the mates that the mechanism would break, and find the shoulders."""
        trial = MatePairs(self.assembly, CalledFaces(Callouts()))
        moving = [p for p in self.assembly.pairs if type_of(p).coordinates and p.is_joint]
        pivots = defaultdict(list)
        for joint in moving:
            if type_of(joint).is_pivot and joint not in self._locked:
                pivots[frozenset(joint.bodies)].append(joint)
        for use in self.uses:
            found, twist = use.found, self._relative(use.found.bodies)
            direct = pivots.get(frozenset(found.bodies), [])
            use.is_moving = bool(direct) or not is_at_rest(twist, found.frame.origin)
            if not use.is_moving:
                use.reason = self._why_no_screw(use)
            elif found.chain:
                use.reason = "Its parts move on each other, so no screw clamps them."
            elif isinstance(found, FlatMate):
                alike = direct or [j for j in moving if self.moves_as(j, found.bodies)]
                use.pivots = [j for j in alike if type_of(j).is_pivot and _takes_thrust(j, found)]
                slides = any(j.kind is PairKind.SLIDER and is_picked_on(j, found) for j in alike)
                if not (use.pivots or slides):
                    use.reason = "Its parts move on each other, so they only happen to touch."
            elif found.kind is MateKind.ROLLING:
                use.reason = "Its parts move on each other, so they only happen to meet there."
            elif any(is_broken_by(offer.candidate.pair, twist) for offer in trial.offers(use)):
                use.reason = "The motion of the mechanism would break it."
            use.is_on_by_itself = use.is_on
            if use.setting.is_on is not None:
                use.reason = "" if use.setting.is_on else "It is switched off."

    def _why_no_screw(self, use: MateUse) -> str:
        """Return why two holes in line are not taken to have a screw, or else an empty text."""
        found = use.found
        if not found.chain:
            return ""
        is_slot = found.kind is MateKind.SLOT
        if use.screw is None or (is_slot and use.screw.is_threaded_in(found.size)):
            return "No standard screw fits these holes. Name the screw, if there is one."
        bodies, axis = frozenset(found.bodies), found.faces[1][0].indexed.direction
        is_clamped = any(
            other.found.kind is MateKind.SEAT and abs(other.found.frame.z @ axis) > 0.99
            for other in self._between[bodies]
        ) or any(frozenset(joint.bodies) == bodies for joint in self._locked)
        return "" if is_clamped else "Its parts do not lie on each other, so no screw clamps them."

    def _assign_joints(self) -> None:
        """Name the mates after their joints, and decide which of the two holds the parts."""
        pairs = [pair for pair in self.assembly.pairs if not type_of(pair).is_coupling]
        turning = [p for p in pairs if type_of(p).is_axial and p.kind is not PairKind.FIXED]
        matches = match_all([p for p in turning if self.between(p)], Faces(self.assembly.solids))
        running = [use for use in self.uses if use.is_moving and (use.is_on or use.is_on_by_itself)]
        direct = {p for p in pairs if any(is_on_axis(p, use.found) for use in self.between(p))}
        # Contacts come first, then joints that move, and of those the ones with a pin of their own.
        pairs.sort(key=lambda p: (p.is_joint, p.kind is PairKind.FIXED, p not in direct))
        for joint in pairs:
            free = [use for use in self.between(joint) if use.joint is None]
            own = own_mates(matches.get(joint), free)
            picked = [use for use in free if is_picked_on(joint, use.found)]
            if joint.name in self.specified:
                self._keep(joint, own or picked, matches.get(joint))
            elif joint not in turning and joint.kind is not PairKind.FIXED:
                is_seat = joint.kind is PairKind.PLANE_PLANE and _is_closed(joint)
                if is_seat and any(use.is_on and use.found.kind is MateKind.SEAT for use in picked):
                    self._replace(joint, picked)
                elif picked:
                    self._keep(joint, picked, None)
            elif joint.kind is PairKind.FIXED or (joint.is_joint and self._is_clamped(joint, own)):
                self._replace(joint, picked)
            elif own and joint.is_joint and _are_set_apart(joint, own):
                self._replace(joint, own)
            elif own:
                self._keep(joint, own, matches[joint])
            elif guides := [u for u in running if u.joint is None and self._guides(joint, u)]:
                self._replace(joint, guides)

    def _is_clamped(self, joint: Pair, own: Sequence[MateUse]) -> bool:
        """Return whether a joint that cannot move is on a pin, or on a screw with clearance."""
        return joint in self._locked and any(
            use.is_on_by_itself and not use.is_last_resort for use in own
        )

    def _guides(self, joint: Pair, use: MateUse) -> bool:
        """Return whether a mate guides the motion of a joint, as a bush or a slideway does."""
        is_slideway = joint.kind is PairKind.SLIDER and not use.pivots
        bodies, is_coaxial = use.found.bodies, is_on_axis(joint, use.found)
        if is_coaxial and type_of(joint).is_pivot and len({*bodies} & {*joint.bodies}) == 1:
            return True  # A pin or a bush between the two parts may spin at any speed.
        return (is_slideway or is_coaxial) and self.moves_as(joint, bodies)

    def _keep(self, joint: Pair, uses: Sequence[MateUse], match: Match | None) -> None:
        """Let a joint stand for these mates."""
        if match:
            self.matches[joint] = match
        for index, use in enumerate(nearest_first(joint, uses)):
            use.joint, use.is_joints_own = joint, True
            if use.setting.is_on is not False:
                use.reason = ""
            if not index:
                use.name = joint.name

    def _replace(self, joint: Pair, uses: Sequence[MateUse]) -> None:
        """Let these mates stand in for a joint. The first takes its name."""
        self.replaced.add(joint)
        ordered = nearest_first(joint, uses)
        for use in ordered:
            use.joint = joint
        for use in sorted(ordered, key=lambda use: not use.is_on_by_itself)[:1]:
            stays = joint.is_joint and joint.kind is not PairKind.FIXED
            use.name = joint.name
            use.pair_name = f"{joint.name}.{use.found.kind}" if stays else joint.name

    def _assign_fits(self) -> None:
        """Give the fits of joints to the mates that stand in for them, and check all settings."""
        self._take_named_fits()
        for joint in sorted(self.replaced, key=lambda joint: joint.name):
            if text := self.assembly.fit_texts.get(joint.name):
                self._pass_fit_on(joint, text)
        for use in self.uses:
            _check_use(use)

    def _pass_fit_on(self, joint: Pair, text: FitText) -> None:
        """Give a joint's fit to all its walls or bearings, or else to the screw that is in it."""
        free = [use for use in self.uses if use.is_on and not use.fit and not use.is_joints_own]
        for use in free if type_of(joint).coordinates else ():
            is_direct = joint.kind is PairKind.SLIDER or use in self.between(joint)
            if use.joint is joint and is_direct and use.found.kind.can_have_play:
                use.fit = text
        if joint.kind is not PairKind.SLIDER and not self.has_passed_fit(joint):
            screws = [
                use
                for use in free
                if use.found.kind.can_have_play and use.found.bodies[0] in joint.bodies
                if is_on_axis(joint, use.found)
            ]
            if screws:
                max(screws, key=lambda use: use.found.clearance).fit = text

    def has_passed_fit(self, joint: Pair) -> bool:
        """Return whether the fit that was given to a joint has gone to a mate."""
        key = (joint.name + ENDING).lower()
        return any(use.fit and use.fit.specification.key.lower() == key for use in self.uses)


def faces_of(entry: MateEntry, tree: Tree) -> set[str]:
    """Return the paths of an entry's faces. That of a lost face is empty, and is in no mate."""
    try:
        return {tree.shortest(tree.resolve(*reference)).title for reference in entry.references}
    except Unresolved:
        return {""}


def _are_set_apart(joint: Pair, own: Sequence[MateUse]) -> bool:
    """Return whether the user has set something for one bearing that its joint cannot stand for."""
    first, *others = nearest_first(joint, own)
    return first.setting.is_on is False or any(use.setting_text or use.fit for use in others)


def _takes_thrust(pivot: Pair, found: FlatMate) -> bool:
    """Return whether flat faces lie round a pivot's axis. If so, they are made to push along it."""
    is_flat = found.kind in (MateKind.SEAT, MateKind.WALLS)
    return is_flat and found.move_to(pivot.frames[0], 0.5)


def _is_closed(joint: Pair) -> bool:
    """Return whether the two planes of a pair lie on each other as they are drawn."""
    a, b = joint.frames
    return math.isclose((b.origin - a.origin) @ a.z, 0, abs_tol=SAME_PLACE)


def _check_use(use: MateUse) -> None:
    """Raise InputError if the user has set something that this kind of mate does not have."""
    kind, setting = use.found.kind, use.setting
    if (
        use.joint
        and use.is_joints_own
        and use.name != use.joint.name
        and (use.setting_text or use.fit)
    ):
        raise InputError(
            f"The mate {use.name} is a part of {use.joint}, which has its own description in the "
            f"study. Set the mate {use.joint.name} in its place."
        )
    if not kind.can_have_play and (use.fit or setting.position is not Position.FLOAT):
        raise InputError(
            f"The mate {use.name} is a {kind}, which has no clearance. It takes no fit and no "
            "position, and can only be switched on or off."
        )
    if setting.screw and not use.found.chain:
        raise InputError(
            f"The mate {use.name} has no empty hole that implies a screw, so it takes no screw "
            "size. Give it a fit, or change the model."
        )
    if use.fit and kind is MateKind.SLOT and use.found.chain:
        raise InputError(
            f"The mate {use.name} has no screw in the model, so it takes no fit. Name its screw, "
            "and give the slot's width a tolerance."
        )
    if use.fit and isinstance(use.found, FlatMate) and use.fit.options:
        raise InputError(
            f"The mate {use.name} has its lengths from its walls. Leave "
            f"{', '.join(use.fit.options)} out of its fit."
        )
