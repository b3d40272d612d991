"""Tells whether a face, an edge or a vertex is still the one that was picked.

FreeCAD renumbers elements at each recompute, and can follow only some of them. A change of
dimension keeps an element's form and its order among its peers, which a renumbering seldom does.
The peers of an element are the elements with the same form, direction and facing, itself included.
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

_MOST_NEIGHBOURS = 8
# Editing an angle usually turns a face by less than this.
_SLIGHT_TURN = math.radians(30)


class _Resolved(NamedTuple):
    """A reference, resolved to its objects and its element.

    `objects` lead from the part to the object that has the element. `solid` is the last of them, or
    the object that it links to.
    """

    target: Target
    objects: list[DocumentObject]
    solid: DocumentObject
    element: str

    @property
    def ids(self) -> list[int]:
        """The ids of the objects, by which a replaced object is noticed."""
        # A sub-assembly recreates its links at any time, so their ids are left out.
        lasting = (obj for obj in self.objects if not _is_generated(obj))
        return [obj.ID for obj in (*lasting, self.solid)]

    def title(self, element: str) -> str:
        return replace(self.target, element=element).title


class Elements:
    """The recorder and checker of references to faces, edges and vertices.

    It keeps what it has measured, so it is valid for only one reading of the document.
    """

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._signatures_by_solid: dict[DocumentObject, SolidSignatures] = {}

    def record(self, reference: Reference) -> ReferenceRecord | None:
        """Return the reference record of an element, or None if the reference leads nowhere."""
        if not (resolved := self._resolve(reference)):
            return None
        record: ReferenceRecord = {"ids": resolved.ids, "solid": resolved.solid.Name}
        element, signatures = resolved.element, self._signatures(resolved)
        if not (signatures and kind_of(element.lstrip("?"))):
            return record
        if not signatures.has(element):
            return None
        signature, facing = signatures.signature(element), signatures.facing(element)
        peers = _with_facing(signatures, signatures.alike(kind_of(element), signature), facing)
        others = [peer for name, peer in peers.items() if name != element]
        others.sort(key=lambda peer: math.dist(peer.place, signature.place))
        return record | {
            "element": element,
            "look": signature._asdict(),
            "facing": facing,
            "counts": signatures.counts,
            "lineage": signatures.lineage(element),
            "order": _order(signature, peers.values()),
            "neighbours": [[peer.place, peer.surface] for peer in others[:_MOST_NEIGHBOURS]],
        }

    def verdict(self, recorded: ReferenceRecord, reference: Reference) -> ReferenceCheck:
        """Return whether the reference still leads to the recorded element.

        A reference that leads nowhere passes here, because the code that reads it refuses it.
        """
        if not (resolved := self._resolve(reference)):
            return SAME
        if is_replaced(recorded, resolved.ids):
            return ReferenceCheck(
                ReferenceStatus.LOST, _replacement_reason(resolved, recorded["solid"])
            )
        if "look" not in recorded or not (signatures := self._signatures(resolved)):
            return SAME
        signature, element = Signature(**recorded["look"]), resolved.element
        exists = signatures.has(element)
        if exists and signatures.signature(element).is_same_as(signature):
            return SAME
        alike = signatures.alike(kind_of(recorded["element"]), signature)
        successor = _successor(signature, alike)
        if exists:
            if not (status := _status(recorded, signature, signatures, element, alike)):
                return SAME
            peers = _with_facing(signatures, alike, recorded["facing"])
            left_over = [
                name for name in peers if not successor and _is_left_over(recorded, name, peers)
            ]
            successor = left_over[0] if len(left_over) == 1 else successor
            change = f"{resolved.title(element)} is now {signatures.signature(element)}"
        else:
            status = ReferenceStatus.LOST if successor else ReferenceStatus.SAME
            change = f"FreeCAD has lost its link to {resolved.title(element.lstrip('?'))}"
        reason = f"it was on {signature}, in the part's own axes, and {change}"
        if successor and successor != element:
            reason += f". What it was on seems to be {resolved.title(successor)} now"
        return ReferenceCheck(status, reason) if status else SAME

    def _resolve(self, reference: Reference) -> _Resolved | None:
        """Return the resolved reference, or None if it leads nowhere.

        FreeCAD puts a question mark before an element that it has lost, and the result keeps it.
        """
        root, path = reference
        try:
            target = self._tree.shortest(self._tree.resolve(root, path.replace("?", "")))
        except Unresolved:
            return None
        objects = list(self._tree.objects(target))
        element = "?" + target.element if "?" in path else target.element
        return _Resolved(target, objects, objects[-1].getLinkedObject(True), element)

    def _signatures(self, resolved: _Resolved) -> SolidSignatures | None:
        """Return the signatures of the reference's solid, or None if that has no shape."""
        solid = resolved.solid
        if solid not in self._signatures_by_solid:
            if not solid.isDerivedFrom("Part::Feature") or solid.Shape.isNull():
                return None
            self._signatures_by_solid[solid] = SolidSignatures(solid)
        return self._signatures_by_solid[solid]


