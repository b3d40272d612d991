"""Tells whether a point, a curve or a dimension of a sketch is still the one that was named.

A curve keeps its id when it is trimmed or filleted. After a file is reopened, a new curve may get
the id of a deleted one. So a curve that has moved must still be constrained to the same things as
before.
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
    """The recorder and checker of references to the points and curves of sketches."""

    def __init__(self, sketches: Sketches) -> None:
        self.sketches = sketches

    @cached_property
    def _by_name(self) -> dict[str, Pick]:
        return {
            str(pick): pick for plane in self.sketches.planes.values() for pick in plane.picks()
        }

    def record(self, name: str) -> ReferenceRecord | None:
        """Return the reference record of a point or a curve, or None if none has this name."""
        if not (pick := self._by_name.get(name)):
            return None
        joined, constraints = self._ties(pick)
        return {"at": _coordinates(pick), "joined": joined, "constraints": constraints}

    def verdict(self, recorded: ReferenceRecord, name: str) -> ReferenceCheck:
        """Return whether the point or curve with this name is still the recorded one.

        One that no longer exists passes here, because the code that reads it refuses it.
        """
        pick = self._by_name.get(name)
        if pick is None or (
            len(recorded["at"]) == len(_coordinates(pick))
            and is_near(recorded["at"], _coordinates(pick))
        ):
            return SAME
        joined, constraints = self._ties(pick)
        separated = [curve for curve in recorded["joined"] if curve not in joined]
        old_ties = [*recorded["joined"], *recorded["constraints"]]
        if separated:
            status = (
                ReferenceStatus.DOUBT
                if len(separated) < len(recorded["joined"])
                else ReferenceStatus.LOST
            )
            return ReferenceCheck(
                status, f"{name} has moved, and no longer meets {', '.join(separated)}"
            )
        if old_ties and {*joined, *constraints}.isdisjoint(old_ties):
            return ReferenceCheck(
                ReferenceStatus.DOUBT, f"{name} has moved, and has none of its former constraints"
            )
        return SAME

    def _ties(self, pick: Pick) -> tuple[list[str], list[str]]:
        """Return the curves that are constrained to meet the pick, and its constraints' places."""
        points = [pick] if pick.is_point else pick.curve.points
        constraints = [c for c in self.sketches.constraints if {pick, *points} & set(c.picks)]
        joined = {
            str(other.curve)
            for c in constraints
            for other in c.picks
            if other.curve is not pick.curve
            and other.is_point
            and any(length(other.at - point.at) < SAME_PLACE for point in points)
            and c.type in ("Coincident", "Tangent", "Perpendicular")
        }
        return sorted(joined), sorted(c.place for c in constraints if c.place)


def moved_name(
    name: str, old_places: Collection[str], new_places: Collection[str], successor: str
) -> ReferenceCheck:
    """Return whether a dimension's name has moved from its old places to other geometry.

    `successor` is the name of the dimension that now has the old place, or empty if none has.
    """
    if not old_places or not new_places or not set(old_places).isdisjoint(new_places):
        return SAME
    reason = f"{name} was the name of {min(old_places)}, and is now that of {min(new_places)}"
    if successor:
        return ReferenceCheck(ReferenceStatus.LOST, f"{reason}. What it was on is {successor} now")
    return ReferenceCheck(ReferenceStatus.DOUBT, reason)


def _coordinates(pick: Pick) -> list[float]:
    """Return the coordinates of a point, or of the points that define a curve, in one flat list."""
    spots = [pick.at] if pick.is_point else list(pick.curve.spots.values())
    return [round(value, 6) + 0.0 for spot in spots for value in spot.tolist()]
