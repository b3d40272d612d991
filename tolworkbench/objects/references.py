"""Keeps a reference record of all that a study refers to, and compares the model with those.

Each object of the study stores its records in its property `Witness`. Only an edit of the study
writes a record.
"""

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
_DELETED_MESSAGES = {
    TABLE: "The tolerance table {} was deleted, so none of its rows is used. Import one again",
    LAYOUT: "The gear layout {} was deleted, so none of its rows is used. Lay the train out again",
    GROUNDED: "The grounded part {} was deleted. Ground any that took its place",
}


class References:
    """The reference records of one study, for one reading of the document.

    Without `dimensions`, the names of dimensions are not checked.
    """

    def __init__(
        self, study: DocumentObject, setup: Setup, dimensions: Sequence[Dimension] | None
    ) -> None:
        self._study, self._setup = study, setup
        self._claims = Claims(study, setup, dimensions)
        self._holders = [study, *(obj for obj in study.Group if schema.kind_of(obj) in ENTRY_KINDS)]

    def findings(self) -> Iterator[Finding]:
        """Yield a finding for each reference that is lost, in doubt or not yet recorded.

        Requirements and tolerances that are not in the setup are skipped, because a preview leaves
        out the one that it replaces.
        """
        in_setup = {spec.key for spec in self._setup.requirement_specs}
        in_setup |= {entry.key for entry in self._setup.entries}
        for obj in self._holders:
            if (REQUIREMENT.has(obj) or TOLERANCE.has(obj)) and obj.Name not in in_setup:
                continue
            stored = _stored_records(obj)
            for claim in self._claims_of(obj):
                if claim.key in stored:
                    if (verdict := _check(obj, claim, stored[claim.key])).status:
                        yield _finding(obj, claim, verdict)
                elif claim.category == LINK and claim.record():
                    text = (
                        f"{claim.words} was picked by hand. Whether it still points there is not "
                        "checked until the study is next edited or its results are written."
                    )
                    yield Finding(obj.Name, False, text)
        for key, recorded in self._deleted_links(_stored_records(self._study)).items():
            advice = _DELETED_MESSAGES[key.split()[0]].format(recorded["object"])
            yield Finding(self._study.Name, False, f"{advice}, or {_how_to_accept(self._study)}.")

    def record(self, renews: bool = False) -> None:
        """Store a record of each reference that has none.

        With `renews`, also replace the records that still match the model, so that many small
        changes do not add up to a large one.
        """
        for obj in self._holders:
            stored = _stored_records(obj)
            kept = self._deleted_links(stored) if obj == self._study else {}
            for claim in self._claims_of(obj):
                recorded = stored.get(claim.key, {})
                is_due = not recorded or claim.category in _DELETED_MESSAGES
                if is_due or (renews and not _check(obj, claim, recorded).status):
                    # The old record of a missing dimension is kept, because its name may come
                    # back on another dimension.
                    recorded = recorded | (claim.record() or {})
                if recorded:
                    kept[claim.key] = recorded
            if not renews:
                kept = stored | kept
            _store(obj, kept)
            for name, twin in TWINS.items():
                if hasattr(obj, name) and getattr(obj, name) != getattr(obj, twin):
                    setattr(obj, twin, getattr(obj, name))

    def _claims_of(self, obj: DocumentObject) -> Iterable[Claim]:
        if obj == self._study:
            return self._claims.of_study()
        kind = ENTRY_KINDS[schema.kind_of(obj)]
        return kind.references(kind.readable(obj), self._claims)

    def _deleted_links(self, stored: dict[str, ReferenceRecord]) -> dict[str, ReferenceRecord]:
        """Return the records of the table, the layout and the grounded parts that were deleted.

        FreeCAD empties a link to a deleted object, and the user empties a link to stop using its
        object. The two cases differ in whether the object still exists.
        """
        study = self._study
        used = {key for key in (TABLE, LAYOUT) if getattr(study, key)}
        used |= {f"{GROUNDED} {part.Name}" for part in study.Grounded}
        unused = {
            key: recorded
            for key, recorded in stored.items()
            if key.split()[0] in _DELETED_MESSAGES and key not in used
        }
        objects = {
            key: study.Document.getObject(recorded["name"]) for key, recorded in unused.items()
        }
        return {
            key: unused[key]
            for key, obj in objects.items()
            if not obj or is_replaced(unused[key], [obj.ID])
        }


def examine(
    study: DocumentObject, setup: Setup, dimensions: Sequence[Dimension] | None
) -> list[Finding]:
    """Return the findings on all references of the study."""
    return list(References(study, setup, dimensions).findings())


def forget(obj: DocumentObject, *categories: str) -> None:
    """Remove the object's reference records of these categories.

    The user has specified those references again, so they now stand for what they should.
    """
    stored = _stored_records(obj)
    _store(obj, {key: record for key, record in stored.items() if key.split()[0] not in categories})


def _store(obj: DocumentObject, records: dict[str, ReferenceRecord]) -> None:
    text = json.dumps({"id": obj.ID, "of": records}, ensure_ascii=False) if records else ""
    if obj.Witness != text:
        obj.Witness = text


def _stored_records(obj: DocumentObject) -> dict[str, ReferenceRecord]:
    """Return the object's reference records, without those of links that were picked again."""
    if not obj.Witness.strip():
        return {}
    try:
        content = json.loads(obj.Witness)
        stored = dict(content["of"] if content["id"] == obj.ID else _without_ids(content["of"]))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise _unreadable(obj) from None
    changed = {key for key, _, is_changed in links_of(obj) if is_changed}
    return {key: recorded for key, recorded in stored.items() if key not in changed}


def _without_ids(value: Any) -> Any:
    """Return stored data without its ids, for objects that were pasted or merged into a document.

    Such objects get new ids.
    """
    if isinstance(value, dict):
        return {key: _without_ids(item) for key, item in value.items() if key != "ids"}
    return list(map(_without_ids, value)) if isinstance(value, list) else value


def _check(obj: DocumentObject, claim: Claim, recorded: ReferenceRecord) -> ReferenceCheck:
    """Compare a record with the model. Raise ModelError if the record is malformed."""
    try:
        return claim.verdict(recorded)
    except (ValueError, LookupError, TypeError):
        raise _unreadable(obj) from None


def _unreadable(obj: DocumentObject) -> ModelError:
    return ModelError(
        f"The Witness of {title(obj)} cannot be read. Check what it refers to, and empty that "
        "property."
    )


def _finding(obj: DocumentObject, claim: Claim, verdict: ReferenceCheck) -> Finding:
    """Return the finding that tells the user of a lost or doubtful reference, and how to fix it."""
    is_lost = verdict.status is ReferenceStatus.LOST and not claim.is_assumed
    loss = "has lost" if is_lost else "may have lost"
    what = "what it measures" if REQUIREMENT.has(obj) else "its place"
    # The panel of a tolerance cannot change its dimension, so it cannot be picked again there.
    category = "" if TOLERANCE.has(obj) else claim.category
    remedy = _REMEDIES.get(category, "Delete {}, and give it again").format(title(obj))
    text = (
        f"{claim.words} {loss} {what}: {verdict.reason}. {remedy}. If it is right as it is, "
        f"{_how_to_accept(obj)}."
    )
    return Finding(obj.Name, is_lost, text)


def _how_to_accept(obj: DocumentObject) -> str:
    return f"empty the property Witness of {title(obj)}"
