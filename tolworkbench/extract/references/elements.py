"""Tells whether a face, an edge or a vertex is still the one that was picked.

FreeCAD numbers elements anew at each recompute, and can follow only some. A change of dimension
leaves an element's form, and its order among those like it; a renumbering seldom does.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from ...cad.compat import DocumentObject, Reference
from ...cad.paths import Target, Tree, Unresolved, title
from ...model.geometry import SAME_PLACE
from .signatures import Look, Survey, is_near, kind_of
from .status import SAME, Fate, Verdict, Witness, is_replaced

_NEIGHBOURS = 8
# An angle that is edited turns a face by less than this, as a rule.
_SLIGHT_TURN = math.radians(30)


class _Place(NamedTuple):
    """`objects` lead from the part to what has the element, and `solid` is what that shows."""

    target: Target
    objects: list[DocumentObject]
    solid: DocumentObject
    element: str

    @property
    def ids(self) -> list[int]:
        # A sub-assembly makes its own links anew as it pleases.
        own = (obj for obj in self.objects if not _is_generated(obj))
        return [obj.ID for obj in (*own, self.solid)]

    def title(self, element: str) -> str:
        return replace(self.target, element=element).title


class Elements:
    """For one reading of the document: it keeps what it has measured."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._surveys: dict[DocumentObject, Survey] = {}

    def witness(self, reference: Reference) -> Witness | None:
        """None if the reference leads nowhere."""
        if not (place := self._place(reference)):
            return None
        found: Witness = {"ids": place.ids, "solid": place.solid.Name}
        element, survey = place.element, self._survey(place)
        if not (survey and kind_of(element.lstrip("?"))):
            return found
        if not survey.has(element):
            return None
        look, facing = survey.look(element), survey.facing(element)
        peers = _facing(survey, survey.alike(kind_of(element), look), facing)
        others = [own for name, own in peers.items() if name != element]
        others.sort(key=lambda own: math.dist(own.place, look.place))
        return found | {
            "element": element,
            "look": look._asdict(),
            "facing": facing,
            "counts": survey.counts,
            "lineage": survey.lineage(element),
            "order": _order(look, peers.values()),
            "neighbours": [[own.place, own.surface] for own in others[:_NEIGHBOURS]],
        }

    def verdict(self, was: Witness, reference: Reference) -> Verdict:
        """A reference that leads nowhere passes: whatever reads it refuses it."""
        if not (place := self._place(reference)):
            return SAME
        if is_replaced(was, place.ids):
            return Verdict(Fate.LOST, _replacement(place, was["solid"]))
        if "look" not in was or not (survey := self._survey(place)):
            return SAME
        look, element = Look(**was["look"]), place.element
        is_there = survey.has(element)
        if is_there and survey.look(element).is_as(look):
            return SAME
        alike = survey.alike(kind_of(was["element"]), look)
        successor = _successor(look, alike)
        if is_there:
            if not (fate := _fate(was, look, survey, element, alike)):
                return SAME
            peers = _facing(survey, alike, was["facing"])
            left = [name for name in peers if not successor and _is_left_over(was, name, peers)]
            successor = left[0] if len(left) == 1 else successor
            now = f"{place.title(element)} is now {survey.look(element)}"
        else:
            fate = Fate.LOST if successor else Fate.SAME
            now = f"FreeCAD has lost its link to {place.title(element.lstrip('?'))}"
        reason = f"it was on {look}, in the part's own axes, and {now}"
        if successor and successor != element:
            reason += f". What it was on seems to be {place.title(successor)} now"
        return Verdict(fate, reason) if fate else SAME

    def _place(self, reference: Reference) -> _Place | None:
        """FreeCAD puts a question mark before an element that it has lost."""
        root, path = reference
        try:
            target = self._tree.shortest(self._tree.resolve(root, path.replace("?", "")))
        except Unresolved:
            return None
        objects = list(self._tree.objects(target))
        element = "?" * ("?" in path) + target.element
        return _Place(target, objects, objects[-1].getLinkedObject(True), element)

    def _survey(self, place: _Place) -> Survey | None:
        solid = place.solid
        if solid not in self._surveys:
            if not solid.isDerivedFrom("Part::Feature") or solid.Shape.isNull():
                return None
            self._surveys[solid] = Survey(solid)
        return self._surveys[solid]