def _replacement_reason(resolved: _Resolved, solid: str) -> str:
    """Return words that say how the recorded object, named `solid`, was replaced."""
    if resolved.solid.Name != solid and resolved.solid.isDerivedFrom("PartDesign::Feature"):
        return f"{resolved.title('')} is no longer the finished shape of {solid}"
    if resolved.solid.Name != solid and resolved.solid != resolved.objects[-1]:
        return f"{resolved.title('')} linked to {solid}, and now links to {title(resolved.solid)}"
    return f"{resolved.title('')} is now another object than the one that had that name"


def _status(
    recorded: ReferenceRecord,
    signature: Signature,
    signatures: SolidSignatures,
    element: str,
    alike: dict[str, Signature],
) -> ReferenceStatus:
    """Return the status of an element that no longer has its recorded `signature`.

    The more reliable evidence is tested first.
    """
    current = signatures.signature(element)
    peers = _with_facing(signatures, alike, recorded["facing"])
    is_remodelled = signatures.counts != recorded["counts"]
    is_traced = _is_traced(recorded, signatures, element, peers)
    is_in_order = element in peers and _order(current, peers.values()) == recorded["order"]
    is_a_neighbour = current.is_like(signature) and any(
        is_near(current.place, place)
        or (is_near(current.surface, surface) and not current.lies_on(signature))
        for place, surface in recorded["neighbours"]
    )
    successor = _successor(signature, peers)
    if not is_remodelled and is_traced and current.form == signature.form:
        return ReferenceStatus.SAME
    if not is_remodelled and is_in_order:
        # A row of holes that is shifted by its pitch looks just like one that has lost its first.
        return (
            ReferenceStatus.DOUBT
            if is_a_neighbour or successor not in ("", element)
            else ReferenceStatus.SAME
        )
    if any(other.is_same_as(signature) for other in alike.values()):
        return ReferenceStatus.LOST
    if is_traced and element in alike:
        return ReferenceStatus.SAME
    if element not in peers:
        # An edge stays itself when a face beside it changes.
        if _successor(signature, alike) == element and not successor:
            return ReferenceStatus.SAME
        if current.form != signature.form or is_remodelled or peers:
            return ReferenceStatus.LOST
        return (
            ReferenceStatus.SAME
            if current.angle_to(signature) < _SLIGHT_TURN
            else ReferenceStatus.DOUBT
        )
    if is_a_neighbour:
        return ReferenceStatus.LOST
    if successor == element or _is_left_over(recorded, element, peers):
        return ReferenceStatus.SAME
    if is_remodelled:
        return ReferenceStatus.SAME if is_in_order and not successor else ReferenceStatus.LOST
    return ReferenceStatus.SAME if _nearest(signature, peers) == element else ReferenceStatus.DOUBT


def _is_traced(
    recorded: ReferenceRecord,
    signatures: SolidSignatures,
    element: str,
    peers: Mapping[str, Signature],
) -> bool:
    """Return whether FreeCAD traces the element back to the recorded origin.

    A long name may change when other features change, so an origin that no other peer has is
    enough.
    """
    old, new = recorded["lineage"], signatures.lineage(element)
    if not old or old[:1] != new[:1]:
        return False
    same_origin = (
        name for name in peers if name != element and signatures.lineage(name)[:1] == old[:1]
    )
    return bool(old == new or (element in peers and not any(same_origin)))


def _is_left_over(recorded: ReferenceRecord, element: str, peers: Mapping[str, Signature]) -> bool:
    """Return whether there are as many peers as before, and all others are known to be unmoved."""
    others = [peer.place for name, peer in peers.items() if name != element]
    return len(peers) == recorded["order"][0] == len(recorded["neighbours"]) + 1 and all(
        any(is_near(old, place) for place in others) for old, _ in recorded["neighbours"]
    )


def _successor(signature: Signature, among: Mapping[str, Signature]) -> str:
    """Return the name of the nearest element on the signature's surface or curve, or else empty."""
    return _nearest(signature, {name: s for name, s in among.items() if s.lies_on(signature)})


def _nearest(signature: Signature, among: Mapping[str, Signature]) -> str:
    return min(among, key=lambda name: math.dist(among[name].place, signature.place), default="")


def _with_facing(
    signatures: SolidSignatures, candidates: Mapping[str, Signature], facing: list[float]
) -> dict[str, Signature]:
    """Return the candidates that have this facing, as `SolidSignatures.facing` defines it."""
    return {name: s for name, s in candidates.items() if is_near(signatures.facing(name), facing)}


def _order(signature: Signature, peers: Collection[Signature]) -> list[int]:
    """Return the number of peers, and how many precede the element along each axis and by size."""
    places = [peer.place for peer in peers]
    before = (
        sum(place[axis] < value - SAME_PLACE for place in places)
        for axis, value in enumerate(signature.place)
    )
    return [len(places), *before]


def _is_generated(obj: DocumentObject) -> bool:
    """Return whether the object is one that a sub-assembly has generated."""
    return getattr(obj.getParentGeoFeatureGroup(), "TypeId", "") == "Assembly::AssemblyLink"
