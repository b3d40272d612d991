"""Keeps, with each object of a study, a witness of all that it refers to, and compares the model
with those. Only an edit of the study writes a witness."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..cad.compat import DocumentObject
from ..cad.paths import title
from ..errors import ModelError
from ..extract.references.status import (
    ReferenceCheck,
    ReferenceRecord,
    ReferenceStatus,
    is_replaced,
)
from ..extract.setup import Finding, Setup
from ..model.dimension import Dimension
from . import schema
from .claims import (
    GROUNDED,
    JOINT,
    LAYOUT,
    LAYOUT_ROW,
    LINK,
    ROW,
    TABLE,
    TWINS,
    Claim,
    Claims,
    links_of,
)
from .entries.requirement import REQUIREMENT
from .entries.tolerance import TOLERANCE
from .registry import ENTRY_KINDS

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


class References:
    """For one reading of the document. Without `dimensions`, their names are not checked."""

    def __init__(
        self, study: DocumentObject, setup: Setup, dimensions: Sequence[Dimension] | None
    ) -> None:
        self._study, self._setup = study, setup
        self._model = Claims(study, setup, dimensions)
        self._holders = [study, *(obj for obj in study.Group if schema.kind_of(obj) in ENTRY_KINDS)]

    def findings(self) -> Iterator[Finding]:
        """A trial leaves out the requirement or the tolerance that it replaces."""
        asked = {own.key for own in self._setup.requirement_specs} | {
            e.key for e in self._setup.entries
        }
        for obj in self._holders:
            if (REQUIREMENT.has(obj) or TOLERANCE.has(obj)) and obj.Name not in asked:
                continue
            stored = _stored(obj)
            for claim in self._claims(obj):
                if claim.key in stored:
                    if (verdict := _judged(obj, claim, stored[claim.key])).status:
                        yield _finding(obj, claim, verdict)
                elif claim.category == LINK and claim.record():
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
                is_due = not was or claim.category in _GONE
                if is_due or (renews and not _judged(obj, claim, was).status):
                    # A dimension that is missing for now may come back as another.
                    was = was | (claim.record() or {})
                kept |= {claim.key: was} if was else {}
            if not renews:
                kept = stored | kept
            _store(obj, kept)
            for name, twin in TWINS.items():
                if hasattr(obj, name) and getattr(obj, name) != getattr(obj, twin):
                    setattr(obj, twin, getattr(obj, name))

    def _claims(self, obj: DocumentObject) -> Iterable[Claim]:
        if obj == self._study:
            return self._model.of_study()
        kind = ENTRY_KINDS[schema.kind_of(obj)]
        return kind.references(kind.readable(obj), self._model)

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


def _stored(obj: DocumentObject) -> dict[str, ReferenceRecord]:
    """Less those of links that were picked again."""
    if not obj.Witness.strip():
        return {}
    try:
        whole = json.loads(obj.Witness)
        stored = dict(whole["of"] if whole["id"] == obj.ID else _without_ids(whole["of"]))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise _unreadable(obj) from None
    changed = {key for key, _, is_changed in links_of(obj) if is_changed}
    return {key: was for key, was in stored.items() if key not in changed}


def _without_ids(value: Any) -> Any:
    """Objects that are pasted or merged into a document get new ones."""
    if isinstance(value, dict):
        return {key: _without_ids(own) for key, own in value.items() if key != "ids"}
    return list(map(_without_ids, value)) if isinstance(value, list) else value


def _judged(obj: DocumentObject, claim: Claim, was: ReferenceRecord) -> ReferenceCheck:
    try:
        return claim.verdict(was)
    except (ValueError, LookupError, TypeError):
        raise _unreadable(obj) from None


def _unreadable(obj: DocumentObject) -> ModelError:
    return ModelError(
        f"The Witness of {title(obj)} cannot be read. Check what it refers to, and empty that "
        "property."
    )


def _finding(obj: DocumentObject, claim: Claim, verdict: ReferenceCheck) -> Finding:
    is_lost = verdict.status is ReferenceStatus.LOST and not claim.is_assumed
    loss = "has lost" if is_lost else "may have lost"
    what = "what it measures" if REQUIREMENT.has(obj) else "its place"
    # The panel of a tolerance stays on its dimension.
    word = "" if TOLERANCE.has(obj) else claim.category
    remedy = _REMEDIES.get(word, "Delete {}, and give it again").format(title(obj))
    text = (
        f"{claim.words} {loss} {what}: {verdict.reason}. {remedy}. If it is right as it is, "
        f"{_clearing(obj)}."
    )
    return Finding(obj.Name, is_lost, text)


def _clearing(obj: DocumentObject) -> str:
    return f"empty the property Witness of {title(obj)}"
