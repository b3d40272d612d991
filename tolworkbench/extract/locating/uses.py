"""Holds what is decided for one found mate, whichever requirement is analysed."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...model.mate import MateKind, MateSetting
from ...model.mechanism import Pair
from ...standards.fit_text import FitText
from ...standards.screws import Screw
from ..mates.found import FoundMate
from ..mates.rounds import RoundMate


@dataclass(eq=False)
class MateUse:
    """A found mate, with its name, the joint that was picked on it, and the user's settings.

    Attributes:
        found: The mate as it was found from the solids.
        name: The name by which users know it.
        pair_name: The name of its pair, which no joint that stays in the model has.
        joint: The joint or the contact that was picked on it.
        is_joints_own: Whether that joint stands for it, so that it needs no pair of its own.
        is_moving: Whether the mechanism moves its two parts on each other.
        pivots: The Revolute joints whose shoulder it is.
        reason: Why it is off, or an empty text.
        is_on_by_itself: Whether it would be on if the user had not switched it.
        setting: What the user has set, and `setting_text` the text that says so.
        fit: Its specified fit.
        screw: The screw that is assumed in two holes in line.
    """

    found: FoundMate
    name: str
    pair_name: str
    joint: Pair | None = None
    is_joints_own: bool = False
    is_moving: bool = False
    pivots: list[Pair] = field(default_factory=list)
    reason: str = ""
    is_on_by_itself: bool = True
    setting: MateSetting = field(default_factory=MateSetting)
    setting_text: str = ""
    fit: FitText | None = None
    screw: Screw | None = None

    @property
    def is_on(self) -> bool:
        return not self.reason

    @property
    def clearance(self) -> float:
        """The total clearance as modelled, or that which the assumed screw has in both parts."""
        found, screw = self.found, self.screw
        if screw is None or self.is_joints_own:
            return 0.0 if found.kind is MateKind.THREAD else found.clearance
        sizes = [r.diameter for r in found.rounds] if isinstance(found, RoundMate) else found.chain
        return round(sum(max(size - screw.diameter, 0.0) for size in sizes), 6)

    @property
    def is_last_resort(self) -> bool:
        """Whether it is holes in line of which none has clearance.

        Those may as well be a passage for oil or a cable, so they count only where nothing else
        holds the parts, or where the user has set something for them.
        """
        found, screw = self.found, self.screw
        if screw is None:
            return False
        return all(map(screw.is_threaded_in, found.chain)) and not (self.setting_text or self.fit)
