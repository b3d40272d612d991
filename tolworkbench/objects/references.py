"""Keeps, with each object of a study, a witness of all that it refers to, and compares the model
with those. Only an edit of the study writes a witness."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, NamedTuple

from ..cad.compat import DocumentObject, Reference
from ..cad.object_types import is_sketch
from ..cad.paths import Tree, is_joint, title
from ..errors import ModelError, ToleranceError
from ..extract.references.elements import Elements
from ..extract.references.names import Dimensions, Objects
from ..extract.references.sketches import Picks, moved_name
from ..extract.references.status import (
    SAME,
    ReferenceCheck,
    ReferenceRecord,
    ReferenceStatus,
    is_replaced,
)
from ..extract.setup import Finding
from ..model.dimension import Dimension
from ..study.problems import Setup
from . import schema

# The first word of a witness's key.
LINK, JOINT, PICK, CONSTRAINT, NAME = "link", "joint", "pick", "constraint", "name"
ROW, LAYOUT_ROW = "row", "layout"
TABLE, LAYOUT, GROUNDED = "Table", "Layout", "Grounded"

_TWINS = {"Reference1": "Witnessed1", "Reference2": "Witnessed2", "References": "Witnessed1"}
_REMEDIES = {
    LINK: "Pick it again: double-click {}",
    JOINT: "Choose the joint again, or delete {}",
    ROW: "Correct the row, and import the table again",
    LAYOUT_ROW: "Correct the row, and lay the train out again",
}
_GONE = {
    TABLE: "The tolerance table {} was deleted, so none of its rows is used. Import one again",
    LAYOUT: "The gear layout {} was deleted, so none of its rows is used. Lay the train out again",
    GROUNDED: "The grounded part {} was deleted. Ground any that took its place",
}


class _Claim(NamedTuple):
    """One thing that an object refers to. `record` gives None while there is nothing to record.

    An assumed one is never refused, as the user did not ask for it.
    """

    key: str
    words: str
    record: Callable[[], ReferenceRecord | None]
    verdict: Callable[[ReferenceRecord], ReferenceCheck]
    is_assumed: bool = False


class References:
    """For one reading of the document. Without `dimensions`, their names are not checked."""

    def __init__(
        self, study: DocumentObject, setup: Setup, dimensions: Sequence[Dimension] | None
    ) -> None:
        self._study, self._setup, self._known = study, setup, dimensions
        self._holders = [obj for obj in (study, *study.Group) if _is_holder(obj)]

    def findings(self) -> Iterator[Finding]:
        """A trial leaves out the requirement or the tolerance that it replaces."""
        asked = {own.key for own in self._setup.requirement_specs} | {
            e.key for e in self._setup.entries
        }
        for obj in self._holders:
            if (
                schema.kind_of(obj) in (schema.REQUIREMENT, schema.TOLERANCE)
                and obj.Name not in asked
            ):
                continue
            stored = _stored(obj)
            for claim in self._claims(obj):
                if claim.key in stored:
                    if (verdict := _judged(obj, claim, stored[claim.key])).status:
                        yield _finding(obj, claim, verdict)
                elif claim.key.startswith(LINK) and claim.record():
                    text = (
                        f"{claim.words} was picked by hand. Whether it still points there is not "
                        "checked until the study is next edited or its results are written."
                    )
                    yield Finding(obj.Name, False, text)
        for key, was in self._deleted(_stored(self._study)).items():
            advice = _GONE[key.split()[0]].format(was["object"])
            yield Finding(self._study.Name, False, f"{advice}, or {_clearing(self._study)}.")

    def record(self, renews: bool = False) -> None:
        """Witness what has no witness. `renews` replaces those that still hold, so that many small
        changes do not add up to a large one."""
        for obj in self._holders:
            stored = _stored(obj)
            kept = self._deleted(stored) if obj == self._study else {}
            for claim in self._claims(obj):
                was = stored.get(claim.key, {})
                is_due = not was or claim.key.split()[0] in _GONE
                if is_due or (renews and not _judged(obj, claim, was).status):
                    # A dimension that is missing for now may come back as another.
                    was = was | (claim.record() or {})
                kept |= {claim.key: was} if was else {}
            if not renews:
                kept = stored | kept
            _store(obj, kept)
            for name, twin in _TWINS.items():
                if hasattr(obj, name) and getattr(obj, name) != getattr(obj, twin):
                    setattr(obj, twin, getattr(obj, name))

    def _claims(self, obj: DocumentObject) -> Iterator[_Claim]:
        kind = schema.kind_of(obj)
        if kind == schema.STUDY:
            yield from self._claims_of_study()
            return
        words = f"'{schema.name_of(obj)}'" if kind == schema.REQUIREMENT else title(obj)
        for key, reference, _ in _links(obj) if not is_sketch(self._setup.source) else ():
            record = partial(self._elements.record, reference)
            yield _Claim(key, words, record, partial(self._elements.verdict, reference=reference))
        if joint := getattr(obj, "Joint", None):
            yield self._of_object(f"{JOINT} {joint.Name}", words, joint)
        names = list(getattr(obj, "Dimensions", ()))
        subject = getattr(obj, "Subject", "") or getattr(obj, "Dimension", "")
        if kind not in (schema.REQUIREMENT, schema.HOLD, schema.PRESS):
            names += [subject] if subject and not getattr(obj, "Features", 0) else []
        elif not is_sketch(self._setup.source):
            # Gears and shafts.
            yield from (self._of_part(NAME, words, name) for name in subject.split(",") if name)
        elif getattr(obj, "Place", ""):
            yield self._of_constraint(words, subject, obj.Place)
        elif picks := self._picks:
            for name in subject.split(","):
                verdict = partial(picks.verdict, name=name)
                yield _Claim(f"{PICK} {name}", words, partial(picks.record, name), verdict)
        yield from (self._of_name(NAME, words, name) for name in names)

    def _claims_of_study(self) -> Iterator[_Claim]:
        study = self._study
        linked = {TABLE: study.Table, LAYOUT: study.Layout}
        linked |= {f"{GROUNDED} {part.Name}": part for part in study.Grounded}
        for key, obj in linked.items():
            if obj:
                # Whatever stands in a link was put there by the user.
                yield _Claim(key, "", partial(self._objects.record, obj), lambda _: SAME)
        for row in self._setup.rows:
            claim = self._of_name(ROW, f"{row.dimension} in {row.place}", row.dimension)
            yield claim._replace(is_assumed=row.is_assumed and not row.distribution)
        for own in self._setup.layout:
            yield self._of_part(LAYOUT_ROW, f"{own.name} in {own.place}", own.name)

    def _of_object(self, key: str, words: str, obj: DocumentObject) -> _Claim:
        objects = self._objects
        return _Claim(key, words, partial(objects.record, obj), partial(objects.verdict, obj=obj))

    def _of_part(self, word: str, words: str, name: str) -> _Claim:
        """A row whose part is gone would lay out a gear that the assembly does not have."""
        obj = self._objects.named(name)
        if obj and (is_joint(obj) or hasattr(obj, "Placement")):
            return self._of_object(f"{word} {name}", words, obj)

        def verdict(was: ReferenceRecord) -> ReferenceCheck:
            return ReferenceCheck(
                ReferenceStatus.LOST, f"{was['object']} was deleted, or has another label now"
            )

        return _Claim(f"{word} {name}", words, lambda: None, verdict)

    def _of_constraint(self, words: str, name: str, place: str) -> _Claim:
        def record() -> ReferenceRecord | None:
            found = self._picks and self._picks.sketches.constraint(name, place)
            return {"places": [found.place]} if found else None

        def verdict(was: ReferenceRecord) -> ReferenceCheck:
            if not (self._picks and (now := record())):
                return SAME
            successor = self._picks.sketches.constraint("", was["places"][0])
            return moved_name(
                name, was["places"], now["places"], successor.name if successor else ""
            )

        return _Claim(f"{CONSTRAINT} {name}", words, record, verdict)

    def _of_name(self, word: str, words: str, name: str) -> _Claim:
        """One whose dimension is gone passes: the analysis tells that it is not used."""
        obj, dimensions = self._objects.named(name), self._dimensions
        dimension = dimensions.named(name) if dimensions else None
        # A joint's own values stay its own, wherever on its parts it is moved to.
        is_on_elements = not (obj and is_joint(obj))

        def record() -> ReferenceRecord | None:
            if dimensions is None:
                return None
            found = {"head": self._objects.record(obj)} if obj else {}
            if dimension and is_on_elements:
                found["dimension"] = dimensions.record(name, dimension)
            return found or None

        def verdict(was: ReferenceRecord) -> ReferenceCheck:
            found = [SAME]
            if obj and "head" in was:
                found.append(self._objects.verdict(was["head"], obj))
            if dimensions and (old := was.get("dimension")):
                if dimension:
                    found.append(dimensions.verdict(old, name, dimension))
                elif word == NAME and (new := dimensions.successor(old, name)):
                    found.append(
                        ReferenceCheck(ReferenceStatus.LOST, f"{name} is called {new} now")
                    )
            return max(found, key=lambda own: own.status)

        return _Claim(f"{word} {name}", words, record, verdict)

    def _deleted(self, stored: dict[str, ReferenceRecord]) -> dict[str, ReferenceRecord]:
        """FreeCAD empties a link to a deleted object, as the user does to end its use."""
        study = self._study
        used = {key for key in (TABLE, LAYOUT) if getattr(study, key)}
        used |= {f"{GROUNDED} {part.Name}" for part in study.Grounded}
        unused = {k: was for k, was in stored.items() if k.split()[0] in _GONE and k not in used}
        left = {key: study.Document.getObject(was["name"]) for key, was in unused.items()}
        return {
            k: unused[k] for k, obj in left.items() if not obj or is_replaced(unused[k], [obj.ID])
        }

    @cached_property
    def _tree(self) -> Tree:
        return Tree(self._setup.source)

    @cached_property
    def _elements(self) -> Elements:
        return Elements(self._tree)

    @cached_property
    def _objects(self) -> Objects:
        return Objects(self._tree)

    @cached_property
    def _picks(self) -> Picks | None:
        """A sketch that cannot be read is refused by its own reading."""
        with suppress(ToleranceError):
            if is_sketch(self._setup.source):
                return Picks(self._setup.read_sketches())
        return None

    @cached_property
    def _dimensions(self) -> Dimensions | None:
        if self._known is None:
            return None
        return Dimensions(self._study.Document, self._known, self._elements, self._picks)


def examine(
    study: DocumentObject, setup: Setup, dimensions: Sequence[Dimension] | None
) -> list[Finding]:
    return list(References(study, setup, dimensions).findings())


def forget(obj: DocumentObject, *words: str) -> None:
    """The user has given these again, so they now stand for what they should."""
    _store(obj, {key: was for key, was in _stored(obj).items() if key.split()[0] not in words})


def _store(obj: DocumentObject, records: dict[str, ReferenceRecord]) -> None:
    text = json.dumps({"id": obj.ID, "of": records}, ensure_ascii=False) if records else ""
    if obj.Witness != text:
        obj.Witness = text


def _is_holder(obj: DocumentObject) -> bool:
    return bool(schema.kind_of(obj)) and hasattr(obj, "Witness")


def _links(obj: DocumentObject) -> Iterator[tuple[str, Reference, bool]]:
    """Each with its key, and whether the user has changed it. FreeCAD renumbers a link and its
    hidden twin alike, and the user changes only the link."""
    for name, twin in _TWINS.items():
        root, paths = getattr(obj, name, None) or (None, [])
        old_root, old_paths = (root and getattr(obj, twin)) or (None, [])
        for index, path in enumerate((paths or [""]) if root else ()):
            is_changed = (root, [path]) != (old_root, (old_paths or [""])[index : index + 1])
            yield f"{LINK} {name} {index + 1}", (root, path), is_changed


def _stored(obj: DocumentObject) -> dict[str, ReferenceRecord]:
    """Less those of links that were picked again."""
    if not obj.Witness.strip():
        return {}
    try:
        whole = json.loads(obj.Witness)
        stored = dict(whole["of"] if whole["id"] == obj.ID else _without_ids(whole["of"]))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise _unreadable(obj) from None
    changed = {key for key, _, is_changed in _links(obj) if is_changed}
    return {key: was for key, was in stored.items() if key not in changed}


def _without_ids(value: Any) -> Any:
    """Objects that are pasted or merged into a document get new ones."""
    if isinstance(value, dict):
        return {key: _without_ids(own) for key, own in value.items() if key != "ids"}
    return list(map(_without_ids, value)) if isinstance(value, list) else value


def _judged(obj: DocumentObject, claim: _Claim, was: ReferenceRecord) -> ReferenceCheck:
    try:
        return claim.verdict(was)
    except (ValueError, LookupError, TypeError):
        raise _unreadable(obj) from None


def _unreadable(obj: DocumentObject) -> ModelError:
    return ModelError(
        f"The Witness of {title(obj)} cannot be read. Check what it refers to, and empty that "
        "property."
    )


def _finding(obj: DocumentObject, claim: _Claim, verdict: ReferenceCheck) -> Finding:
    is_lost = verdict.status is ReferenceStatus.LOST and not claim.is_assumed
    loss = "has lost" if is_lost else "may have lost"
    what = "what it measures" if schema.kind_of(obj) == schema.REQUIREMENT else "its place"
    # The panel of a tolerance stays on its dimension.
    word = "" if schema.kind_of(obj) == schema.TOLERANCE else claim.key.split()[0]
    remedy = _REMEDIES.get(word, "Delete {}, and give it again").format(title(obj))
    text = (
        f"{claim.words} {loss} {what}: {verdict.reason}. {remedy}. If it is right as it is, "
        f"{_clearing(obj)}."
    )
    return Finding(obj.Name, is_lost, text)


def _clearing(obj: DocumentObject) -> str:
    return f"empty the property Witness of {title(obj)}"
