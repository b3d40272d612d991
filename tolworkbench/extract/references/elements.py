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
from .signatures import Signature, SolidSignatures, is_near, kind_of
from .status import SAME, ReferenceCheck, ReferenceRecord, ReferenceStatus, is_replaced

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
        self._surveys: dict[DocumentObject, SolidSignatures] = {}

    def record(self, reference: Reference) -> ReferenceRecord | None:
        """None if the reference leads nowhere."""
        if not (place := self._place(reference)):
            return None
        found: ReferenceRecord = {"ids": place.ids, "solid": place.solid.Name}
        element, survey = place.element, self._survey(place)
        if not (survey and kind_of(element.lstrip("?"))):
            return found
        if not survey.has(element):
            return None
        signature, facing = survey.signature(element), survey.facing(element)
        peers = _facing(survey, survey.alike(kind_of(element), signature), facing)
        others = [own for name, own in peers.items() if name != element]
        others.sort(key=lambda own: math.dist(own.place, signature.place))
        return found | {
            "element": element,
            "look": signature._asdict(),
            "facing": facing,
            "counts": survey.counts,
            "lineage": survey.lineage(element),
            "order": _order(signature, peers.values()),
            "neighbours": [[own.place, own.surface] for own in others[:_NEIGHBOURS]],
        }

    def verdict(self, was: ReferenceRecord, reference: Reference) -> ReferenceCheck:
        """A reference that leads nowhere passes: whatever reads it refuses it."""
        if not (place := self._place(reference)):
            return SAME
        if is_replaced(was, place.ids):
            return ReferenceCheck(ReferenceStatus.LOST, _replacement(place, was["solid"]))
        if "look" not in was or not (survey := self._survey(place)):
            return SAME
        signature, element = Signature(**was["look"]), place.element
        is_there = survey.has(element)
        if is_there and survey.signature(element).is_as(signature):
            return SAME
        alike = survey.alike(kind_of(was["element"]), signature)
        successor = _successor(signature, alike)
        if is_there:
            if not (status := _status(was, signature, survey, element, alike)):
                return SAME
            peers = _facing(survey, alike, was["facing"])
            left = [name for name in peers if not successor and _is_left_over(was, name, peers)]
            successor = left[0] if len(left) == 1 else successor
            now = f"{place.title(element)} is now {survey.signature(element)}"
        else:
            status = ReferenceStatus.LOST if successor else ReferenceStatus.SAME
            now = f"FreeCAD has lost its link to {place.title(element.lstrip('?'))}"
        reason = f"it was on {signature}, in the part's own axes, and {now}"
        if successor and successor != element:
            reason += f". What it was on seems to be {place.title(successor)} now"
        return ReferenceCheck(status, reason) if status else SAME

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

    def _survey(self, place: _Place) -> SolidSignatures | None:
        solid = place.solid
        if solid not in self._surveys:
            if not solid.isDerivedFrom("Part::Feature") or solid.Shape.isNull():
                return None
            self._surveys[solid] = SolidSignatures(solid)
        return self._surveys[solid]


def _replacement(place: _Place, solid: str) -> str:
    if place.solid.Name != solid and place.solid.isDerivedFrom("PartDesign::Feature"):
        return f"{place.title('')} is no longer the finished shape of {solid}"
    if place.solid.Name != solid and place.solid != place.objects[-1]:
        return f"{place.title('')} linked to {solid}, and now links to {title(place.solid)}"
    return f"{place.title('')} is now another object than the one that had that name"


def _status(
    was: ReferenceRecord,
    signature: Signature,
    survey: SolidSignatures,
    element: str,
    alike: dict[str, Signature],
) -> ReferenceStatus:
    """Of an element that is not just as it was. The surer evidence comes first."""
    now, peers = survey.signature(element), _facing(survey, alike, was["facing"])
    is_remodelled = survey.counts != was["counts"]
    is_traced = _is_traced(was, survey, element, peers)
    is_in_order = element in peers and _order(now, peers.values()) == was["order"]
    is_a_neighbour = now.is_like(signature) and any(
        is_near(now.place, place) or (is_near(now.surface, surface) and not now.lies_on(signature))
        for place, surface in was["neighbours"]
    )
    successor = _successor(signature, peers)
    if not is_remodelled and is_traced and now.form == signature.form:
        return ReferenceStatus.SAME
    if not is_remodelled and is_in_order:
        # A row of holes that is shifted by its pitch looks just like one that has lost its first.
        return (
            ReferenceStatus.DOUBT
            if is_a_neighbour or successor not in ("", element)
            else ReferenceStatus.SAME
        )
    if any(own.is_as(signature) for own in alike.values()):
        return ReferenceStatus.LOST
    if is_traced and element in alike:
        return ReferenceStatus.SAME
    if element not in peers:
        # An edge stays itself when a face beside it changes.
        if _successor(signature, alike) == element and not successor:
            return ReferenceStatus.SAME
        if now.form != signature.form or is_remodelled or peers:
            return ReferenceStatus.LOST
        return (
            ReferenceStatus.SAME if now.turn_to(signature) < _SLIGHT_TURN else ReferenceStatus.DOUBT
        )
    if is_a_neighbour:
        return ReferenceStatus.LOST
    if successor == element or _is_left_over(was, element, peers):
        return ReferenceStatus.SAME
    if is_remodelled:
        return ReferenceStatus.SAME if is_in_order and not successor else ReferenceStatus.LOST
    return ReferenceStatus.SAME if _nearest(signature, peers) == element else ReferenceStatus.DOUBT


def _is_traced(
    was: ReferenceRecord, survey: SolidSignatures, element: str, peers: Mapping[str, Signature]
) -> bool:
    """A long name may change with other features, so an origin that no peer has will do."""
    old, now = was["lineage"], survey.lineage(element)
    if not old or old[:1] != now[:1]:
        return False
    kin = (name for name in peers if name != element and survey.lineage(name)[:1] == old[:1])
    return bool(old == now or (element in peers and not any(kin)))


def _is_left_over(was: ReferenceRecord, element: str, peers: Mapping[str, Signature]) -> bool:
    """Whether there are as many as before, and all others are known to have stayed put."""
    others = [own.place for name, own in peers.items() if name != element]
    return len(peers) == was["order"][0] == len(was["neighbours"]) + 1 and all(
        any(is_near(old, own) for own in others) for old, _ in was["neighbours"]
    )


def _successor(signature: Signature, among: Mapping[str, Signature]) -> str:
    return _nearest(signature, {name: own for name, own in among.items() if own.lies_on(signature)})


def _nearest(signature: Signature, among: Mapping[str, Signature]) -> str:
    return min(among, key=lambda name: math.dist(among[name].place, signature.place), default="")


def _facing(
    survey: SolidSignatures, signatures: Mapping[str, Signature], facing: list[float]
) -> dict[str, Signature]:
    return {name: own for name, own in signatures.items() if is_near(survey.facing(name), facing)}


def _order(signature: Signature, peers: Collection[Signature]) -> list[int]:
    """How many peers there are, and how many come before it along each axis and by size."""
    places = [own.place for own in peers]
    before = (
        sum(own[axis] < value - SAME_PLACE for own in places)
        for axis, value in enumerate(signature.place)
    )
    return [len(places), *before]


def _is_generated(obj: DocumentObject) -> bool:
    return getattr(obj.getParentGeoFeatureGroup(), "TypeId", "") == "Assembly::AssemblyLink"
