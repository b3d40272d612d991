"""Tells whether a joint, and a name such as a contributor's, still stand for what they did."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from ...cad.compat import DocumentObject, Reference
from ...cad.names import heads
from ...cad.paths import Tree, Unresolved, is_joint, title
from ...model.dimension import ROUND_SIZES, Dimension
from ...model.requirement import COMPONENTS
from .elements import Elements
from .sketches import Picks, moved_name
from .status import SAME, ReferenceCheck, ReferenceRecord, ReferenceStatus, is_replaced


class Objects:
    """The objects of a document that names start with."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree

    @cached_property
    def _by_name(self) -> dict[str, DocumentObject]:
        objects = self._tree.assembly.Document.Objects
        labelled = {obj.Label.strip(): obj for obj in objects}
        named = labelled | {obj.Name: obj for obj in objects}
        return {name.lower(): obj for name, obj in named.items()} | named

    def named(self, text: str) -> DocumentObject | None:
        spellings = (own for head, _ in heads(text.strip()) for own in (head, head.lower()))
        return next(filter(None, map(self._by_name.get, spellings)), None)

    def record(self, obj: DocumentObject) -> ReferenceRecord:
        found = {"ids": [obj.ID], "name": obj.Name, "object": title(obj)}
        return found | ({"type": obj.JointType, "parts": self._parts(obj)} if is_joint(obj) else {})

    def verdict(self, was: ReferenceRecord, obj: DocumentObject) -> ReferenceCheck:
        now = self.record(obj)
        if "type" in was and "type" in now:
            parts = now["parts"] if was["parts"] and now["parts"] else was["parts"]
            if (was["type"], was["parts"]) != (now["type"], parts):
                return ReferenceCheck(
                    ReferenceStatus.LOST,
                    f"{title(obj)} was {_joint(was)}, and is now {_joint(now)}",
                )
            if is_replaced(was, now["ids"]):
                return ReferenceCheck(
                    ReferenceStatus.DOUBT, f"the joint {title(obj)} was deleted and made anew"
                )
        if is_replaced(was, now["ids"]):
            return ReferenceCheck(
                ReferenceStatus.LOST,
                f"it was given for {was['object']}, and {title(obj)} is another object",
            )
        return SAME

    def _parts(self, joint: DocumentObject) -> list[str]:
        """Empty if it is broken, which the reading of joints tells of."""
        links = (getattr(joint, f"Reference{number}", None) for number in (1, 2))
        ends = [(link[0], (*link[1], "")[0]) for link in links if link]
        with suppress(Unresolved):
            if len(ends) == 2:
                return sorted(self._tree.resolve(*end).part.Name for end in ends)
        return []


class Dimensions:
    """`dimensions` are all but parameters, whose elements depend on what is asked."""

    def __init__(
        self,
        document: DocumentObject,
        dimensions: Sequence[Dimension],
        elements: Elements,
        picks: Picks | None,
    ) -> None:
        self._document, self._all = document, dimensions
        self._elements, self._picks = elements, picks
        keyed = defaultdict(list)
        for d in dimensions:
            keyed[d.specification.key.lower() if d.specification else ""].append(d)
        self._by_name = {key: own[0] for key, own in keyed.items() if len(own) == 1}
        self._by_name |= {alias.lower(): d for d in dimensions for alias in d.aliases}
        self._by_name |= {d.name.lower(): d for d in dimensions}
        self._by_name |= {d.name: d for d in dimensions}

    def named(self, name: str) -> Dimension | None:
        return self._by_name.get(name) or self._by_name.get(name.lower())

    def record(self, name: str, d: Dimension) -> ReferenceRecord:
        if self._picks:
            # A name that the user gave says more than the ids of the curves that it is on.
            is_by_place = name.lower() in map(str.lower, d.aliases)
            picks = {own: self._picks.record(own) for own in d.location.elements if is_by_place}
            ends = {own: record for own, record in picks.items() if record}
            return {"unit": d.unit, "places": list(d.aliases), "picks": ends}
        records = map(self._elements.record, self._references(d))
        return {"unit": d.unit, "ends": list(filter(None, records))}

    def verdict(self, was: ReferenceRecord, name: str, d: Dimension) -> ReferenceCheck:
        if was["unit"] != d.unit:
            return ReferenceCheck(
                ReferenceStatus.LOST, f"it was in {was['unit']}, and {d.name} is now in {d.unit}"
            )
        if self._picks:
            old = was.get("places", ())
            successor = next((own.name for own in self._all if set(old) & set(own.aliases)), "")
            picks = (self._picks.verdict(own, pick) for pick, own in was.get("picks", {}).items())
            return max([moved_name(name, old, d.aliases, successor), *picks])
        references = list(self._references(d))
        found = [self._best(end, references) for end in was.get("ends", ()) if references]
        # A size is on all the pieces and rims of one surface, of which any one will do.
        is_size = d.gearing or d.kind in ROUND_SIZES
        return (min if is_size else max)(found, default=SAME)

    def successor(self, was: ReferenceRecord, name: str) -> str:
        """The default dimension that lies where one did whose name is gone, as a face of it was
        renumbered or a joint was made anew."""
        owner, ends = name.partition(".")[0].lower(), was.get("ends", ())
        found = [
            d.name
            for d in self._all
            if (d.owner.lower(), _ending(d.name), d.unit) == (owner, _ending(name), was["unit"])
            and d.specification is None
            and len(d.location.elements) == len(ends) > 0
            and not self.verdict(was, name, d).status
        ]
        return found[0] if len(found) == 1 else ""

    def _best(self, end: ReferenceRecord, references: Sequence[Reference]) -> ReferenceCheck:
        """If none is that end, the one that has its number says best what became of it."""
        element = end.get("element", "")
        ranked = sorted(references, key=lambda own: own[1].rpartition(".")[2] != element)
        return min((self._elements.verdict(end, own) for own in ranked), key=lambda own: own.status)

    def _references(self, d: Dimension) -> Iterator[Reference]:
        for element in d.location.elements:
            part, _, path = element.partition(".")
            if obj := self._document.getObject(part):
                yield obj, path


def _ending(name: str) -> str:
    ending = name.rpartition(".")[2].lower()
    return ending if ending in (*COMPONENTS, "diameter", "radius") else ""


def _joint(record: ReferenceRecord) -> str:
    parts = f" between {' and '.join(record['parts'])}" if record["parts"] else ""
    return f"a joint of type {record['type']}{parts}"