def _replacement(place: _Place, solid: str) -> str:
    if place.solid.Name != solid and place.solid.isDerivedFrom("PartDesign::Feature"):
        return f"{place.title('')} is no longer the finished shape of {solid}"
    if place.solid.Name != solid and place.solid != place.objects[-1]:
        return f"{place.title('')} linked to {solid}, and now links to {title(place.solid)}"
    return f"{place.title('')} is now another object than the one that had that name"


def _fate(was: Witness, look: Look, survey: Survey, element: str, alike: dict[str, Look]) -> Fate:
    """Of an element that is not just as it was. The surer evidence comes first."""
    now, peers = survey.look(element), _facing(survey, alike, was["facing"])
    is_remodelled = survey.counts != was["counts"]
    is_traced = _is_traced(was, survey, element, peers)
    is_in_order = element in peers and _order(now, peers.values()) == was["order"]
    is_a_neighbour = now.is_like(look) and any(
        is_near(now.place, place) or (is_near(now.surface, surface) and not now.lies_on(look))
        for place, surface in was["neighbours"]
    )
    successor = _successor(look, peers)
    if not is_remodelled and is_traced and now.form == look.form:
        return Fate.SAME
    if not is_remodelled and is_in_order:
        # A row of holes that is shifted by its pitch looks just like one that has lost its first.
        return Fate.DOUBT if is_a_neighbour or successor not in ("", element) else Fate.SAME
    if any(own.is_as(look) for own in alike.values()):
        return Fate.LOST
    if is_traced and element in alike:
        return Fate.SAME
    if element not in peers:
        # An edge stays itself when a face beside it changes.
        if _successor(look, alike) == element and not successor:
            return Fate.SAME
        if now.form != look.form or is_remodelled or peers:
            return Fate.LOST
        return Fate.SAME if now.turn_to(look) < _SLIGHT_TURN else Fate.DOUBT
    if is_a_neighbour:
        return Fate.LOST
    if successor == element or _is_left_over(was, element, peers):
        return Fate.SAME
    if is_remodelled:
        return Fate.SAME if is_in_order and not successor else Fate.LOST
    return Fate.SAME if _nearest(look, peers) == element else Fate.DOUBT


def _is_traced(was: Witness, survey: Survey, element: str, peers: Mapping[str, Look]) -> bool:
    """A long name may change with other features, so an origin that no peer has will do."""
    old, now = was["lineage"], survey.lineage(element)
    if not old or old[:1] != now[:1]:
        return False
    kin = (name for name in peers if name != element and survey.lineage(name)[:1] == old[:1])
    return bool(old == now or (element in peers and not any(kin)))


def _is_left_over(was: Witness, element: str, peers: Mapping[str, Look]) -> bool:
    """Whether there are as many as before, and all others are known to have stayed put."""
    others = [own.place for name, own in peers.items() if name != element]
    return len(peers) == was["order"][0] == len(was["neighbours"]) + 1 and all(
        any(is_near(old, own) for own in others) for old, _ in was["neighbours"]
    )


def _successor(look: Look, among: Mapping[str, Look]) -> str:
    return _nearest(look, {name: own for name, own in among.items() if own.lies_on(look)})


def _nearest(look: Look, among: Mapping[str, Look]) -> str:
    return min(among, key=lambda name: math.dist(among[name].place, look.place), default="")


def _facing(survey: Survey, looks: Mapping[str, Look], facing: list[float]) -> dict[str, Look]:
    return {name: own for name, own in looks.items() if is_near(survey.facing(name), facing)}


def _order(look: Look, peers: Collection[Look]) -> list[int]:
    """How many peers there are, and how many come before it along each axis and by size."""
    places = [own.place for own in peers]
    before = (
        sum(own[axis] < value - SAME_PLACE for own in places)
        for axis, value in enumerate(look.place)
    )
    return [len(places), *before]


def _is_generated(obj: DocumentObject) -> bool:
    return getattr(obj.getParentGeoFeatureGroup(), "TypeId", "") == "Assembly::AssemblyLink"
