"""Tells whether a point, a curve or a dimension of a sketch is still the one that was named.

A curve keeps its id when it is trimmed or filleted, and once a file is reopened a new curve may get
the id of a deleted one. So one that has moved must still be tied to what it was tied to.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

from ...model.geometry import SAME_PLACE, length
from ...model.sketch import Pick
from ..sketches.layout import Sketches
from .signatures import is_near
from .status import SAME, ReferenceCheck, ReferenceRecord, ReferenceStatus


class Picks:
    def __init__(self, sketches: Sketches) -> None:
        self.sketches = sketches

    @cached_property
    def _by_name(self) -> dict[str, Pick]:
        return {
            str(pick): pick for plane in self.sketches.planes.values() for pick in plane.picks()
        }

    def record(self, name: str) -> ReferenceRecord | None:
        if not (pick := self._by_name.get(name)):
            return None
        joined, constraints = self._ties(pick)
        return {"at": _at(pick), "joined": joined, "constraints": constraints}

    def verdict(self, was: ReferenceRecord, name: str) -> ReferenceCheck:
        """One that is gone passes: whatever reads it refuses it."""
        pick = self._by_name.get(name)
        if pick is None or (len(was["at"]) == len(_at(pick)) and is_near(was["at"], _at(pick))):
            return SAME
        joined, constraints = self._ties(pick)
        parted = [own for own in was["joined"] if own not in joined]
        ties = [*was["joined"], *was["constraints"]]
        if parted:
            status = (
                ReferenceStatus.DOUBT if len(parted) < len(was["joined"]) else ReferenceStatus.LOST
            )
            return ReferenceCheck(
                status, f"{name} has moved, and no longer meets {', '.join(parted)}"
            )
        if ties and {*joined, *constraints}.isdisjoint(ties):
            return ReferenceCheck(
                ReferenceStatus.DOUBT, f"{name} has moved, and has none of its former constraints"
            )
        return SAME

    def _ties(self, pick: Pick) -> tuple[list[str], list[str]]:
        """The curves that constraints join it to, and the places of all its constraints."""
        points = [pick] if pick.is_point else pick.curve.points
        cited = [c for c in self.sketches.constraints if {pick, *points} & set(c.picks)]
        joined = {
            str(other.curve)
            for c in cited
            for other in c.picks
            if other.curve is not pick.curve
            and other.is_point
            and any(length(other.at - own.at) < SAME_PLACE for own in points)
            and c.type in ("Coincident", "Tangent", "Perpendicular")
        }
        return sorted(joined), sorted(c.place for c in cited if c.place)


def moved_name(
    name: str, was: Collection[str], now: Collection[str], successor: str
) -> ReferenceCheck:
    """Of a dimension's name, with the places that it had and has. `successor` has the old place."""
    if not was or not now or not set(was).isdisjoint(now):
        return SAME
    reason = f"{name} was the name of {min(was)}, and is now that of {min(now)}"
    if successor:
        return ReferenceCheck(ReferenceStatus.LOST, f"{reason}. What it was on is {successor} now")
    return ReferenceCheck(ReferenceStatus.DOUBT, reason)


def _at(pick: Pick) -> list[float]:
    spots = [pick.at] if pick.is_point else list(pick.curve.spots.values())
    return [round(value, 6) + 0.0 for spot in spots for value in spot.tolist()]
