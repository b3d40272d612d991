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
    """The objects of a document that a name can start with, and their reference records."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree

    @cached_property
    def _by_name(self) -> dict[str, DocumentObject]:
        """The objects by name and by label, each also in lower case."""
        objects = self._tree.assembly.Document.Objects
        labelled = {obj.Label.strip(): obj for obj in objects}
        named = labelled | {obj.Name: obj for obj in objects}
        return {name.lower(): obj for name, obj in named.items()} | named

    def named(self, text: str) -> DocumentObject | None:
        """Return the object whose name or label the text starts with, or None."""
        spellings = (
            spelling for head, _ in heads(text.strip()) for spelling in (head, head.lower())
        )
        return next(filter(None, map(self._by_name.get, spellings)), None)

    def record(self, obj: DocumentObject) -> ReferenceRecord:
        """Return the reference record of an object. That of a joint also has its type and parts."""
        record = {"ids": [obj.ID], "name": obj.Name, "object": title(obj)}
        return record | (
            {"type": obj.JointType, "parts": self._parts(obj)} if is_joint(obj) else {}
        )

    def verdict(self, recorded: ReferenceRecord, obj: DocumentObject) -> ReferenceCheck:
        """Return whether the object is still the recorded one."""
        now = self.record(obj)
        if "type" in recorded and "type" in now:
            parts = now["parts"] if recorded["parts"] and now["parts"] else recorded["parts"]
            if (recorded["type"], recorded["parts"]) != (now["type"], parts):
                return ReferenceCheck(
                    ReferenceStatus.LOST,
                    f"{title(obj)} was {_joint_words(recorded)}, and is now {_joint_words(now)}",
                )
            if is_replaced(recorded, now["ids"]):
                return ReferenceCheck(
                    ReferenceStatus.DOUBT, f"the joint {title(obj)} was deleted and made anew"
                )
        if is_replaced(recorded, now["ids"]):
            return ReferenceCheck(
                ReferenceStatus.LOST,
                f"it was given for {recorded['object']}, and {title(obj)} is another object",
            )
        return SAME

    def _parts(self, joint: DocumentObject) -> list[str]:
        """Return the sorted names of the joint's two parts.

        The list is empty if the joint is broken. The code that reads joints reports that.
        """
        links = (getattr(joint, f"Reference{number}", None) for number in (1, 2))
        ends = [(link[0], (*link[1], "")[0]) for link in links if link]
        with suppress(Unresolved):
            if len(ends) == 2:
                return sorted(self._tree.resolve(*end).part.Name for end in ends)
        return []


class Dimensions:
    """The recorder and checker of references to dimensions by their names.

    `dimensions` leaves out the parameters, because their elements depend on the requirements.
    `picks` is None unless the study is of a sketch.
    """

    def __init__(
        self,
        document: DocumentObject,
        dimensions: Sequence[Dimension],
        elements: Elements,
        picks: Picks | None,
    ) -> None:
        self._document, self._dimensions = document, dimensions
        self._elements, self._picks = elements, picks
        by_key = defaultdict(list)
        for d in dimensions:
            by_key[d.specification.key.lower() if d.specification else ""].append(d)
        self._by_name = {key: sharing[0] for key, sharing in by_key.items() if len(sharing) == 1}
        self._by_name |= {alias.lower(): d for d in dimensions for alias in d.aliases}
        self._by_name |= {d.name.lower(): d for d in dimensions}
        self._by_name |= {d.name: d for d in dimensions}

    def named(self, name: str) -> Dimension | None:
        """Return the dimension with this name or alias, or the only one with this specification."""
        return self._by_name.get(name) or self._by_name.get(name.lower())

    def record(self, name: str, d: Dimension) -> ReferenceRecord:
        """Return the reference record of the dimension `d`, which the study calls `name`."""
        if self._picks:
            # A name that the user gave says more than the ids of the curves that it is on.
            is_by_place = name.lower() in map(str.lower, d.aliases)
            picks = {pick: self._picks.record(pick) for pick in d.location.elements if is_by_place}
            ends = {pick: record for pick, record in picks.items() if record}
            return {"unit": d.unit, "places": list(d.aliases), "picks": ends}
        records = map(self._elements.record, self._references(d))
        return {"unit": d.unit, "ends": list(filter(None, records))}

    def verdict(self, recorded: ReferenceRecord, name: str, d: Dimension) -> ReferenceCheck:
        """Return whether the dimension `d`, which now has this name, is still the recorded one."""
        if recorded["unit"] != d.unit:
            return ReferenceCheck(
                ReferenceStatus.LOST,
                f"it was in {recorded['unit']}, and {d.name} is now in {d.unit}",
            )
        if self._picks:
            old_places = recorded.get("places", ())
            successor = next(
                (other.name for other in self._dimensions if set(old_places) & set(other.aliases)),
                "",
            )
            pick_checks = (
                self._picks.verdict(record, pick)
                for pick, record in recorded.get("picks", {}).items()
            )
            return max([moved_name(name, old_places, d.aliases, successor), *pick_checks])
        references = list(self._references(d))
        checks = [
            self._check_end(end, references) for end in recorded.get("ends", ()) if references
        ]
        # A size is on all the pieces and rims of one surface, of which any one will do.
        is_size = d.gearing or d.kind in ROUND_SIZES
        return (min if is_size else max)(checks, default=SAME)

    def successor(self, recorded: ReferenceRecord, name: str) -> str:
        """Return the new name of a default dimension whose recorded name no longer exists.

        That happens when one of its faces is renumbered or a joint is created again. The result is
        empty unless exactly one dimension lies where the recorded one did.
        """
        owner, ends = name.partition(".")[0].lower(), recorded.get("ends", ())
        matches = [
            d.name
            for d in self._dimensions
            if (d.owner.lower(), _ending(d.name), d.unit)
            == (owner, _ending(name), recorded["unit"])
            and d.specification is None
            and len(d.location.elements) == len(ends) > 0
            and not self.verdict(recorded, name, d).status
        ]
        return matches[0] if len(matches) == 1 else ""

    def _check_end(self, end: ReferenceRecord, references: Sequence[Reference]) -> ReferenceCheck:
        """Return the best result of comparing a recorded end with each of the references.

        If no reference is that end, the one with the same element number is preferred, because its
        reason says best what became of the end.
        """
        element = end.get("element", "")
        ranked = sorted(references, key=lambda ref: ref[1].rpartition(".")[2] != element)
        checks = (self._elements.verdict(end, reference) for reference in ranked)
        return min(checks, key=lambda check: check.status)

    def _references(self, d: Dimension) -> Iterator[Reference]:
        for element in d.location.elements:
            part, _, path = element.partition(".")
            if obj := self._document.getObject(part):
                yield obj, path


def _ending(name: str) -> str:
    """Return the last part of a dimension's name if it is a component or a size, or else empty."""
    ending = name.rpartition(".")[2].lower()
    return ending if ending in (*COMPONENTS, "diameter", "radius") else ""


def _joint_words(record: ReferenceRecord) -> str:
    parts = f" between {' and '.join(record['parts'])}" if record["parts"] else ""
    return f"a joint of type {record['type']}{parts}"
